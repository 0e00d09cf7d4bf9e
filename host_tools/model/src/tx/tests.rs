//! The transmit stages against the definitions and examples of 802.11a and 802.16.

use std::f64::consts::TAU;

use chirpline_dsp::Sample;
use chirpline_protocol::job::{Code, Labels, Modulation, OrderEntry};
use proptest::prelude::*;

use super::{Mapper, encoder, interleaver};

pub(crate) const CODES: [Code; 5] =
    [Code::HALF, Code::TWO_THIRDS, Code::THREE_QUARTERS, Code::FIVE_SIXTHS, Code::SEVEN_EIGHTHS];

/// Every valid puncturing pattern, the useless ones included.
pub(crate) fn any_code() -> impl Strategy<Value = Code> {
    (1u8..=8, any::<(u8, u8, bool)>()).prop_map(|(period, (keep_a, extra, b_first))| Code {
        period,
        keep_a,
        keep_b: !keep_a | extra,
        b_first,
    })
}

pub(crate) fn constellations() -> impl Iterator<Item = (Modulation, Labels)> {
    let gray = Modulation::ALL.into_iter().map(|modulation| (modulation, Labels::Gray));
    gray.chain([(Modulation::Qpsk, Labels::Binary)])
}

/// The points by label, from tables that list the labels in order, first bit on the left.
pub(crate) fn ideal_points(modulation: Modulation, labels: Labels) -> Vec<[f64; 2]> {
    let place = |table: &str, label: usize, bits: usize| {
        let name: String = (0..bits).map(|bit| ['0', '1'][label >> bit & 1]).collect();
        table.split(' ').position(|entry| entry == name).unwrap() as f64
    };
    let circle = |turn: f64| [(TAU * turn).cos(), (TAU * turn).sin()];
    let square = |table: &str, label: usize, power: f64| {
        let half = modulation.bits() / 2;
        let highest = f64::from((1 << half) - 1);
        [label, label >> half].map(|axis| (2.0 * place(table, axis, half) - highest) / power.sqrt())
    };
    const EIGHT: &str = "000 001 011 010 110 111 101 100";
    const SIXTEEN: &str =
        "0000 0001 0011 0010 0110 0111 0101 0100 1100 1101 1111 1110 1010 1011 1001 1000";
    let point = |label| match (modulation, labels) {
        (Modulation::Qpsk, Labels::Binary) => circle((place("00 01 10 11", label, 2) + 0.5) / 4.0),
        (Modulation::Qpsk, Labels::Gray) => square("0 1", label, 2.0),
        (Modulation::Psk8, _) => circle(place(EIGHT, label, 3) / 8.0),
        (Modulation::Qam16, _) => square("00 01 11 10", label, 10.0),
        (Modulation::Qam64, _) => square(EIGHT, label, 42.0),
        (Modulation::Qam256, _) => square(SIXTEEN, label, 170.0),
        _ => [2.0 * label as f64 - 1.0, 0.0],
    };
    (0..1 << modulation.bits()).map(point).collect()
}

#[test]
fn points_are_those_of_the_tables() {
    for (modulation, labels) in constellations() {
        let ideal = ideal_points(modulation, labels);
        let every: Vec<u8> = (0..=255).collect();
        let mut out = [Sample::ZERO; 256];
        let mapper = Mapper::new(labels, 16_384);
        assert_eq!(mapper.map(&every, &[modulation as u8; 256], &[], &mut out), 0);
        for (got, ideal) in out.iter().zip(ideal.iter().cycle()) {
            let parts = <[i32; 2]>::from(got.widen());
            let close =
                |part: usize| (f64::from(parts[part]) - 16_384.0 * ideal[part]).abs() <= 2.0;
            assert!(close(0) && close(1), "{modulation:?}: {parts:?} for {ideal:?}");
        }
    }
}

