//! What the tests share.

use std::path::Path;

use chirpline_samples::{Complex32, Reader, Result, Writer};
use proptest::test_runner::{Config, RngSeed};

pub const RATE: f64 = 1.92e6;

/// 8-bit values, which every format holds exactly. peers.py makes the same.
pub fn signal(len: usize) -> Vec<Complex32> {
    let value = |count: usize| (count as f32 - 128.0) / 128.0;
    (0..len).map(|n| Complex32::new(value(37 * n % 256), value((101 * n + 7) % 251))).collect()
}

pub fn save(path: &Path, samples: &[Complex32], rate: Option<f64>) {
    let mut writer = Writer::create(path, None, rate).unwrap();
    writer.write(samples).unwrap();
    writer.finish().unwrap();
}

pub fn load(path: &Path) -> Result<Vec<Complex32>> {
    Reader::open(path, None)?.read_to_end()
}

/// The samples of a file called `name` that holds `bytes`.
pub fn parse(name: &str, bytes: impl AsRef<[u8]>) -> Result<Vec<Complex32>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    load(&folder.path().join(name))
}

/// The bytes of a file called `name` that holds `samples`.
pub fn written(name: &str, samples: &[Complex32]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    save(&folder.path().join(name), samples, Some(RATE));
    std::fs::read(folder.path().join(name)).unwrap()
}

/// Holds that `result` is an error with a fix, and that message or fix has the `words`.
#[track_caller]
pub fn assert_refused<T>(result: Result<T>, words: &str) {
    let Err(error) = result else { panic!("accepted, in place of: {words}") };
    let said = format!("{error}; {}", error.help().expect("a fix"));
    assert!(said.contains(words), "`{words}` is not in: {said}");
}

/// Skips a test that lacks a tool or a file, except in CI.
pub fn skip(missing: &str) {
    assert!(std::env::var_os("CI").is_none(), "CI needs {missing}");
    eprintln!("skipped: needs {missing}");
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
