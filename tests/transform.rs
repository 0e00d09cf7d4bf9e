//! `chirpline transform`, against the definition written out as a sum.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use chirpline::files::Complex32;
use chirpline::job::Size;
use num_complex::Complex64;

use crate::support::{Desk, noise, random_bytes};

const LSB: f64 = 1.0 / 32768.0;
const TOP: f32 = 32767.0 / 32768.0;

/// The FrFT of one block, term by term.
fn definition(block: &[Complex32], alpha: f64) -> Vec<Complex64> {
    let size = block.len() as f64;
    let turn = |turns: f64| Complex64::cis(TAU * turns);
    let chirp = |index: usize| turn(alpha.cos() / (2.0 * size) * (index * index) as f64);
    let terms: Vec<_> = block
        .iter()
        .enumerate()
        .filter(|(_, x)| x.norm() > 0.0)
        .map(|(n, x)| (n, Complex64::new(x.re.into(), x.im.into()) * chirp(n)))
        .collect();
    (0..block.len())
        .map(|k| {
            let sum: Complex64 =
                terms.iter().map(|&(n, x)| x * turn(-((n * k) as f64) / size)).sum();
            sum * chirp(k) * Complex64::cis(alpha / 2.0 - FRAC_PI_4) / size.sqrt()
        })
        .collect()
}

/// Transforms one block, and returns its largest error in LSB and the overflow count.
fn worst_error(block: &[Complex32], alpha: f64) -> (f64, u64) {
    let desk = Desk::new();
    desk.write_samples("in.cs16", block);
    let json = desk
        .json(&format!("transform in.cs16 -o out.cs16 --size {} --alpha {alpha}", block.len()), 0);
    let exact = definition(&desk.read_samples("in.cs16"), alpha);
    let error = |exact: f64, actual: f32| (exact.clamp(-1.0, 1.0) - f64::from(actual)).abs() / LSB;
    let errors = exact
        .iter()
        .zip(desk.read_samples("out.cs16"))
        .map(|(x, y)| error(x.re, y.re).max(error(x.im, y.im)));
    (errors.fold(0.0, f64::max), json["overflows"].as_u64().unwrap())
}

#[test]
fn every_size_and_waveform_is_80_db_above_its_error() {
    let desk = Desk::new();
    desk.write_samples("in.cs16", &noise(1, 3 * 8192, -15.0));
    for size in Size::all() {
        for waveform in
            ["", "--alpha pi/4", "--alpha 1.584", "--alpha pi", "--ocdm", "--afdm 3/128,-0.013"]
        {
            for direction in ["", "--inverse"] {
                let flags = format!("--size {} {waveform} {direction}", size.get());
                let json = desk.json(&format!("transform in.cs16 -o out.cf32 {flags}"), 0);
                let sqnr = json["sqnr_db"].as_f64().unwrap();
                assert!((80.0..83.5).contains(&sqnr), "{flags}: {sqnr} dB");
                assert_eq!(json["symbols"], 3 * 8192 / size.get());
                assert_eq!(json["overflows"], 0);
            }
        }
    }
}

#[test]
fn bins_come_in_natural_order_as_defined() {
    for alpha in [0.0, 0.3, FRAC_PI_2, 2.9] {
        let (error, overflows) = worst_error(&noise(2, 256, -15.0), alpha);
        assert!(error < 1.5 && overflows == 0, "α = {alpha}: {error} LSB");
    }
}

#[test]
fn no_butterfly_wraps_when_the_result_fits() {
    let mut pair = vec![Complex32::ZERO; 64];
    (pair[8], pair[40]) = (Complex32::new(TOP, TOP), Complex32::new(-TOP, -TOP));
    let comb: Vec<_> =
        (0..4096).map(|n| Complex32::new(0.9, 0.9) * f32::from(n % 64 == 0)).collect();
    for alpha in [FRAC_PI_2, FRAC_PI_4] {
        let (error, overflows) = worst_error(&pair, alpha);
        assert!(error <= 4.0 && overflows == 0, "α = {alpha}: {error} LSB");
        let (error, overflows) = worst_error(&comb, alpha);
        assert!(error <= 4.0, "α = {alpha}: {error} LSB");
        assert_eq!(overflows, 0, "α = {alpha}");
    }
}

#[test]
fn overload_saturates_and_is_counted() {
    let (error, overflows) = worst_error(&[Complex32::new(-1.0, -1.0); 64], FRAC_PI_2);
    assert!(error <= 4.0, "{error} LSB");
    assert_eq!(overflows, 1);

    let desk = Desk::new();
    desk.write_samples(
        "loud.cf32",
        &[Complex32::new(1.5, -0.5), Complex32::new(0.0, 0.1)].repeat(4),
    );
    let json = desk.json("transform loud.cf32 -o out.cf32 --size 8", 0);
    assert!(json["overflows"].as_u64().unwrap() >= 4 && json["sqnr_db"].as_f64().unwrap() < 20.0);
}

#[test]
fn the_reference_board_undoes_itself_beyond_full_scale() {
    let desk = Desk::new();
    let input = noise(3, 128, 10.0);
    desk.write_samples("in.cf32", &input);
    desk.json("transform in.cf32 -o mid.cf32 --ocdm --board reference", 0);
    let json = desk.json("transform mid.cf32 -o out.cf32 --ocdm --board reference --inverse", 0);
    assert!(json["cycles"].is_null() && json["board"] == "reference");
    assert!(input.iter().zip(desk.read_samples("out.cf32")).all(|(a, b)| (a - b).norm() < 1e-5));
}

#[test]
fn bad_input_is_named_and_leaves_no_output() {
    let desk = Desk::new();
    desk.write("empty.cf32", []);
    desk.write("cut.cs16", random_bytes(4, 258));
    desk.write_samples("in.cs16", &noise(5, 100, -15.0));
    for (arguments, cause) in [
        ("missing.cf32 -o out.cf32", "missing.cf32"),
        ("empty.cf32 -o out.cf32", "empty.cf32"),
        ("cut.cs16 -o out.cf32", "middle of a sample"),
        ("in.cs16 -o out.cf32", "partial block"),
        ("in.cs16 -o out.cf32 --size 100", "not a transform size"),
        ("in.cs16 -o out.cf32 --alpha -1", "between 0 and π"),
        ("in.cs16 -o out.cf32 --board zed", "not a board"),
        ("in.cs16 -o in.cs16", "in.cs16"),
    ] {
        let json = desk.json(&format!("transform {arguments}"), 2);
        assert!(json["error"].as_str().unwrap().contains(cause), "{arguments}: {json}");
        assert!(!desk.path("out.cf32").exists());
    }
    assert_eq!(desk.read("in.cs16").len(), 400);
}
