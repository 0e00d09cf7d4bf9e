use chirpline_dsp::Sample;
use chirpline_protocol::job::{Demap, Labels, Modulation, OrderEntry, SOFT_MAX, UNIT};
use proptest::prelude::*;

use crate::rx::{SoftBits, UNIT_POWER, deinterleaver, demapper};
use crate::tx::tests::{constellations, ideal_points};

/// The max-log ratio `(d₀² − d₁²) / 4` of each bit, by search.
fn max_log(points: &[[f64; 2]], received: Sample) -> Vec<f64> {
    let (x, y) = received.widen();
    let [x, y] = [x, y].map(|part| f64::from(part) / f64::from(UNIT));
    let nearest = |bit: u32, value: usize| {
        let holding = points.iter().enumerate().filter(|(label, _)| label >> bit & 1 == value);
        holding.map(|(_, p)| (x - p[0]).powi(2) + (y - p[1]).powi(2)).fold(f64::MAX, f64::min)
    };
    (0..points.len().ilog2()).map(|bit| (nearest(bit, 0) - nearest(bit, 1)) / 4.0).collect()
}

fn demap(kind: (Modulation, Labels), point: Sample, power: Option<u32>, weight: u16) -> SoftBits {
    let (mut soft, powers) = ([[99; 8]], power.map(|power| [power]));
    let powers = powers.as_ref().map(|powers| &powers[..]);
    demapper(Demap { labels: kind.1 }, &[point], powers, &[kind.0 as u8], weight, &mut soft);
    soft[0]
}

#[test]
fn square_decisions_are_exact_even_without_weight() {
    for (modulation, labels) in constellations().filter(|kind| kind.0 != Modulation::Psk8) {
        let points = ideal_points(modulation, labels);
        // Beyond the outermost boundary nothing changes, so that range is only sampled.
        for x in (-4500..4500).chain((i16::MIN..=i16::MAX).step_by(257)) {
            let point = Sample::from_bits(x, !x);
            let soft = demap((modulation, labels), point, None, 0);
            for (bit, exact) in max_log(&points, point).into_iter().enumerate() {
                let sign = if exact.abs() < 1e-12 { 0 } else { exact.signum() as i8 };
                assert_eq!(soft[bit], sign, "{modulation:?} {labels:?} bit {bit} at {x}");
            }
        }
    }
}

#[test]
fn each_carrier_has_its_own_constellation_and_unknown_bytes_are_unused() {
    let carriers: Vec<u8> = (0..=255).collect();
    let mut soft = [[99; 8]; 256];
    let points = [Sample::from_bits(1000, -300); 256];
    demapper(Demap::default(), &points, None, &carriers, 160, &mut soft);
    for (soft, byte) in soft.iter().zip(carriers) {
        let bits = Modulation::from_byte(byte).bits();
        assert!(soft.iter().enumerate().all(|(bit, &soft)| (soft != 0) == (bit < bits)), "{byte}");
    }
}

#[test]
fn deinterleaver_picks_and_inverts() {
    let soft = [[1, 2, 3, 4, 5, 6, 7, 8], [-9, -10, 0, 0, 0, 0, 0, 0]];
    let order = [OrderEntry::new(1, 1), OrderEntry::new(0, 7).inverted(), OrderEntry::new(0, 2)];
    let mut picked = [0; 3];
    deinterleaver(&soft, &order.map(|entry| entry.0), &mut picked);
    assert_eq!(picked, [-10, -8, 3]);
}

proptest! {
    #![proptest_config(super::seeded())]

    /// The stand-in equals the max-log ratio for the weakest bit, and is never bolder than it.
    #[test]
    fn soft_bits_follow_the_max_log_ratio(
        x in -5000i16..5000,
        y in -5000i16..5000,
        weight_log2 in 4.0..14.0,
        power in prop::option::of(0..4 * UNIT_POWER),
    ) {
        let (point, weight) = (Sample::from_bits(x, y), f64::exp2(weight_log2) as u16);
        let power_gain = power.map_or(1.0, |power| f64::from(power) / f64::from(UNIT_POWER));
        let gain = f64::from(weight) / 16.0 * power_gain;
        for kind in constellations() {
            let exact = max_log(&ideal_points(kind.0, kind.1), point);
            let weakest = exact.iter().fold(f64::MAX, |least, ratio| least.min(ratio.abs()));
            for (&soft, exact) in demap(kind, point, power, weight).iter().zip(exact) {
                let wanted = (exact.abs() * gain).clamp(1.0, SOFT_MAX.into());
                let got = f64::from(soft) * exact.signum();
                let least = if exact.abs() == weakest { wanted - 0.8 } else { 1.0 };
                prop_assert!(
                    weakest < 1e-4 || (least..=wanted + 0.8).contains(&got),
                    "{kind:?}: {got} for {wanted}"
                );
            }
        }
    }
}
