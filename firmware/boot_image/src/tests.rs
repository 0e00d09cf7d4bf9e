//! Made-up images. The loader's tests read the ones that bootgen writes.

extern crate std;

use std::vec::Vec;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Length in words, load address, entry point, offset in words, attributes.
type Entry = [u32; 5];

const LOADER: Entry = [4, 0, 0, 0x100, 0x10];
const BITSTREAM: Entry = [16, 0, 0, 0x110, 0x20];
const APPLICATION: Entry = [8, 0x10_0000, 0x10_0004, 0x120, 0x10];
const TABLE: usize = 0x100;

fn image(entries: &[Entry]) -> Vec<u8> {
    fn seal(header: &mut [u32]) {
        let (sum, rest) = header.split_last_mut().unwrap();
        *sum = !rest.iter().copied().fold(0, u32::wrapping_add);
    }
    let mut words = [0; 0x128];
    words[8..10].copy_from_slice(&[0xAA99_5566, 0x584C_4E58]);
    seal(&mut words[8..19]);
    words[0x9C / 4] = TABLE as u32;
    for (slot, entry) in words[TABLE / 4..].chunks_mut(16).zip(entries.iter().chain([&[0; 5]])) {
        slot[2..7].copy_from_slice(entry);
        seal(slot);
    }
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn the_partitions_after_the_loader_are_found() {
    let image = image(&[LOADER, BITSTREAM, APPLICATION]);
    let table = Table::read_whole(&image).unwrap();
    let expected = [
        Partition { destination: Destination::Fabric, bytes: 0x440..0x480 },
        Partition { destination: Destination::Memory(0x10_0000), bytes: 0x480..0x4A0 },
    ];
    assert!(table.partitions().eq(expected));
    assert_eq!(table.entry_point(), 0x10_0004);
}

#[test]
fn an_image_that_cannot_boot_is_refused_with_its_reason() {
    let refusal = |entries: &[Entry]| Table::read_whole(&image(entries)).unwrap_err();
    assert_eq!(refusal(&[]), Invalid::NoApplication);
    assert_eq!(refusal(&[LOADER, BITSTREAM]), Invalid::NoApplication);
    assert_eq!(refusal(&[LOADER, LOADER]), Invalid::Misplaced(0));
    let over_the_image = [8, STAGING_ADDRESS - 28, 0x10_0000, 0x120, 0x10];
    assert_eq!(refusal(&[LOADER, over_the_image]), Invalid::Misplaced(STAGING_ADDRESS - 28));
    assert_eq!(refusal(&[LOADER, [9, 0x10_0000, 0x10_0000, 0x120, 0x10]]), Invalid::Truncated);
    assert_eq!(refusal(&[LOADER, [8, 0, 0, 1 << 30, 0x20]]), Invalid::TooLong);
    assert_eq!(Table::read(&[0xFF; HEADER_BYTES]).unwrap_err(), Invalid::NotAnImage);
}

#[test]
fn every_flipped_bit_in_a_header_is_seen() {
    let good = image(&[LOADER, APPLICATION]);
    for byte in CHECKED_HEADER.chain(TABLE..TABLE + 3 * entry::BYTES) {
        for bit in 0..8 {
            let mut image = good.clone();
            image[byte] ^= 1 << bit;
            assert!(Table::read(&image).is_err(), "bit {bit} of byte {byte:#x}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_accepted_stays_within_the_image_and_the_applications_memory(
        length in prop_oneof![0..0x40_u32, any::<u32>()],
        address in prop_oneof![STAGING_ADDRESS - 0x100..STAGING_ADDRESS, any::<u32>()],
        offset in prop_oneof![0..0x140_u32, any::<u32>()],
        kept in prop_oneof![Just(usize::MAX), 0..0x4A0_usize],
    ) {
        let mut image = image(&[LOADER, APPLICATION, [length, address, 0, offset, 0x10]]);
        image.truncate(kept);
        for partition in Table::read_whole(&image).iter().flat_map(Table::partitions) {
            prop_assert!(partition.bytes.end <= image.len());
            if let Destination::Memory(address) = partition.destination {
                prop_assert!(address as usize + partition.bytes.len() <= STAGING_ADDRESS as usize);
            }
        }
    }
}
