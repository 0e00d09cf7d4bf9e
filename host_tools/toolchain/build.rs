//! Makes a binary that may outlive its checkout carry the project's sources.
//!
//! A development build carries nothing and reads the checkout, so that an edit elsewhere in the
//! project does not rebuild this crate and all that depends on it.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

#[path = "src/listing.rs"]
mod listing;

/// The folders and files from which everything can be built.
const CARRIED: &[&str] = &[
    ".cargo",
    "Cargo.lock",
    "Cargo.toml",
    "bitstream",
    "boards",
    "firmware",
    "host_tools",
    "linker",
    "pac",
    "tests",
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let manifest = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let root = manifest.ancestors().nth(2).ok_or("this crate is not in its workspace")?;
    let fetched_by_cargo = env::var_os("CARGO_HOME").is_some_and(|home| root.starts_with(home));

    let mut origin = String::new();
    if env::var("PROFILE")? == "release" || fetched_by_cargo {
        origin.push_str("Origin::Carried(&[\n");
        for name in listing::files_under(root, CARRIED)? {
            writeln!(origin, "({name:?}, include_bytes!({:?})),", root.join(&name))?;
        }
        origin.push_str("])");
        for part in CARRIED.iter().map(|part| root.join(part)).filter(|part| part.exists()) {
            println!("cargo::rerun-if-changed={}", part.display());
        }
    } else {
        write!(origin, "Origin::Checkout({root:?})")?;
        println!("cargo::rerun-if-changed=build.rs");
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("origin.rs"), origin)?)
}
