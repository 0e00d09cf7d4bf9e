//! The register port.

use chirpline_pac::{BASE, IDENTITY, VERSION, raw};
use chirpline_verilated::{Addressing, Error, build_hash};

use crate::rtl;

/// Address bits that GP0 leaves to the fabric.
const PORT_BITS: u32 = 30;

#[test]
fn every_register_has_its_reset_value_whatever_the_power_up_state() {
    let build = build_hash(&rtl::directory()).unwrap();
    for seed in 0..16 {
        let Some(mut fabric) = rtl::simulation(seed) else { return };
        fabric.set_stalls(Some(seed));
        let words: [u32; 16] = fabric.read_burst(BASE, Addressing::Incrementing).unwrap();
        assert_eq!(words[..3], [IDENTITY, VERSION, build]);
        assert_eq!(words[3..], [0; 13]);
        assert!(fabric.is_idle() && !fabric.interrupt());
    }
    assert_eq!(&IDENTITY.to_be_bytes(), b"CHRP");
}

#[test]
fn every_address_bit_is_decoded_and_every_address_answers() {
    let Some(mut fabric) = rtl::simulation(0) else { return };
    fabric.set_stalls(Some(0));
    fabric.write(raw::RING, 0x1234_5603).unwrap();
    let aliases = (6..PORT_BITS).map(|bit| raw::RING | 1 << bit);
    for address in aliases.chain([BASE + (1 << PORT_BITS) - 4]) {
        fabric.write(address, u32::MAX).unwrap();
        assert_eq!(fabric.read(address).unwrap(), 0, "{address:#x}");
    }
    assert_eq!(fabric.read(raw::RING).unwrap(), 0x1234_5603);
}

#[test]
fn only_writable_bits_take_a_write() {
    let Some(mut fabric) = rtl::simulation(0) else { return };
    let enables = raw::INTERRUPT_ENABLE_DONE | raw::INTERRUPT_ENABLE_ERROR;
    for (address, expected) in [
        (raw::IDENTITY, IDENTITY),
        (raw::STATUS, 0),
        (raw::RING, raw::RING_BASE | raw::RING_MASK),
        (raw::INTERRUPT_ENABLE, enables),
        (raw::INTERRUPT_STATUS, 0),
    ] {
        fabric.write(address, u32::MAX).unwrap();
        assert_eq!(fabric.read(address).unwrap(), expected, "{address:#x}");
    }
}

#[test]
fn strobes_choose_the_bytes() {
    let Some(mut fabric) = rtl::simulation(0) else { return };
    fabric.write(raw::RING, 0x1122_3344).unwrap();
    fabric.write_burst(raw::RING, Addressing::Fixed, [0x5566_7708], 0b0101).unwrap();
    assert_eq!(fabric.read(raw::RING).unwrap(), 0x1166_3208);
    fabric.write_burst(raw::DOORBELL, Addressing::Fixed, [u32::MAX], 0b1110).unwrap();
    assert!(fabric.is_idle());
}

#[test]
fn bursts_reach_the_registers_that_they_name() {
    let Some(mut fabric) = rtl::simulation(0) else { return };
    for seed in 0..32 {
        fabric.set_stalls(Some(seed.into()));
        let (ring, enable) = (seed << 9, seed % 4);
        fabric.write_burst(raw::RING, Addressing::Incrementing, [ring, 0, enable], 0xF).unwrap();
        let found = fabric.read_burst(raw::RING, Addressing::Incrementing).unwrap();
        assert_eq!(found, [ring, 0, enable]);
        fabric.write_burst(raw::RING, Addressing::Fixed, [1, 3, 7], 0xF).unwrap();
        assert_eq!(fabric.read_burst(raw::RING, Addressing::Fixed).unwrap(), [7; 5]);
    }
}

#[test]
fn a_library_built_without_tracing_refuses_it_and_leaves_no_file() {
    let Some(mut fabric) = rtl::simulation(0) else { return };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("waves.fst");
    assert!(matches!(fabric.trace(&path), Err(Error::Trace(_))));
    assert!(!path.exists());
}
