//! Chooses the board's settings, and gives the run-time crate the loader's memory map.

use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("../..");
    let hardware = env::var("CHIRPLINE_HARDWARE").unwrap_or_else(|_| "zedboard".into());
    let settings = root.join("boards").join(hardware).join("ps.rs");
    println!("cargo::rerun-if-env-changed=CHIRPLINE_HARDWARE");
    println!("cargo::rustc-env=BOARD_SETTINGS={}", settings.display());

    let (map, out) = (root.join("linker/fsbl.x"), PathBuf::from(env::var("OUT_DIR")?));
    fs::copy(&map, out.join("memory.x"))?;
    println!("cargo::rerun-if-changed={}", map.display());
    println!("cargo::rustc-link-search={}", out.display());
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
