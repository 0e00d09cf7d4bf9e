//! `bench`: builds what users get, and has `chirpline-bench` measure it.

use std::ffi::OsString;
use std::process::Command;

use anyhow::Result;
use chirpline_toolchain::{Program, sources};

use crate::{shell, test};

pub fn run(arguments: &[OsString]) -> Result<()> {
    let python = test::install_all()?;
    let target = sources::target_directory()?;
    let mut cargo = Program::CARGO.command(["build", "--release"])?;
    cargo.args(["--package", "chirpline", "--package", "chirpline-bench"]);
    cargo.arg("--target-dir").arg(&target);
    shell::show_in_root(cargo)?;
    let mut bench = Command::new(target.join("release/chirpline-bench"));
    shell::show(bench.args(arguments).env("CHIRPLINE_PYTHON", python.join("python3")))
}
