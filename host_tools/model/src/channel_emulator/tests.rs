use std::f64::consts::{PI, TAU};

use chirpline_protocol::job::{Doppler, Fading, Filter, Offset};
use num_complex::Complex64;
use proptest::prelude::*;

use super::*;

const RAYLEIGH: Path = Path { delay: 0, re: 0, im: 0, scatter: Path::ONE };
/// Through one path, this input comes out as the tap.
const SOUNDING: Sample = Sample::from_bits(Path::ONE as i16, 0);

fn complex(sample: Sample) -> Complex64 {
    Complex64::new(sample.widen().0.into(), sample.widen().1.into())
}

fn run(channel: &Channel, input: &[Sample]) -> (Vec<Sample>, u64) {
    assert!(channel.is_valid());
    let mut output = vec![SOUNDING; input.len()];
    let overflows = channel_emulator(channel, input, &mut output);
    (output, overflows)
}

fn signal(length: usize) -> Vec<Sample> {
    let words = (0..length as u64).map(|n| crate::threefry::threefry(7, n));
    words.map(|[re, im]| Sample::from_bits(re as i16 >> 5, im as i16 >> 5)).collect()
}

fn taps(path: Path, fading: Fading, length: usize) -> Vec<Complex64> {
    let channel = Channel { key: 1, fading, ..Channel::IDEAL }.with_paths(&[path]).unwrap();
    let (output, _) = run(&channel, &vec![SOUNDING; length]);
    output.into_iter().map(|tap| complex(tap) / f64::from(Path::ONE)).collect()
}

fn correlation(values: &[Complex64], lag: usize) -> Complex64 {
    let products = values.iter().zip(&values[lag..]).map(|(early, late)| late * early.conj());
    products.sum::<Complex64>() / (values.len() - lag) as f64
}

/// Holds when `hits` of `trials` lie within four standard deviations of `probability`.
fn assert_frequency(hits: usize, trials: usize, probability: f64) {
    let expected = trials as f64 * probability;
    assert!((hits as f64 - expected).abs() < 4.0 * expected.sqrt(), "{hits} for {expected}");
}

#[test]
fn the_ideal_channel_changes_nothing() {
    let input = signal(3000);
    assert_eq!(run(&Channel::IDEAL, &input), (input, 0));
}

#[test]
fn filter_paths_and_offset_follow_their_equation() {
    let filter = Filter([-90, 300, -700, 1500, -3000, 12000, 8000, -2500, 1200, -500, 200, -60]);
    let paths = [(0, 4096, 0), (3, -1000, 2000), (512, 700, -900), (1023, 0, 300)]
        .map(|(delay, re, im)| Path { delay, re, im, scatter: 0 });
    let input = signal(4000);
    for restart in [false, true] {
        let offset = Some(Offset { phase: 1 << 29, step: -12_345_678, restart });
        let (first_sample, period, advance) = (1 << 33, 80, 9);
        let channel = Channel {
            first_sample,
            period,
            advance,
            filter: Some(filter),
            offset,
            ..Channel::IDEAL
        };
        let (output, overflows) = run(&channel.with_paths(&paths).unwrap(), &input);
        assert_eq!(overflows, 0);
        for (i, &sample) in output.iter().enumerate() {
            let mut exact = Complex64::ZERO;
            for (path, (k, &weight)) in
                paths.iter().flat_map(|p| filter.0.iter().enumerate().map(move |w| (p, w)))
            {
                let source = (i + usize::from(advance)).checked_sub(usize::from(path.delay) + k);
                let tap = Complex64::new(path.re.into(), path.im.into()) / 4096.0;
                let past = source.and_then(|source| input.get(source)).unwrap_or(&Sample::ZERO);
                exact += tap * f64::from(weight) / 16384.0 * complex(*past);
            }
            let n = (first_sample + i as u64) % if restart { period.into() } else { 1 << 32 };
            exact *= Complex64::cis(TAU * (0.125 - 12_345_678.0 * n as f64 / 2f64.powi(32)));
            assert!((complex(sample) - exact).norm() < 2.5, "sample {i}");
        }
    }
}

#[test]
fn noise_is_white_and_circular_at_its_level() {
    const LENGTH: usize = 1 << 20;
    for rms in [30.0, 3000.0] {
        let channel = Channel { key: 1, noise: (rms * 256.0) as u32, ..Channel::IDEAL };
        let (noise, _) = run(&channel, &vec![Sample::ZERO; LENGTH]);
        let noise: Vec<_> = noise.into_iter().map(|sample| complex(sample) / rms).collect();
        let bound = 4.0 / (LENGTH as f64).sqrt();
        assert!((correlation(&noise, 0).re - 1.0).abs() < bound);
        assert!((1..9).all(|lag| correlation(&noise, lag).norm() < bound));
        for power in [1, 2] {
            let moment: Complex64 = noise.iter().map(|value| value.powi(power)).sum();
            assert!(moment.norm() / (LENGTH as f64) < 1.5 * bound);
        }
    }
}

