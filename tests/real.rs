//! Native frames as a real signal.

use num_complex::Complex64;

use crate::support::{Desk, noise, random_bytes};

fn sent(flags: &str) -> Desk {
    let desk = Desk::new();
    desk.write("message", random_bytes(1, 2500));
    desk.json(&format!("tx message -o sent.cf32 --real {flags}"), 0);
    desk
}

#[test]
fn real_frames_have_no_q_and_come_back_at_every_kind_of_size() {
    for symbol in ["--size 8", "--size 16", "", "--size 256 --used 200", "--size 1536 --window 9"] {
        let desk = sent(&format!("{symbol} --modulation 256qam --code none"));
        assert!(desk.read_samples("sent.cf32").iter().all(|sample| sample.im == 0.0));
        desk.json(&format!("rx sent.cf32 -o back --real {symbol}"), 0);
        assert_eq!(desk.read("back"), desk.read("message"), "{symbol}");
    }
}

#[test]
fn half_the_carriers_hold_data_and_every_part_of_a_frame_keeps_its_level() {
    let desk = sent("--size 256 --used 200");
    let frames = desk.json("rx sent.cf32 --real --size 256", 0);
    assert_eq!(frames["frames"][0]["bits_per_symbol"], 200);
    let signal = desk.read_samples("sent.cf32");
    // The short symbols, the long ones, the header's first, a training symbol and data.
    for start in [0, 768, 1344, 2624, 2944] {
        let power = signal[start..][..256].iter().map(|x| x.norm_sqr()).sum::<f32>() / 256.0;
        assert!((power * 64.0 - 1.0).abs() < 0.01, "{power} at {start}");
    }
    // DC and the guard band stay empty.
    for bin in [0, 101, 128] {
        let turned = |(n, x): (usize, &chirpline::files::Complex32)| {
            Complex64::from_polar(x.re.into(), std::f64::consts::TAU * (bin * n) as f64 / 256.0)
        };
        assert!(
            signal[2944..][..256].iter().enumerate().map(turned).sum::<Complex64>().norm() < 2e-3
        );
    }
}

#[test]
fn real_frames_survive_a_wire_and_a_radio_channel() {
    let desk = sent("--size 256");
    let signal = desk.read_samples("sent.cf32");
    let mut wire = noise(2, signal.len() + 1000, -27.0);
    for (n, sample) in signal.iter().enumerate() {
        wire[n + 333] -= sample;
        wire[n + 340] += sample * 0.4;
    }
    wire.iter_mut().for_each(|sample| sample.im = 0.0);
    desk.write_samples("wire.cf32", &wire);
    let radio = "--size 256 --paths 4 --snr 25 --cfo 2.3 --sto 77.4 --clock-ppm 20";
    desk.json(&format!("channel sent.cf32 -o radio.cf32 {radio}"), 0);
    for heard in ["wire", "radio"] {
        desk.json(&format!("rx {heard}.cf32 -o {heard} --real --size 256"), 0);
        assert_eq!(desk.read(heard), desk.read("message"));
    }
}

#[test]
fn what_cannot_be_real_is_refused_and_the_wrong_receiver_finds_nothing() {
    let desk = sent("");
    for flags in ["--ocdm", "--used 51", "--used 64", "--profile wifi"] {
        let refusal = desk.json(&format!("tx message -o no.cf32 --real {flags}"), 2);
        assert!(refusal["error"].as_str().unwrap().contains("--real"));
    }
    assert_eq!(desk.json("rx sent.cf32", 1)["frames_ok"], 0);
}
