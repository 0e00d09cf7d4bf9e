//! The two ARM images.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::Result;
use crate::process::{announce, run};
use crate::store::{self, Product};
use crate::{Hardware, Program, arm_target, sources};

/// What the images are built from.
const INPUTS: &[&str] = &[".cargo", "Cargo.lock", "Cargo.toml", "firmware", "linker", "pac"];

/// The Cargo profile of the images.
const PROFILE: &str = "firmware";

/// The variable that tells the loader's build script which folder under boards/ to use.
pub const HARDWARE_VARIABLE: &str = "CHIRPLINE_HARDWARE";

/// The application's ELF, built now if its sources have changed.
pub fn firmware() -> Result<PathBuf> {
    app_binary("chirpline-app")
}

/// The application as a Cortex-A9 without NEON would need it, to measure what NEON gains.
pub fn firmware_without_neon() -> Result<PathBuf> {
    const FLAGS: &str = "-Ctarget-cpu=cortex-a9 -Ctarget-feature=-neon --cfg without_neon";
    Product::new("without-neon", "elf", INPUTS)?.find_or(|_| {
        announce("Building", "the firmware without NEON");
        // A folder of its own, or these flags and the usual ones would undo each other's work.
        let target = sources::target_directory()?.join("without-neon");
        let mut cargo = cargo_in(&target, "build")?;
        cargo.env("RUSTFLAGS", FLAGS);
        build_in(&target, "chirpline-app", "chirpline-app", cargo)
    })
}

/// The ELF of any binary in the application's package, such as those that fail on purpose.
pub fn app_binary(name: &str) -> Result<PathBuf> {
    Product::new(name, "elf", INPUTS)?.find_or(|_| {
        announce("Building", format!("the firmware ({name})"));
        build("chirpline-app", name, arm_cargo("build")?)
    })
}

/// The first-stage loader's ELF for `hardware`, built now if its sources have changed.
pub fn loader(hardware: &Hardware) -> Result<PathBuf> {
    let folder = hardware.folder();
    let inputs = [INPUTS, &[folder.as_str()]].concat();
    // Cargo leaves every board's loader at one path, so one is kept before the next is built.
    let mut turn = None;
    Product::new(&format!("loader-{}", hardware.name), "elf", &inputs)?.find_or(|_| {
        turn = Some(store::lock(&sources::target_directory()?, "loader")?);
        announce("Building", format!("the loader for the {}", hardware.title));
        let mut cargo = arm_cargo("build")?;
        cargo.env(HARDWARE_VARIABLE, &hardware.name);
        build("chirpline-fsbl", "chirpline-fsbl", cargo)
    })
}

/// Cargo's `subcommand`, set up for the ARM images.
pub fn arm_cargo(subcommand: &str) -> Result<Command> {
    cargo_in(&sources::target_directory()?, subcommand)
}

fn cargo_in(target: &Path, subcommand: &str) -> Result<Command> {
    arm_target::find()?;
    let mut cargo = Program::CARGO.command([subcommand, "--target", arm_target::TRIPLE])?;
    cargo.args(["--profile", PROFILE, "--target-dir"]).arg(target);
    // Flags that are meant for the host would replace the Cortex-A9's.
    cargo.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
    cargo.current_dir(sources::root()?);
    Ok(cargo)
}

fn build(package: &str, binary: &str, cargo: Command) -> Result<PathBuf> {
    build_in(&sources::target_directory()?, package, binary, cargo)
}

fn build_in(target: &Path, package: &str, binary: &str, mut cargo: Command) -> Result<PathBuf> {
    cargo.args(["--quiet", "--package", package, "--bin", binary]);
    run(&format!("building {binary}"), cargo)?;
    Ok(target.join(arm_target::TRIPLE).join(PROFILE).join(binary))
}
