//! What the fuzz targets share.

mod model;
mod profiles;

use std::fs;
use std::path::{Path, PathBuf};

pub use model::{MEMORY, run_on_model};
pub use profiles::{FORMAT, NUMEROLOGY, Profile, profiles};

/// A folder under tests/fuzz, made if it is missing.
pub fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Puts inputs into a target's corpus, which libFuzzer reads once the target has started.
pub fn sow(target: &str, seeds: impl IntoIterator<Item = Vec<u8>>) {
    let corpus = folder(&format!("corpus/{target}"));
    for (number, seed) in seeds.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}
