//! SigMF, WAV and MATLAB files as recorders make them, built here byte by byte.

use std::fs;

use chirpline_samples::{Complex32, Reader, Result, refuse_overwrite};
use serde_json::{Value, json};

use crate::common::{assert_refused, load, parse, signal, written};

fn recording(global: Value, captures: Value, data: &[u8]) -> Result<Vec<Complex32>> {
    let folder = tempfile::tempdir().unwrap();
    let data_name = global["core:dataset"].as_str().unwrap_or("a.sigmf-data");
    fs::write(folder.path().join(data_name), data).unwrap();
    let metadata = json!({ "global": global, "captures": captures });
    fs::write(folder.path().join("a.sigmf-meta"), format!("\u{feff}{metadata}")).unwrap();
    load(&folder.path().join("a.sigmf-meta"))
}

#[test]
fn sigmf_headers_and_trailing_bytes_are_not_samples() {
    let bytes = written("a.cs16", &signal(9000));
    let (first, second) = bytes.split_at(4 * 4321);
    let data = [&[0x7f; 22], first, &[0x7f; 22], second, &[0x7f; 10]].concat();
    for (offset, from) in [(0, 0), (1000, 1000), (1000, 0)] {
        let global = json!({
            "core:datatype": "ci16_le", "core:dataset": "capture.dat",
            "core:trailing_bytes": 10, "core:offset": offset,
        });
        let captures = json!([
            { "core:sample_start": from, "core:header_bytes": 22 },
            { "core:sample_start": from + 100 },
            { "core:sample_start": from + 4321, "core:header_bytes": 22.0 },
        ]);
        assert!(recording(global.clone(), captures.clone(), &data).unwrap() == signal(9000));
        assert_refused(recording(global, captures, &data[..4000]), "beyond the end");
    }
}

#[test]
fn sigmf_metadata_cannot_name_data_in_another_folder() {
    let elsewhere = tempfile::tempdir().unwrap();
    let absolute = elsewhere.path().join("raw.cs8");
    let relative = std::path::Path::new("..").join(elsewhere.path().file_name().unwrap());
    for path in [absolute, relative.join("raw.cs8")] {
        let global = json!({ "core:datatype": "ci8", "core:dataset": path });
        assert_refused(recording(global, json!([]), &[1, 2]), "its name alone");
    }
}

#[test]
fn sigmf_data_must_match_its_checksum() {
    // `printf abcd | sha512sum`
    let sum = "d8022f2060ad6efd297ab73dcc5355c9b214054b0d1776a136a669d26a7d3b14\
               f73aa0d0ebff19ee333368f0164b6419a96da49e3e481753e7e96b716bdccb6f";
    let global = json!({ "core:datatype": "ci8", "core:sha512": sum.to_uppercase() });
    assert_eq!(recording(global.clone(), json!([]), b"abcd").unwrap().len(), 2);
    assert_refused(recording(global, json!([]), b"abce"), "core:sha512");
}

#[test]
fn sdrangel_fills_24_of_32_bits() {
    let data = [1 << 22, -(1 << 23)].map(i32::to_le_bytes).concat();
    let global =
        json!({ "core:datatype": "ci32_le", "core:version": "0.0.2", "sdrangel:rx_bits": 24 });
    let samples = recording(global, json!([{ "core:length": 1 }]), &data).unwrap();
    assert_eq!(samples, [Complex32::new(0.5, -1.0)]);
}

#[test]
fn sigmf_that_is_not_one_complex_channel_says_what_it_is() {
    for (global, words) in [
        (json!({ "core:datatype": "rf32_le" }), "real-only"),
        (json!({ "core:datatype": "ri16_le", "core:num_channels": 2 }), "to ci16_le"),
        (json!({ "core:datatype": "ci8", "core:num_channels": 4 }), "4 channels"),
        (json!({ "core:datatype": "complex64" }), "unknown datatype"),
        (json!({ "core:datatype": "ci8", "core:metadata_only": true }), "metadata only"),
        (json!({ "core:datatype": "cf32_le" }), "correct core:datatype"),
        (json!({}), "missing field `core:datatype`"),
    ] {
        assert_refused(recording(global, json!([]), &[1, 0].repeat(16)), words);
    }
}

