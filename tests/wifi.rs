//! 802.11a, against recordings, the standard's worked example and Wireshark.

use std::collections::BTreeSet;
use std::process::Command;

use chirpline::files::Complex32;
use chirpline_toolchain::{Program, or_skip};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::boards::Virtual;
use crate::recordings;
use crate::support::{Desk, good_frames, noise, random_bytes, read_samples, silence};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Finds a listed frame in a result, and holds its estimates against the listed ones.
fn find<'a>(result: &'a Value, listed: &Value) -> &'a Value {
    let near = |frame: &&Value| (number(&frame["start"]) - number(&listed["start"])).abs() <= 2.0;
    let frame = result["frames"]
        .as_array()
        .unwrap()
        .iter()
        .find(near)
        .unwrap_or_else(|| panic!("missed {listed}"));
    let payload = hex::decode(frame["payload"].as_str().unwrap()).unwrap();
    assert_eq!(hex::encode(Sha256::digest(payload)), listed["sha256"], "{listed}");
    assert_eq!((&frame["rate_mbps"], &frame["length"]), (&listed["rate_mbps"], &listed["length"]));
    assert!(
        (number(&frame["cfo_hz"]) - number(&listed["cfo_hz"])).abs() < 1500.0,
        "{frame} for {listed}"
    );
    if let Some(snr) = listed["snr_db"].as_f64().filter(|&snr| snr < 50.0) {
        assert!((number(&frame["snr_db"]) - snr).abs() < 1.5, "{frame} for {listed}");
    }
    frame
}

/// Ten frames at 24 Mbit/s, and what `rx` makes of them.
fn ten_frames(desk: &Desk) -> (Vec<Complex32>, Vec<(u64, String)>) {
    desk.write("message", random_bytes(1, 10 * 996));
    desk.json("tx message -o clean.cf32 --profile wifi --mbps 24", 0);
    let frames = good_frames(&desk.json("rx clean.cf32 --profile wifi", 0));
    assert_eq!(frames.len(), 10);
    (desk.read_samples("clean.cf32"), frames)
}

fn payloads(frames: Vec<(u64, String)>) -> Vec<String> {
    frames.into_iter().map(|(_, payload)| payload).collect()
}

#[test]
fn every_listed_frame_of_every_recording_is_received() {
    let Some(recordings) = recordings::of_profile("wifi") else { return };
    let (desk, mut rates) = (Desk::new(), BTreeSet::new());
    for (file, answer) in recordings {
        let listed = answer["frames"].as_array().unwrap();
        let result =
            desk.json(&format!("rx {} --profile wifi", file.display()), listed.is_empty().into());
        for listed in listed {
            assert_eq!(find(&result, listed)["ok"], true);
            rates.insert(listed["rate_mbps"].as_u64().unwrap());
        }
        let bad = answer["bad_fcs"].as_array().cloned().unwrap_or_default();
        assert!(bad.iter().all(|listed| find(&result, listed)["ok"] == false));
        assert_eq!(result["frames_lost"], bad.len(), "{file:?}");
        assert!(result["frames_foreign"].as_u64() >= answer["ht_frames"].as_u64(), "{file:?}");
    }
    assert_eq!(Vec::from_iter(rates), [6, 9, 12, 18, 24, 36, 48, 54]);
}

#[test]
fn the_virtual_board_makes_the_same_of_every_recording() {
    let (desk, Some(recordings)) = (Desk::new(), recordings::of_profile("wifi")) else { return };
    let Some(board) = Virtual::start(&desk, "") else { return };
    for (file, answer) in recordings {
        let status = answer["frames"].as_array().unwrap().is_empty().into();
        let command = format!("rx {} --profile wifi", file.display());
        let on_board = desk.json(&format!("{command} --board {}", board.udp), status);
        assert_eq!(on_board["frames"], desk.json(&command, status)["frames"], "{file:?}");
    }
}

