//! The core against its definition, summed term by term in floating point.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use chirpline_modem::dsp::Sample;
use chirpline_modem::protocol::job::{Chirps, PHASE_BITS, Size, Transform};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Normal};

use super::{TransformCore, plain};

/// A waveform's `[c1, c2, phase]` in turns.
type Turns = [f64; 3];

fn frft(points: usize, alpha: f64) -> Turns {
    let rate = alpha.cos() / (2 * points) as f64;
    [rate, rate, (alpha / 2.0 - FRAC_PI_4) / TAU]
}

fn transform(turns: Turns, inverse: bool) -> Transform {
    let [c1, c2, phase] =
        turns.map(|turn| (turn * (1u64 << PHASE_BITS) as f64).round() as i64 as u64);
    Transform { chirps: Chirps { c1, c2, phase }, inverse }
}

fn run(points: usize, turns: Turns, inverse: bool, input: &[Sample]) -> (Vec<Sample>, u64) {
    let size = Size::new(points as u32).unwrap();
    let mut output = input.to_vec();
    let overflows = TransformCore::default().run(size, &transform(turns, inverse), &mut output);
    (output, overflows)
}

fn complex(sample: &Sample) -> Complex64 {
    let (re, im) = sample.widen();
    Complex64::new(re.into(), im.into())
}

fn definition(
    points: usize,
    [c1, c2, phase]: Turns,
    inverse: bool,
    input: &[Sample],
) -> Vec<Complex64> {
    let sign = if inverse { -1.0 } else { 1.0 };
    let table = |turns: &dyn Fn(f64) -> f64| -> Vec<_> {
        (0..points).map(|i| Complex64::cis(sign * TAU * turns(i as f64))).collect()
    };
    let (time, carriers) = (table(&|n| c1 * n * n), table(&|k| phase + c2 * k * k));
    let (before, after) = if inverse { (carriers, time) } else { (time, carriers) };
    let kernel = table(&|i| -i / points as f64);

    let mut output = Vec::new();
    for symbol in input.chunks(points) {
        let mixed: Vec<_> = symbol.iter().zip(&before).map(|(x, w)| complex(x) * w).collect();
        output.extend(after.iter().enumerate().map(|(k, w)| {
            let (mut sum, mut index) = (Complex64::ZERO, 0);
            for x in &mixed {
                sum += x * kernel[index];
                index = if index + k < points { index + k } else { index + k - points };
            }
            sum * w / (points as f64).sqrt()
        }));
    }
    output
}

fn gaussian(count: usize, dbfs: f64) -> Vec<Sample> {
    let normal = Normal::new(0.0, 32768.0 * 10f64.powf(dbfs / 20.0) / 2f64.sqrt()).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut part = || normal.sample(&mut rng).round() as i32;
    (0..count).map(|_| Sample::saturating(part(), part())).collect()
}

/// Checks each part against the saturated definition, and returns the overflow count.
fn assert_within(lsb: f64, points: usize, turns: Turns, input: &[Sample]) -> u64 {
    let (output, overflows) = run(points, turns, false, input);
    let limit = |part: f64| part.clamp(-32768.0, 32767.0);
    for (k, (got, exact)) in output.iter().zip(definition(points, turns, false, input)).enumerate()
    {
        let error = complex(got) - Complex64::new(limit(exact.re), limit(exact.im));
        assert!(error.re.abs().max(error.im.abs()) <= lsb, "N = {points}, bin {k}: off by {error}");
    }
    overflows
}

#[test]
fn gaussian_input_is_80_db_above_its_error() {
    let input = gaussian(2 * 4096, -15.0);
    for points in Size::all().map(Size::get) {
        let input = &input[..4096usize.next_multiple_of(points)];
        let angles = [0.0, 0.3, FRAC_PI_2, 1.578, PI].map(|alpha| frft(points, alpha));
        let afdm = [-3.0 / (2 * points) as f64, -0.014_142_135, 0.0];
        let (mut worst, mut best) = (f64::MAX, f64::MIN);
        for turns in angles.into_iter().chain([afdm]) {
            for inverse in [false, true] {
                let (output, _) = run(points, turns, inverse, input);
                let exact = definition(points, turns, inverse, input);
                let signal: f64 = exact.iter().map(Complex64::norm_sqr).sum();
                let error: f64 =
                    output.iter().zip(&exact).map(|(a, b)| (complex(a) - b).norm_sqr()).sum();
                let sqnr = 10.0 * (signal / error).log10();
                assert!(sqnr >= 80.0, "N = {points}, {turns:?}, inverse {inverse}: {sqnr:.1} dB");
                (worst, best) = (worst.min(sqnr), best.max(sqnr));
            }
        }
        println!("N = {points}: {worst:.1} to {best:.1} dB");
    }
}

