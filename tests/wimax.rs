//! `tx` and `rx --profile wimax`. The standard's coding example is a test of the modem crate.

use std::f32::consts::TAU;

use chirpline::files::{Complex32, Reader};
use serde_json::Value;

use crate::boards::Virtual;
use crate::support::{Desk, random_bytes};

const PROFILES: [(&str, &str); 7] = [
    ("bpsk", "1/2"),
    ("qpsk", "1/2"),
    ("qpsk", "3/4"),
    ("16qam", "1/2"),
    ("16qam", "3/4"),
    ("64qam", "2/3"),
    ("64qam", "3/4"),
];

/// Makes sent.cf32, and returns its bytes.
fn send(desk: &Desk, bytes: usize, flags: &str) -> Vec<u8> {
    let sent = random_bytes(1, bytes);
    desk.write("in", &sent);
    assert_eq!(
        desk.json(&format!("tx in -o sent.cf32 --profile wimax {flags}"), 0)["overflows"],
        0
    );
    sent
}

fn hear(desk: &Desk, channel: &str, flags: &str) -> Value {
    desk.json(&format!("channel sent.cf32 -o heard.cs16 --size 256 {channel}"), 0);
    desk.json(&format!("rx heard.cs16 -o out --profile wimax {flags}"), 0)
}

#[test]
fn every_profile_and_guard_comes_through_echoes_an_offset_and_a_clock_error() {
    let desk = Desk::new();
    for (index, (modulation, code)) in PROFILES.into_iter().enumerate() {
        let prefix = 8 << (index % 4);
        let flags = format!("--cp {prefix} --modulation {modulation} --code {code}");
        let sent = send(&desk, 9000, &format!("{flags} --length 2037"));
        let paths = format!("--paths {} --seed {index}", prefix / 2);
        let channel = format!("{paths} --snr 35 --cfo 2.3 --sto 777.4 --clock-ppm 20");
        let result = hear(&desk, &channel, &format!("--cp {prefix} --bandwidth 3.5M"));
        assert!(desk.read("out") == sent, "{flags}");
        let first = &result["frames"][0];
        assert!(first["modulation"] == modulation && first["code"] == code);
        assert!((first["cfo_hz"].as_f64().unwrap() - 2.3 * 15_625.0).abs() < 50.0);
        assert!(first["start"].as_u64().unwrap().abs_diff(777) <= prefix / 4);
    }
}

#[test]
fn every_profile_comes_through_at_the_snr_that_the_standard_assumes() {
    let desk = Desk::new();
    let snrs = [6.4, 9.4, 11.2, 16.4, 18.2, 22.7, 24.4];
    for ((modulation, code), snr) in PROFILES.into_iter().zip(snrs) {
        let sent = send(&desk, 10_000, &format!("--modulation {modulation} --code {code}"));
        // The standard counts the noise in 200 of the 256 bins.
        hear(&desk, &format!("--snr {} --cfo -6.7 --sto 100.5 --clock-ppm -20", snr - 1.07), "");
        assert!(desk.read("out") == sent, "{modulation} {code}");
    }
}

#[test]
fn the_preamble_repeats_and_the_pilots_and_guard_carriers_are_in_place() {
    let desk = Desk::new();
    send(&desk, 500, "--guard 1/8");
    let samples = desk.read_samples("sent.cf32");
    let symbols: Vec<_> = samples.chunks(288).collect();
    for (symbol, period) in [(symbols[0], 64), (symbols[1], 128)] {
        assert!(symbol.iter().zip(&symbol[period..]).all(|(a, b)| (a - b).norm() < 1e-4));
        let powers = symbol[32..].iter().map(|sample| sample.norm_sqr());
        let mean = powers.clone().sum::<f32>() / 256.0;
        // Twice the power of 200 carriers at 1/8, and peaks 3 dB above that, as P_ALL is made for.
        assert!((mean * 64.0 * 256.0 / 400.0 - 1.0).abs() < 0.01);
        assert!(powers.fold(0.0, f32::max) < 2.01 * mean);
    }
    let bin = |symbol: usize, carrier: i32| -> Complex32 {
        let turn = |n: i32| Complex32::cis(-TAU * (n * carrier % 256) as f32 / 256.0);
        (0..).zip(&symbols[symbol][32..]).map(|(n, sample)| sample * turn(n) / 2.0).sum()
    };
    // The downlink's sequence begins with eleven ones, and then nine zeros.
    for (symbol, sign) in [(2, -1.0), (10, -1.0), (11, 1.0), (19, 1.0), (20, -1.0)] {
        for (carriers, value) in
            [([-88, -38, 63, 88], sign), ([-63, -13, 13, 38], -sign), ([-128, -101, 0, 101], 0.0)]
        {
            assert!(carriers.iter().all(|&carrier| (bin(symbol, carrier) - value).norm() < 0.01));
        }
    }
}

#[test]
fn the_bandwidth_gives_the_sample_rate() {
    let desk = Desk::new();
    desk.write("in", [1]);
    for (bandwidth, rate) in [
        ("3.5M", 4e6),
        ("3M", 3.44e6),
        ("10M", 11.52e6),
        ("5.5M", 6.32e6),
        ("8M", 9.12e6),
        ("2.1M", 2.4e6),
    ] {
        desk.json(&format!("tx in -o {bandwidth}.wav --profile wimax --bandwidth {bandwidth}"), 0);
        let file = Reader::open(&desk.path(&format!("{bandwidth}.wav")), None).unwrap();
        assert_eq!(file.sample_rate(), Some(rate));
    }
}

#[test]
fn a_cut_frame_fails_and_hides_none_of_those_that_follow() {
    let desk = Desk::new();
    let sent = send(&desk, 3000, "");
    let mut samples = desk.read_samples("sent.cf32");
    samples.drain(2000..12_000);
    desk.write_samples("cut.cf32", &samples);
    let result = desk.json("rx cut.cf32 -o out --profile wimax", 0);
    assert_eq!(result["frames"][0]["ok"], false);
    assert!(desk.read("out") == sent[1000..]);
}

#[test]
fn another_signal_gives_no_frame_and_another_profile_is_refused() {
    let desk = Desk::new();
    desk.write("in", random_bytes(1, 5000));
    for profile in ["--size 256", "--size 128", "--profile wifi"] {
        desk.json(&format!("tx in -o other.cf32 {profile}"), 0);
        let result = desk.json("rx other.cf32 --profile wimax", 1);
        assert!(result["error"].to_string().contains("no frame found"), "{result}");
    }
    let run = desk.run("tx in -o sent.cf32 --profile wimax --modulation 64qam --code 1/2");
    assert!(run.status == 2 && run.stderr.contains("64qam 2/3"), "{run:?}");
}

#[test]
fn the_virtual_board_sends_and_receives_the_same() {
    let desk = Desk::new();
    let Some(board) = Virtual::start(&desk, "") else { return };
    let sent = send(&desk, 1500, "--modulation 16qam");
    let flags = format!("--profile wimax --board {}", board.udp);
    desk.json(&format!("tx in -o board.cf32 --modulation 16qam {flags}"), 0);
    assert!(desk.read("board.cf32") == desk.read("sent.cf32"));
    let model = hear(&desk, "--paths 4 --snr 30 --cfo 2.3 --sto 500 --clock-ppm 20", "");
    assert_eq!(desk.json(&format!("rx heard.cs16 -o board {flags}"), 0)["frames"], model["frames"]);
    assert!(desk.read("board") == sent);
}
