//! The RTL under test.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

use chirpline_verilated::{Error, RtlFabric, Simulation, build};

pub fn directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../rtl")
}

/// Says that a test is skipped, which CI does not allow.
fn skip(missing: &str) {
    assert!(std::env::var_os("CI").is_none(), "{missing} is not installed");
    eprintln!("skipped: {missing} is not installed");
}

/// Runs Yosys quietly in a `folder` of bitstream/, or gives `None` if the test must be skipped.
pub fn yosys(folder: &str, arguments: &[&str]) -> Option<Output> {
    let mut yosys = Command::new("yosys");
    match yosys.current_dir(directory().with_file_name(folder)).arg("-q").args(arguments).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            skip("Yosys");
            None
        }
        result => Some(result.unwrap()),
    }
}

/// A fabric just out of reset, or `None` if the test must be skipped.
pub fn simulation(seed: u64) -> Option<Simulation> {
    static LIBRARY: LazyLock<Result<PathBuf, Error>> = LazyLock::new(|| {
        // Where the virtual board keeps its own, so that one build serves both.
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("verilated");
        build(&directory(), &cache, false)
    });
    match &*LIBRARY {
        Ok(library) => Some(Simulation::load(library, seed).unwrap()),
        Err(Error::NoVerilator(cause)) if cause.kind() == ErrorKind::NotFound => {
            skip("Verilator");
            None
        }
        Err(error) => panic!("{error}"),
    }
}

/// The same, ready for jobs.
pub fn fabric(seed: u64) -> Option<RtlFabric> {
    Some(RtlFabric::new(simulation(seed)?).unwrap())
}