#[test]
fn the_transmitter_makes_the_worked_example_of_the_standard() {
    let (desk, Some(folder)) = (Desk::new(), recordings::folder()) else { return };
    let psdu = folder.join("wifi/annex_g_psdu.bin");
    desk.json(
        &format!(
            "tx {} -o g.cf32 --profile wifi --mbps 36 --raw --scrambler 1011101",
            psdu.display()
        ),
        0,
    );
    let (ours, table) =
        (desk.read_samples("g.cf32"), read_samples(&folder.join("wifi/annex_g_36mbps.cf32")));
    assert_eq!(ours.len(), table.len());
    // The table has three decimals.
    for (index, miss) in ours.iter().zip(table).map(|(ours, table)| ours - table).enumerate() {
        assert!(miss.re.abs().max(miss.im.abs()) < 0.00056, "sample {index} is off by {miss}");
    }
}

#[test]
fn wireshark_reads_the_capture_and_agrees_with_each_checksum() {
    let (desk, Some(folder)) = (Desk::new(), recordings::folder()) else { return };
    let Some(tshark) = or_skip(Program::TSHARK.find()) else { return };
    for (file, status) in [("cable_36mbps.cs16", 0), ("annex_g_36mbps.cf32", 1)] {
        let file = folder.join("wifi").join(file);
        let result =
            desk.json(&format!("rx {} --profile wifi --pcap out.pcap", file.display()), status);
        let fields =
            "-o wlan.check_checksum:TRUE -T fields -e radiotap.datarate -e wlan.fcs.status -r";
        let read = Command::new(&tshark)
            .args(fields.split(' '))
            .arg(desk.path("out.pcap"))
            .output()
            .unwrap();
        let line =
            |frame: &Value| format!("{}\t{}\n", frame["rate_mbps"], u8::from(frame["ok"] == true));
        let expected: String = result["frames"].as_array().unwrap().iter().map(line).collect();
        assert_eq!(String::from_utf8_lossy(&read.stdout), expected);
    }
}

#[test]
fn every_rate_comes_through_echoes_an_offset_and_a_clock_error() {
    let (desk, message) = (Desk::new(), random_bytes(2, 9000));
    desk.write("message", &message);
    let tap = |re, im| Complex32::new(re, im);
    desk.write_samples(
        "taps.cf32",
        &[tap(0.4, 0.2), tap(1.0, 0.0), tap(0.0, 0.0), tap(-0.1, 0.3), tap(0.1, 0.0)],
    );
    for mbps in [6, 9, 12, 18, 24, 36, 48, 54] {
        desk.json(&format!("tx message -o a.cf32 --profile wifi --mbps {mbps} --length 4095"), 0);
        desk.json("channel a.cf32 -o b.cf32 --taps taps.cf32 --snr 32 --cfo 2.3 --sto 211.6 --clock-ppm -40", 0);
        let result = desk.json("rx b.cf32 -o back --profile wifi", 0);
        assert!(desk.read("back") == message, "{mbps} Mbit/s");
        assert!((number(&result["frames"][0]["cfo_hz"]) - 2.3 * 312_500.0).abs() < 500.0);
    }
}

#[test]
fn nine_frames_in_ten_come_through_at_the_stated_sensitivity() {
    let desk = Desk::new();
    desk.write("message", random_bytes(3, 100 * 996));
    for (mbps, snr) in [(6, 5), (54, 22)] {
        desk.json(&format!("tx message -o a.cs16 --profile wifi --mbps {mbps}"), 0);
        desk.json(&format!("channel a.cs16 -o b.cs16 --snr {snr} --cfo 0.3"), 0);
        let good = good_frames(&desk.json("rx b.cs16 --profile wifi", 0)).len();
        assert!(good >= 90, "{good} of 100 at {mbps} Mbit/s");
    }
}

#[test]
fn a_dc_offset_as_strong_as_the_frames_changes_nothing() {
    let desk = Desk::new();
    let (clean, frames) = ten_frames(&desk);
    let padded = [silence(500_000), clean, silence(500_000)].concat();
    let offset = Complex32::from_polar(0.113, 1.0);
    let dirty = padded
        .iter()
        .zip(noise(4, padded.len(), -49.0))
        .map(|(signal, noise)| signal + noise + offset);
    let dirty: Vec<_> = dirty.collect();
    let peak = dirty.iter().map(|x| x.re.abs().max(x.im.abs())).fold(0.0, f32::max);
    desk.write_samples("dirty.cs8", &dirty.iter().map(|x| x * 0.5 / peak).collect::<Vec<_>>());
    let result = desk.json("rx dirty.cs8 --profile wifi", 0);
    assert_eq!(payloads(good_frames(&result)), payloads(frames));
    assert_eq!(result["frames"].as_array().unwrap().len(), 10);
}