#[test]
fn no_file_of_a_sigmf_input_may_be_an_output() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    let metadata = json!({ "global": { "core:datatype": "ci8", "core:dataset": "raw.cs8" } });
    fs::write(at("a.sigmf-meta"), metadata.to_string()).unwrap();
    fs::write(at("raw.cs8"), [0, 0]).unwrap();
    assert_eq!(Reader::open(&at("a.sigmf"), None).unwrap().total_samples(), Some(1));
    for output in ["a.sigmf-data", "raw.cs8"] {
        assert_refused(refuse_overwrite(&[&at("a.sigmf-meta")], &[&at(output)]), "would overwrite");
    }
    assert_refused(
        refuse_overwrite(&[], &[&at("b.sigmf-meta"), &at("b.sigmf-data")]),
        "two outputs",
    );
    refuse_overwrite(&[&at("a.sigmf-meta")], &[&at("b.sigmf-meta")]).unwrap();
}

fn chunk(id: &[u8], claimed: u32, body: &[u8]) -> Vec<u8> {
    [id, &claimed.to_le_bytes(), body].concat()
}

fn wav_format(tag: u16, bits: u16, extension: &[u8]) -> Vec<u8> {
    let fields = [tag, 2, 48_000, 0, 0, 0, bits / 4, bits].map(u16::to_le_bytes).concat();
    chunk(b"fmt ", 16 + extension.len() as u32, &[&fields, extension].concat())
}

fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    let body = [&b"WAVE"[..], &chunks.concat()].concat();
    chunk(b"RIFF", body.len() as u32, &body)
}

#[test]
fn an_8_bit_wav_is_unsigned() {
    let wav = riff(&[wav_format(1, 8, &[]), chunk(b"data", 4, &[128, 0, 255, 192])]);
    assert_eq!(parse("a.wav", wav).unwrap(), parse("a.cs8", [0, 128, 127, 64]).unwrap());
}

#[test]
fn wav_from_sdr_programs_and_pipes_is_read() {
    let data = written("a.cs16", &signal(100));
    let (pcm, extra) = (wav_format(1, 16, &[]), chunk(b"auxi", 3, &[9, 9, 9, 0]));
    let extension = [&[22, 0, 16, 0, 3, 0, 0, 0, 1, 0][..], &[0; 14]].concat();
    let long_lengths = chunk(b"ds64", 24, &[0, 400, 100].map(u64::to_le_bytes).concat());
    let open_ended = |id, len, before: &[u8], after: &[u8]| {
        chunk(id, len, &[b"WAVE", before, &pcm, &chunk(b"data", len, &data), after].concat())
    };
    for wav in [
        riff(&[pcm.clone(), extra.clone(), chunk(b"data", 400, &data), extra.clone()]),
        riff(&[wav_format(0xfffe, 16, &extension), chunk(b"data", 400, &data)]),
        open_ended(b"RF64", u32::MAX, &long_lengths, &extra),
        open_ended(b"RIFF", 0, &[], &[]),
        open_ended(b"RIFF", 0x7fff_f000, &[], &[]),
        open_ended(b"RIFF", u32::MAX, &[], &[]),
    ] {
        assert_eq!(parse("a.wav", wav).unwrap(), signal(100));
    }
    assert_refused(parse("a.wav", riff(&[pcm.clone(), chunk(b"data", 0, &[]), extra])), "is empty");
    assert_refused(parse("a.wav", riff(&[pcm, chunk(b"data", 800, &data)])), "cut short");
    assert_refused(parse("a.wav", riff(&[wav_format(7, 8, &[])])), "compressed");
}

#[test]
fn matlab_7_3_gets_the_way_to_save_it() {
    let head = format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file");
    assert_refused(parse("a.mat", &head), "MATLAB 7.3");
    assert_refused(parse("a.mat", &head), "'-v7'");
    assert_refused(parse("a.mat", "# Created by Octave 8.4.0\n"), "'-v7'");
}

#[test]
fn matlab_doubles_packed_as_integers_keep_their_values() {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let file = [
        format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes(),
        words(&[14, 56, 6, 8, 0x806, 0, 5, 8, 1, 2]),
        words(&[0x0001_0001, 0x7800_0000]),
        words(&[0x0002_0002, 0x01c8_0000]),
        words(&[0x0004_0003, 0xffff_0100]),
    ];
    let expected = [Complex32::new(1.0, -1.0), Complex32::new(200.0, 256.0)];
    assert_eq!(parse("a.mat", file.concat()).unwrap(), expected);
}