#[test]
fn redrawn_taps_are_independent_and_rayleigh_down_to_deep_fades() {
    let taps = taps(RAYLEIGH, Fading::Redrawn, 1 << 19);
    for power in [1e-4f64, 1e-2, 1.0] {
        let below = taps.iter().filter(|tap| tap.norm_sqr() < power).count();
        assert_frequency(below, taps.len(), 1.0 - (-power).exp());
    }
    assert!(correlation(&taps, 1).norm() < 4.0 / (taps.len() as f64).sqrt());
}

#[test]
fn a_rician_tap_scatters_round_its_fixed_part() {
    let taps =
        taps(Path { delay: 0, re: 2048, im: -1024, scatter: 1024 }, Fading::Redrawn, 1 << 16);
    let near = taps.iter().filter(|&tap| (tap - Complex64::new(0.5, -0.25)).norm() < 0.25).count();
    assert_frequency(near, taps.len(), 1.0 - (-1f64).exp());
}

#[test]
fn taps_change_only_at_multiples_of_the_period() {
    let channel =
        Channel { first_sample: 75, period: 80, ..Channel::IDEAL }.with_paths(&[RAYLEIGH]);
    let runs = |fading| {
        let (taps, _) = run(&Channel { fading, ..channel.unwrap() }, &[SOUNDING; 200]);
        taps.chunk_by(|a, b| a == b).map(<[_]>::len).collect::<Vec<_>>()
    };
    assert_eq!(runs(Fading::Redrawn), [5, 80, 80, 35]);
    assert_eq!(runs(Fading::Held), [200]);
}

#[test]
fn doppler_taps_have_the_bessel_correlation_of_jakes() {
    let bessel = |x: f64| {
        (0..100).map(|i| (x * (PI * f64::from(i) / 100.0).sin()).cos()).sum::<f64>() / 100.0
    };
    for (shift, length) in [(0.3 / 64.0, 1 << 18), (0.05, 1 << 15)] {
        let doppler = Doppler::new((shift * 2f64.powi(32)) as u32).unwrap();
        let taps = taps(RAYLEIGH, Fading::Doppler(doppler), length);
        for turns in [0.0, 0.1, 0.2, 0.4, 0.6] {
            let lag = (turns / shift) as usize;
            let x = TAU * shift * lag as f64;
            // One realisation's angles lie anywhere in their sixteenths: four deviations of that.
            let bound = 0.02 + 4.0 * x * (PI / 16.0) / (12.0 * 2.0 * 16.0f64).sqrt();
            let measured = correlation(&taps, lag);
            assert!((measured - bessel(x)).norm() < bound, "{measured} at {turns} turns");
        }
    }
}

#[test]
fn a_sample_that_saturates_in_several_parts_is_counted_once() {
    let offset = Some(Offset { phase: 1 << 29, step: 0, restart: false });
    let channel = Channel { offset, ..Channel::IDEAL }.with_paths(&[Path::DIRECT; 8]).unwrap();
    let (output, overflows) = run(&channel, &[Sample::from_bits(30_000, 30_000), Sample::ZERO]);
    assert_eq!((output, overflows), (vec![Sample::from_bits(0, i16::MAX), Sample::ZERO], 1));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn a_job_that_overlaps_its_neighbours_gives_the_samples_of_the_whole(
        key: u64,
        first_sample in 0..Channel::MAX_FIRST - 5000,
        period in 1..300u32,
        fading in prop_oneof![
            Just(Fading::Held),
            Just(Fading::Redrawn),
            (any::<u16>(), 0..=8u8).prop_map(|(step, knot_log2)| Fading::Doppler(Doppler { step, knot_log2 })),
        ],
        (phase, step, restart) in any::<(u32, i32, bool)>(),
        delay in 0..200u16,
        cut in 0..1500usize,
    ) {
        let (offset, filter) = (Some(Offset { phase, step, restart }), Some(Filter([1000; 12])));
        let channel = Channel { key, first_sample, period, fading, offset, filter, noise: 9999, advance: 5, ..Channel::IDEAL };
        let channel = channel.with_paths(&[RAYLEIGH, Path { delay, ..RAYLEIGH }]).unwrap();
        let input = signal(2500);
        let (whole, _) = run(&channel, &input);
        let (part, _) = run(&Channel { first_sample: first_sample + cut as u64, ..channel }, &input[cut..]);
        let overlap = usize::from(delay) + Filter::LENGTH;
        prop_assert_eq!(&whole[cut + overlap..], &part[overlap..]);
    }
}