#[test]
fn outer_points_saturate_and_unused_carriers_take_their_row() {
    let (pilot, mut out) = (Sample::from_bits(5, -6), [Sample::ZERO; 3]);
    let mapper = Mapper::new(Labels::Gray, 32_767);
    assert_eq!(mapper.map(&[0x10, 0xFF, 0xFF], &[8, 0, 5], &[pilot; 3], &mut out), 1);
    assert_eq!(out, [Sample::from_bits(i16::MIN, i16::MAX), pilot, pilot]);
    mapper.map(&[0xFF; 3], &[0; 3], &[], &mut out);
    assert_eq!(out, [Sample::ZERO; 3]);
}

#[test]
fn impulse_response_is_133_and_171_octal() {
    let mut coded = [9; 18];
    encoder(Some(Code::HALF), &[1], &mut coded);
    let read = |first: usize| coded[first..14].iter().step_by(2).fold(0, |sum, bit| sum << 1 | bit);
    assert_eq!((read(0), read(1), &coded[14..]), (0o133, 0o171, &[0; 4][..]));
}

#[test]
fn interleaver_inverts_and_leaves_unnamed_places_zero() {
    let order = [OrderEntry::new(2, 7), OrderEntry::new(0, 1).inverted(), OrderEntry::new(2, 0)];
    let mut labels = [0xFF; 3];
    interleaver(&[1, 0, 1], &order.map(|entry| entry.0), &mut labels);
    assert_eq!(labels, [0x02, 0x00, 0x81]);
}

#[test]
fn coding_and_interleaving_give_the_worked_example_of_802_16() {
    let file = "/../../../shared/recordings/wimax/example_qpsk_3_4.json";
    let Ok(text) = std::fs::read_to_string(env!("CARGO_MANIFEST_DIR").to_owned() + file) else {
        assert!(std::env::var_os("CI").is_none(), "the 802.16 example is missing");
        return eprintln!("skipped: the 802.16 example is missing");
    };
    let example: serde_json::Value = serde_json::from_str(&text).unwrap();
    // The standard's bytes go most significant bit first.
    let bytes = |stage: &str| -> Vec<u8> {
        let hex = example[stage].as_str().unwrap();
        let byte = |at: usize| u8::from_str_radix(&hex[at..at + 2], 16).unwrap().reverse_bits();
        (0..hex.len()).step_by(2).map(byte).collect()
    };
    let bits = |stage| -> Vec<u8> {
        bytes(stage).into_iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1)).collect()
    };

    let mut coded = [0; 384];
    encoder(Some(Code { b_first: true, ..Code::FIVE_SIXTHS }), &bytes("reed_solomon"), &mut coded);
    assert_eq!(coded[..], bits("convolutional"));

    let places = (0..384).map(|k| 32 * (k % 12) + k / 12);
    let order: Vec<_> = places.map(|place| OrderEntry::new(place / 2, place % 2).0).collect();
    let mut labels = [0; 192];
    interleaver(&coded, &order, &mut labels);
    assert_eq!(labels.map(|label| [label & 1, label >> 1]).as_flattened(), bits("interleaved"));
}

proptest! {
    #![proptest_config(crate::rx::tests::seeded())]

    #[test]
    fn encoder_equals_a_shift_register_for_any_pattern(
        code in any_code(),
        input in prop::collection::vec(any::<u8>(), 0..20),
        length in 0usize..300,
    ) {
        let mut register = 0u8;
        let expected = (0..).flat_map(|step: usize| {
            let bit = input.get(step / 8).map_or(0, |byte| byte >> (step % 8) & 1);
            register = register >> 1 | bit << 6;
            let output = |generator: u8, keep: u8| {
                let kept = keep >> (step % usize::from(code.period)) & 1 != 0;
                kept.then_some((register & generator).count_ones() as u8 % 2)
            };
            let (a, b) = (output(0o133, code.keep_a), output(0o171, code.keep_b));
            if code.b_first { [b, a] } else { [a, b] }
        });
        let mut coded = vec![9; length];
        encoder(Some(code), &input, &mut coded);
        prop_assert_eq!(coded, expected.flatten().take(length).collect::<Vec<_>>());
    }
}
