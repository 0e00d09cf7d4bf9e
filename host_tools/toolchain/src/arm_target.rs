//! Rust's library for the Cortex-A9: from rustup, or built from source where rustup has none.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{At, Error, Result};
use crate::process::{announce, run};
use crate::{Program, sources};

/// The target that the ARM images are compiled for.
pub const TRIPLE: &str = "armv7a-none-eabihf";

/// The crates that make up a `no_std` target's library.
const LIBRARIES: [&str; 3] = ["libcore-", "liballoc-", "libcompiler_builtins-"];

/// The library's sources within a sysroot.
const LIBRARY_SOURCES: &str = "lib/rustlib/src/rust/library";

/// Succeeds if the compiler can build for [`TRIPLE`].
pub fn find() -> Result<()> {
    if sysroot()?.join("lib/rustlib").join(TRIPLE).join("lib").is_dir() {
        return Ok(());
    }
    Err(missing())
}

/// Installs the target if it is missing, and says so on standard error.
pub fn install() -> Result<()> {
    let sysroot = sysroot()?;
    if find().is_ok() {
        return Ok(());
    }
    announce("Installing", format!("Rust's {TRIPLE} target with rustup"));
    if tool("rustup", &["target", "add", TRIPLE]).is_ok() && find().is_ok() {
        return Ok(());
    }
    announce("Building", format!("the {TRIPLE} target from source, as rustup could not get it"));
    build_into(&sysroot).map_err(|error| {
        announce("Warning", error);
        missing()
    })
}

fn missing() -> Error {
    Error::Missing {
        what: format!("Rust's {TRIPLE} target"),
        remedy: format!("run `rustup target add {TRIPLE}`"),
    }
}

/// Runs a program in the project's root, where rustup picks the toolchain that will build it.
fn tool(program: &str, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(sources::root()?);
    run(program, command)
}

fn sysroot() -> Result<PathBuf> {
    Program::CARGO.find()?;
    // Any remarks from rustup come first.
    Ok(tool("rustc", &["--print", "sysroot"])?.lines().last().unwrap_or_default().into())
}

/// Finds the library's sources, or gets them from rustup, or from conda-forge into `scratch`.
fn library_sources(sysroot: &Path, scratch: &Path) -> Result<PathBuf> {
    let own = sysroot.join(LIBRARY_SOURCES);
    if own.is_dir() || tool("rustup", &["component", "add", "rust-src"]).is_ok() && own.is_dir() {
        return Ok(own);
    }
    let banner = tool("rustc", &["--version"])?;
    let version = banner.lines().last().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
    let prefix = scratch.join("rust-src");
    let mut fetch = Command::new("micromamba");
    fetch.args(["create", "--yes", "--no-deps", "--channel", "conda-forge", "--prefix"]);
    fetch.arg(&prefix).arg(format!("rust-src={version}"));
    run("fetching rust-src", fetch)?;
    Ok(prefix.join(LIBRARY_SOURCES))
}

fn build_into(sysroot: &Path) -> Result<()> {
    let scratch = tempfile::tempdir().at(std::env::temp_dir())?;
    let scratch = scratch.path();
    let manifest =
        "[package]\nname = \"empty\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]\n";
    fs::write(scratch.join("Cargo.toml"), manifest).at(scratch)?;
    fs::write(scratch.join("lib.rs"), "#![no_std]\n").at(scratch)?;

    let mut cargo = Program::CARGO.command(["build", "--release", "--target", TRIPLE])?;
    cargo
        .args(["--target-dir", "target", "-Zbuild-std=core,alloc"])
        .arg("-Zbuild-std-features=compiler-builtins-mem")
        .current_dir(scratch)
        .env("RUSTC", sysroot.join("bin/rustc"))
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_ENCODED_RUSTFLAGS", "-Zforce-unstable-if-unmarked\x1f-Cembed-bitcode=yes")
        .env("__CARGO_TESTS_ONLY_SRC_ROOT", library_sources(sysroot, scratch)?);
    run("building Rust's core library", cargo)?;

    // The target's folder appears whole, so that an interrupted copy is not taken for a target.
    let targets = sysroot.join("lib/rustlib");
    let staging = targets.join(format!("{TRIPLE}.partial"));
    fs::create_dir_all(staging.join("lib")).at(&staging)?;
    let built = scratch.join("target").join(TRIPLE).join("release/deps");
    for entry in fs::read_dir(&built).at(&built)?.flatten() {
        let name = entry.file_name();
        if LIBRARIES.iter().any(|library| name.to_string_lossy().starts_with(library)) {
            fs::copy(entry.path(), staging.join("lib").join(name)).at(&staging)?;
        }
    }
    fs::rename(&staging, targets.join(TRIPLE)).at(&staging)
}
