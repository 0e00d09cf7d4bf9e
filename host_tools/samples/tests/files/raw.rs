//! Files with no header, whose names may be wrong.

use std::f32::consts::TAU;
use std::path::Path;

use chirpline_samples::{Complex32, Format, Reader, Writer};

use crate::common::{assert_refused, load, parse, signal, skip, written};

fn tone(level: f32) -> Vec<Complex32> {
    (0..2000).map(|n| Complex32::from_polar(level, TAU * 0.01237 * n as f32)).collect()
}

#[test]
fn an_empty_file_is_refused_in_every_format() {
    for format in Format::ALL {
        assert_refused(parse(&format!("a.{format}"), ""), "is empty");
    }
}

#[test]
fn a_cut_last_sample_is_named() {
    let words = "a.cs16 ends in the middle of a sample (4,098 bytes; a sample is 4)";
    assert_refused(parse("a.cs16", [0; 4098]), words);
    assert_refused(parse("a.cs16", [0; 4098]), "--format cs8");
    assert_refused(parse("a.cu8", [0; 7]), "keep its first 6 bytes");
}

#[test]
fn an_unknown_extension_lists_the_formats() {
    assert_refused(
        parse("a.bin", [0; 8]),
        "unknown extension .bin; pass --format with one of cf32",
    );
    assert_refused(parse("a", [0; 8]), "no extension");
    assert_refused(load("-".as_ref()), "standard input needs a sample format");
    assert_eq!(parse("A.CS8", [64, 192]).unwrap(), [Complex32::new(0.5, -0.5)]);
}

#[test]
fn a_missing_file_and_a_folder_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(load(&folder.path().join("a.bin")), "check the spelling");
    assert_refused(load(folder.path()), "not a folder");
}

#[test]
fn nan_is_found_at_its_sample_and_stays_an_error() {
    let mut bytes = written("a.cf32", &signal(9000));
    bytes[8 * 8999 + 4..].copy_from_slice(&f32::NAN.to_le_bytes());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut reader = Reader::open(file.path(), Some(Format::Cf32)).unwrap();
    assert_refused(reader.read_to_end(), "NaN at sample 8,999");
    assert_refused(reader.read_to_end(), "NaN at sample 8,999");
}

#[test]
fn integers_named_as_floats_are_refused_at_any_level() {
    for name in ["a.cs16", "a.cs8", "a.cu8", "a.cf64"] {
        for level in [0.02, 0.1, 0.5, 0.99] {
            let widened = |bytes: Vec<u8>| -> Vec<u8> {
                let values = bytes.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word) / 1.1);
                values.flat_map(f64::to_le_bytes).collect()
            };
            let bytes = written(name, &tone(level));
            let bytes = if name == "a.cf64" { widened(bytes) } else { bytes };
            assert_refused(parse("a.cf32", bytes), "seems to hold integers");
        }
    }
    assert_refused(parse("a.cf32", [5, 0, 9, 0].repeat(100)), "seems to hold integers");
    assert_refused(parse("a.cf32", written("a.cs16", &tone(0.001))), "seems to hold integers");
}

#[test]
fn floats_of_any_ordinary_level_are_taken_as_they_are() {
    for level in [0.0, 1e-12, 1.0, 32768.0, 2e9] {
        assert_eq!(parse("a.cf32", written("a.cf32", &tone(level))).unwrap(), tone(level));
    }
    let fading: Vec<_> = (0..9000).map(|n| Complex32::from(0.9f32.powi(n))).collect();
    assert_eq!(parse("a.cf32", written("a.cf32", &fading)).unwrap(), fading);
}

#[test]
fn another_format_under_a_raw_name_is_refused_unless_the_user_insists() {
    for format in ["cf32", "npy", "mat", "wav", "txt"] {
        let bytes = written(&format!("a.{format}"), &tone(0.3));
        assert_refused(parse("a.cs16", &bytes), &format!("--format {format}"));
    }
    let file = tempfile::NamedTempFile::with_suffix(".cs16").unwrap();
    std::fs::write(&file, written("a.cf32", &tone(0.3))).unwrap();
    assert_eq!(Reader::open(file.path(), Some(Format::Cs16)).unwrap().total_samples(), Some(4000));
}

#[test]
fn qpsk_at_half_scale_is_not_taken_for_floats() {
    let corner = |x: &Complex32| Complex32::new(x.re.signum(), x.im.signum()) / 2.0 + x / 64.0;
    let symbols: Vec<_> = signal(2000).iter().map(corner).collect();
    assert_eq!(parse("a.cs16", written("a.cs16", &symbols)).unwrap(), symbols);
}

#[test]
fn integers_round_to_even_and_saturate_with_a_count() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.cs8");
    let mut writer = Writer::create(&path, None, None).unwrap();
    let counts = [(0.5, 1.5), (-2.5, 127.4), (128.0, -128.0), (-1e9, -128.6)];
    writer.write(&counts.map(|(i, q)| Complex32::new(i, q) / 128.0)).unwrap();
    assert_eq!(writer.clipped(), 3);
    writer.finish().unwrap();
    assert_eq!(
        std::fs::read(path).unwrap(),
        [0, 2, -2, 127, 127, -128, -128, -128].map(i8::cast_unsigned)
    );
}

#[test]
fn no_real_recording_is_doubted() {
    let recordings = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/recordings");
    if !recordings.is_dir() {
        return skip("../shared/recordings");
    }
    let entries = ["wifi", "lte"].map(|name| recordings.join(name).read_dir().unwrap());
    let paths = entries.into_iter().flatten().map(|entry| entry.unwrap().path());
    let loaded =
        paths.filter(|path| Format::of_path(path).is_some()).map(|path| load(&path).unwrap());
    assert!(loaded.count() >= 21);
    assert_refused(load(&recordings.join("sigmf/logo.sigmf-meta")), "two channels of ri16_le");
    assert_refused(load(&recordings.join("sigmf/sdrangel.sigmf-meta")), "sdrangel.sigmf-data");
}

#[test]
fn integers_under_another_integer_name_are_doubted_and_under_their_own_are_not() {
    let formats = [Format::Cs16, Format::Cs8, Format::Cu8];
    let folder = tempfile::tempdir().unwrap();
    for (level, real) in [0.03, 0.4].into_iter().flat_map(|level| formats.map(|f| (level, f))) {
        for named in formats {
            let path = folder.path().join(format!("a.{named}"));
            std::fs::write(&path, written(&format!("a.{real}"), &tone(level))).unwrap();
            let likelier = Reader::open(&path, None).unwrap().likelier_format();
            assert_eq!(likelier, (real != named).then_some(real), "{real} at {level} as {named}");
        }
    }
}
