//! Gives the linker the memory map, and defmt its level.

use std::path::PathBuf;
use std::{env, fs, io};

const MEMORY_MAP: &str = "../../linker/app.x";

fn main() -> io::Result<()> {
    // cortex-a-rt's script includes the map under this name.
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::copy(MEMORY_MAP, out.join("memory.x"))?;
    println!("cargo::rerun-if-changed={MEMORY_MAP}");
    println!("cargo::rustc-link-search={}", out.display());
    for argument in ["-Tlink.x", "-Tdefmt.x", "--build-id=sha1"] {
        println!("cargo::rustc-link-arg-bins={argument}");
    }

    println!("cargo::rerun-if-env-changed=DEFMT_LOG");
    println!("cargo::rustc-env=DEFMT_LOG={}", env::var("DEFMT_LOG").unwrap_or("debug".into()));
    Ok(())
}
