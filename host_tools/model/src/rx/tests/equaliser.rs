use std::f64::consts::TAU;

use chirpline_dsp::Sample;
use chirpline_protocol::job::{Correction, Equalise, UNIT};
use num_complex::Complex64;
use proptest::prelude::*;

use crate::rx::{UNIT_POWER, equaliser};

fn complex(sample: Sample) -> Complex64 {
    let (re, im) = sample.widen();
    Complex64::new(re.into(), im.into())
}

/// Samples of every magnitude, from zero to full scale.
fn any_sample() -> impl Strategy<Value = Sample> {
    let scaled = |(re, im, shift): (i16, i16, u32)| Sample::from_bits(re >> shift, im >> shift);
    (any::<i16>(), any::<i16>(), 0u32..16).prop_map(scaled)
}

fn equalise(noise: u32, correction: Correction, bin: Sample, row: Sample) -> (Sample, u32, u32) {
    let (mut bins, mut powers) = ([bin; 8], [0; 8]);
    let overflows = equaliser(Equalise { noise }, &correction, &[row; 8], &mut bins, &mut powers);
    (bins[0], powers[0], overflows)
}

#[test]
fn zero_denominator_gives_zero() {
    let loud = Sample::from_bits(i16::MIN, i16::MAX);
    assert_eq!(equalise(0, Correction::weighted(0), loud, Sample::ZERO), (Sample::ZERO, 0, 0));
}

#[test]
fn unit_channel_changes_nothing_and_has_unit_power() {
    let (bin, unit) = (Sample::from_bits(-12_345, 6789), Sample::from_bits(UNIT, 0));
    assert_eq!(equalise(0, Correction::weighted(0), bin, unit), (bin, UNIT_POWER, 0));
}

#[test]
fn most_negative_samples_do_not_wrap() {
    let corner = Sample::from_bits(i16::MIN, i16::MIN);
    let expected = (Sample::from_bits(UNIT, 0), (1 << 24) - 1, 0);
    assert_eq!(equalise(0, Correction::weighted(0), corner, corner), expected);
}

#[test]
fn overload_saturates_and_is_counted() {
    let (bin, weak) = (Sample::from_bits(-30_000, 0), Sample::from_bits(1, 0));
    let expected = (Sample::from_bits(i16::MIN, 0), 0, 8);
    assert_eq!(equalise(0, Correction::weighted(0), bin, weak), expected);
}

proptest! {
    #![proptest_config(super::seeded())]

    #[test]
    fn output_follows_the_definition_for_channels_of_every_strength(
        carriers in prop::collection::vec((any_sample(), any_sample()), 96),
        noise in (any::<u32>(), 0..40).prop_map(|(n, shift)| (u64::from(n) >> shift) as u32),
        gain in (any::<u16>(), 0..17).prop_map(|(n, shift)| (u32::from(n) >> shift) as u16),
        phase: u32,
        slope: i32,
    ) {
        let correction = Correction { phase, slope, gain, weight: 0, reserved: 0 };
        let (mut bins, rows): (Vec<_>, Vec<_>) = carriers.iter().copied().unzip();
        let overflows = equaliser(Equalise { noise }, &correction, &rows, &mut bins, &mut [0; 96]);
        let (mut beyond, mut near) = (0, 0);
        for (k, (&(bin, row), got)) in carriers.iter().zip(bins).enumerate() {
            let signed = if k < 48 { k as f64 } else { k as f64 - 96.0 };
            let turn = (f64::from(phase) + f64::from(slope) * signed) / f64::exp2(32.0);
            let tap = complex(row).conj() / (complex(row).norm_sqr() + f64::from(noise)).max(1.0);
            let exact = Complex64::from_polar(gain.into(), TAU * turn) * complex(bin) * tap;
            let (largest, error) = (exact.re.abs().max(exact.im.abs()), complex(got) - exact);
            beyond += u32::from(largest > 32_772.0);
            near += u32::from(largest > 32_764.0);
            let bound = 1.1 + 6e-5 * exact.norm();
            prop_assert!(largest > 32_764.0 || error.norm() < bound, "{got:?} for {exact}");
        }
        prop_assert!((beyond..=near).contains(&overflows));
    }
}
