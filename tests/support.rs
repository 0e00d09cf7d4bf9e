//! Runs the program as a user would, in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use chirpline::files::{Complex32, Reader, Writer};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Normal};
use serde_json::Value;
use tempfile::TempDir;

/// An empty folder to work in.
pub struct Desk(TempDir);

/// How a run ended.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The program with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_chirpline"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env("XDG_STATE_HOME", self.path("state"))
            .env_remove("CHIRPLINE_BOARD");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs with `--json`, expects this exit status, and returns the object.
    #[track_caller]
    pub fn json(&self, arguments: &str, status: i32) -> Value {
        let run = self.run(&format!("{arguments} --json"));
        assert_eq!(run.status, status, "chirpline {arguments}\n{}", run.stderr);
        serde_json::from_slice(&run.stdout).unwrap()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn write_samples(&self, name: &str, samples: &[Complex32]) {
        let mut writer = Writer::create(&self.path(name), None, None).unwrap();
        writer.write(samples).unwrap();
        writer.finish().unwrap();
    }

    pub fn read_samples(&self, name: &str) -> Vec<Complex32> {
        read_samples(&self.path(name))
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Self {
            status: output.status.code().expect("ended by a signal"),
            stdout: output.stdout,
            stderr,
        }
    }
}

pub fn read_samples(path: &Path) -> Vec<Complex32> {
    Reader::open(path, None).unwrap().read_to_end().unwrap()
}

/// Complex Gaussian noise with this power relative to full scale.
pub fn noise(seed: u64, samples: usize, dbfs: f32) -> Vec<Complex32> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let part = Normal::new(0.0, (10f32.powf(dbfs / 10.0) / 2.0).sqrt()).unwrap();
    (0..samples)
        .map(|_| Complex32::new(part.sample(&mut random), part.sample(&mut random)))
        .collect()
}

pub fn random_bytes(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

/// The start and the payload of each good frame in the result of `rx`.
pub fn good_frames(result: &Value) -> Vec<(u64, String)> {
    let frames = result["frames"].as_array().unwrap().iter().filter(|frame| frame["ok"] == true);
    frames
        .map(|frame| (frame["start"].as_u64().unwrap(), frame["payload"].as_str().unwrap().into()))
        .collect()
}

pub fn silence(samples: usize) -> Vec<Complex32> {
    vec![Complex32::ZERO; samples]
}