#[test]
fn level_clipping_imbalance_and_a_glitch_change_nothing() {
    let desk = Desk::new();
    let (clean, frames) = ten_frames(&desk);
    type Distortion = fn(usize, Complex32) -> Complex32;
    let receivers: [(&str, Distortion); 5] = [
        ("faint", |_, x| x * 1e-7),
        ("loud", |_, x| x * 30_000.0),
        ("clipped", |_, x| Complex32::new(x.re.clamp(-0.16, 0.16), x.im.clamp(-0.16, 0.16))),
        ("3 dB and 20° out of balance", |_, x| {
            Complex32::new(x.re, 1.41 * (0.94 * x.im + 0.34 * x.re))
        }),
        ("glitch", |n, x| if n == 7200 { Complex32::new(1e6, 0.0) } else { x }),
    ];
    for (name, receiver) in receivers {
        desk.write_samples(
            "in.npy",
            &clean.iter().enumerate().map(|(n, &x)| receiver(n, x)).collect::<Vec<_>>(),
        );
        assert_eq!(good_frames(&desk.json("rx in.npy --profile wifi", 0)), frames, "{name}");
    }
}

#[test]
fn a_cut_frame_hides_none_of_those_that_follow() {
    let desk = Desk::new();
    desk.write("long", random_bytes(5, 996));
    desk.write("short", random_bytes(6, 5 * 16));
    desk.json("tx long -o long.cf32 --profile wifi", 0);
    desk.json("tx short -o short.cf32 --profile wifi --length 20", 0);
    desk.write_samples(
        "in.cf32",
        &[&desk.read_samples("long.cf32")[..720], &silence(400), &desk.read_samples("short.cf32")]
            .concat(),
    );
    let result = desk.json("rx in.cf32 -o back --profile wifi", 0);
    assert_eq!((&result["frames"][0]["ok"], &result["frames_lost"]), (&false.into(), &1.into()));
    assert_eq!(desk.read("back"), desk.read("short"));
}

#[test]
fn a_frame_is_found_however_much_of_its_short_field_is_gone() {
    let desk = Desk::new();
    desk.write("message", random_bytes(7, 30));
    desk.json("tx message -o frame.cf32 --profile wifi --mbps 12", 0);
    let frame = desk.read_samples("frame.cf32");
    // Each cut comes straight behind a signal that is 12 dB stronger.
    let cuts = (0..=160).map(|cut| [&noise(cut as u64, 300, -7.0), &frame[cut..]].concat());
    desk.write_samples("in.cf32", &cuts.flatten().collect::<Vec<_>>());
    assert_eq!(good_frames(&desk.json("rx in.cf32 --profile wifi", 0)).len(), 161);
}

#[test]
fn swapped_i_and_q_are_named_as_the_cause() {
    let desk = Desk::new();
    let swapped: Vec<_> = ten_frames(&desk).0.iter().map(|x| Complex32::new(x.im, x.re)).collect();
    desk.write_samples("in.cf32", &swapped);
    let result = desk.json("rx in.cf32 -o back --profile wifi", 1);
    assert!(
        result["error"].as_str().unwrap().contains("I and Q exchanged there are 10"),
        "{result}"
    );
    assert!(!desk.path("back").exists());
}

#[test]
fn an_empty_part_is_named_as_the_cause() {
    let desk = Desk::new();
    let parts: Vec<_> = noise(1, 5000, -20.0).iter().map(|x| x.re).collect();
    for (unit, empty) in [(Complex32::ONE, "Q"), (Complex32::I, "I")] {
        desk.write_samples("in.cf32", &parts.iter().map(|part| unit * part).collect::<Vec<_>>());
        let result = desk.json("rx in.cf32 --profile wifi", 1);
        let cause = format!("real-only, as {empty} is always zero");
        assert!(result["error"].as_str().unwrap().contains(&cause), "{result}");
    }
}
