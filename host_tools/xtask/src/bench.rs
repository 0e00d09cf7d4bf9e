//! `bench`: builds what users get, and has `chirpline-bench` measure it.

use std::ffi::OsString;
use std::process::Command;

use anyhow::Result;
use chirpline_toolchain::{Program, firmware_without_neon, install, set_up_virtual_board, sources};

use crate::{shell, test};

pub fn run(arguments: &[OsString]) -> Result<()> {
    let python = test::install_all()?;
    install(&[Program::TASKSET, Program::TIME])?;
    // Built here, they outlast a change elsewhere in the sources.
    set_up_virtual_board()?;
    firmware_without_neon()?;
    let target = sources::target_directory()?;
    let mut cargo = Program::CARGO.command(["build", "--release"])?;
    cargo.args(["--package", "chirpline", "--package", "chirpline-bench"]);
    cargo.arg("--target-dir").arg(&target);
    shell::show_in_root(cargo)?;
    let mut bench = Command::new(target.join("release/chirpline-bench"));
    shell::show(bench.args(arguments).env("CHIRPLINE_PYTHON", python.join("python3")))
}
