//! `chirpline analyse`, against closed forms.

use std::f64::consts::TAU;

use chirpline::files::Complex32;
use serde_json::Value;

use crate::support::{Desk, noise};

fn analysed(samples: &[Complex32], flags: &str) -> Value {
    let desk = Desk::new();
    desk.write_samples("in.cf32", samples);
    desk.json(&format!("analyse in.cf32 {flags}"), 0)
}

/// Tones, each of a frequency in bins of 1,024 and an amplitude.
fn tones(tones: &[(f64, f64)]) -> Vec<Complex32> {
    let tone = |n: usize, (bin, amplitude): (f64, f64)| {
        let angle = TAU * (bin * n as f64 / 1024.0).fract();
        Complex32::from_polar(amplitude as f32, angle as f32)
    };
    (0..70_656).map(|n| tones.iter().map(|&one| tone(n, one)).sum()).collect()
}

#[track_caller]
fn assert_near(found: &Value, exact: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - exact).abs() <= tolerance, "{found} is not {exact}");
}

#[test]
fn a_tone_has_the_hann_windows_spectrum() {
    let found = analysed(&tones(&[(100.0, 0.5)]), "--rate 1024k");
    // Two thirds of its power lie in its own bin of 1 kHz, and a sixth in each neighbour.
    for (bin, share) in [(99, 1.0 / 6.0), (100, 2.0 / 3.0), (101, 1.0 / 6.0_f64)] {
        assert_near(&found["spectrum"][512 + bin][0], bin as f64 * 1e3, 1e-6);
        assert_near(&found["spectrum"][512 + bin][1], 10.0 * (0.25 * share / 1e3).log10(), 1e-4);
    }
    assert_near(&found["bandwidth_hz"], 2940.0, 0.1);
    assert_near(&found["centre_hz"], 100e3, 0.1);
    assert_near(&found["papr_db"], 0.0, 1e-4);
}

#[test]
fn a_real_tone_is_one_sided_and_its_zeros_are_no_silence() {
    let mut signal = [0.5, 0.0, -0.5, 0.0].map(Complex32::from).repeat(1000);
    let found = analysed(&signal, "");
    assert_near(&found["centre"], 0.25, 1e-6);
    assert_near(&found["spectrum"][256][1], 10.0 * (0.125 * 1024.0 / 1.5_f64).log10(), 1e-4);
    assert!(found["real"] == true && found["bandwidth_hz"].is_null());
    signal.extend([Complex32::ZERO; 5000]);
    assert_near(&analysed(&signal, "")["papr_db"], 3.01, 0.01);
}

#[test]
fn leakage_is_that_of_the_louder_neighbour() {
    let signal = tones(&[(-30.0, 0.1), (30.0, 0.1), (-190.3, 1e-4), (215.0, 1e-3)]);
    let found = analysed(&signal, "--rate 1024 --channel-width 100 --channel-spacing 200");
    assert_near(&found["aclr_db"], 43.01, 0.01);
    assert_near(&found["adjacent"][0]["aclr_db"], 63.01, 0.01);
    assert_near(&found["adjacent"][1]["sampled"], 1.0, 1e-9);
}

#[test]
fn noise_fills_the_band_and_its_peaks_follow_rayleighs_law() {
    let signal = noise(1, 1 << 18, -20.0);
    for (block, db) in [(1, 3.0), (1, 7.0), (64, 7.0), (64, 8.0_f64)] {
        let found = analysed(&signal, &format!("--block {block}"));
        let exact = 1.0 - (1.0 - (-10f64.powf(db / 10.0)).exp()).powi(block);
        let deviation = (exact * f64::from(block) / signal.len() as f64).sqrt();
        assert_near(&found["ccdf"][(4.0 * db) as usize][1], exact, 4.0 * deviation + 0.02 * exact);
        assert_near(&found["bandwidth"], 0.99, 0.002);
        assert_near(&found["power_dbfs"], -20.0, 0.05);
        assert!(found["aclr_db"].is_null());
    }
}

#[test]
fn a_transmitters_signal_has_its_band_and_its_plots() {
    let desk = Desk::new();
    desk.write("message", crate::support::random_bytes(1, 3000));
    let sent = desk.json("tx message -o wifi.cf32 --profile wifi", 0);
    let flags = "--profile wifi --plot s.svg --plot-papr p.svg --csv s.csv";
    let found = desk.json(&format!("analyse wifi.cf32 {flags}"), 0);
    assert_near(&found["bandwidth_hz"], 16.6e6, 0.3e6);
    assert_near(&found["papr_db"], sent["papr_db"].as_f64().unwrap(), 0.01);
    assert!(found["aclr_db"].as_f64().unwrap() > 15.0);
    let text = |name| String::from_utf8(desk.read(name)).unwrap();
    assert!(text("s.svg").contains("MHz") && text("p.svg").contains("above the mean"));
    assert_eq!(text("s.csv").lines().count(), 1025);
}

#[test]
fn silence_has_no_measures_and_bad_input_leaves_no_file() {
    let silent = analysed(&[Complex32::ZERO; 100], "");
    assert!(["papr_db", "bandwidth", "aclr_db"].iter().all(|key| silent[key].is_null()));
    let desk = Desk::new();
    desk.write_samples("in.cf32", &noise(1, 100, -20.0));
    desk.write_samples("few.cf32", &noise(1, 15, -20.0));
    desk.json("analyse few.cf32 --plot no.svg", 2);
    for flags in ["--segment 15", "--percent 100", "--channel-width 5M", "--plot-papr no.gif"] {
        desk.json(&format!("analyse in.cf32 --plot no.svg {flags}"), 2);
    }
    assert!(!desk.path("no.svg").exists());
}