#[test]
fn no_butterfly_wraps_when_the_result_fits() {
    let mut pair = [Sample::ZERO; 64];
    pair[8] = Sample::from_bits(32767, 32767);
    pair[40] = Sample::from_bits(-32767, -32767);
    let mut comb = [Sample::ZERO; 4096];
    comb.iter_mut().step_by(64).for_each(|tooth| *tooth = Sample::from_bits(29491, 29491));

    for alpha in [FRAC_PI_2, FRAC_PI_4] {
        assert_eq!(assert_within(4.0, 64, frft(64, alpha), &pair), 0);
        assert_eq!(assert_within(4.0, 4096, frft(4096, alpha), &comb), 0);
    }
}

#[test]
fn full_scale_constant_saturates_one_bin_and_is_counted_once() {
    for points in Size::all().map(Size::get) {
        let input = vec![Sample::from_bits(i16::MIN, i16::MIN); points];
        assert_eq!(assert_within(0.5, points, [0.0; 3], &input), 1);
    }
}

#[test]
fn the_part_that_fits_survives_the_largest_overload() {
    for points in Size::all().map(Size::get) {
        // An eighth of a turn puts all of bin 0 into Q, and must leave I at zero.
        let input = vec![Sample::from_bits(i16::MIN, i16::MIN); points];
        assert_eq!(assert_within(0.5, points, [0.0, 0.0, 0.125], &input), 1);
    }
}

#[test]
fn square_waves_saturate_only_at_the_output() {
    for points in Size::all().map(Size::get) {
        let rail = |part: f64| if part < 0.0 { i16::MIN } else { i16::MAX };
        let input: Vec<_> = (0..points)
            .map(|n| Complex64::cis(TAU * (3 * n) as f64 / points as f64 + 0.1))
            .map(|tone| Sample::from_bits(rail(tone.re), rail(tone.im)))
            .collect();
        // Twiddles are good to half a sample's LSB at full scale, and bins reach √N times that.
        assert!(assert_within((points as f64).sqrt(), points, [0.0; 3], &input) > 0);
    }
}

#[test]
fn a_result_depends_neither_on_the_batch_nor_on_earlier_calls() {
    let mut core = TransformCore::default();
    for (points, rate) in [(64, 0.01), (1536, 0.01), (8, 0.01), (64, 0.2), (256, 0.0)] {
        let turns = [rate, -rate, rate];
        let input = gaussian(11 * points, -3.0);
        let mut output = input.clone();
        let size = Size::new(points as u32).unwrap();
        let overflows = core.run(size, &transform(turns, true), &mut output);

        let (alone, counts): (Vec<_>, Vec<_>) =
            input.chunks(points).map(|symbol| run(points, turns, true, symbol)).unzip();
        assert_eq!(output, alone.concat());
        assert_eq!(overflows, counts.iter().sum::<u64>());
        assert!(overflows > 0);
    }
}

#[test]
fn the_vector_code_equals_plain_integers() {
    for points in Size::all().map(Size::get) {
        for (dbfs, turns, inverse) in [
            (-15.0, [0.0; 3], false),
            (0.0, frft(points, 1.0), true),
            (-70.0, [0.1, -0.37, 0.6], true),
        ] {
            let input = gaussian(9 * points, dbfs);
            let (symbols, counts): (Vec<_>, Vec<_>) = input
                .chunks(points)
                .map(|symbol| plain::transform(&transform(turns, inverse), symbol))
                .unzip();
            let plain = (symbols.concat(), counts.iter().sum());
            assert!(run(points, turns, inverse, &input) == plain, "N = {points} at {dbfs} dBFS");
        }
    }
}
