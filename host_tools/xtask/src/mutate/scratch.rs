//! A copy of the project to plant faults in. It is kept, so that a run rebuilds only what changed.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use chirpline_toolchain::{Program, sources};

const COPIED: &[&str] = &[
    ".cargo",
    "Cargo.lock",
    "Cargo.toml",
    "README.md",
    "bitstream",
    "boards",
    "docs",
    "firmware",
    "host_tools",
    "linker",
    "pac",
    "tests",
];

/// Each fault is built for one short test, so the time to build counts for more than that to run.
const QUICK_RUST: [&str; 4] = [
    "--config",
    "profile.dev.debug=false",
    "--config",
    "profile.dev.package.chirpline.opt-level=0",
];
const QUICK_VERILATOR: &str = "override OPT_FAST = -O0\noverride OPT_GLOBAL = -O0\n";

pub struct Scratch {
    folder: PathBuf,
    python: PathBuf,
    _turn: File,
}

impl Scratch {
    /// Brings the copy up to date, which also undoes the fault of an interrupted run.
    pub fn new(python: PathBuf) -> Result<Self> {
        let (root, folder) = (sources::root()?, sources::target_directory()?.join("mutate"));
        fs::create_dir_all(&folder)?;
        let turn = File::create(folder.join("lock"))?;
        turn.try_lock().context("another `cargo xtask mutate` is running")?;
        let scratch = Self { folder, python, _turn: turn };

        let (names, list) = (sources::named(COPIED, "")?, scratch.folder.join("copied"));
        for old in fs::read_to_string(&list).unwrap_or_default().lines() {
            if !names.iter().any(|name| name == old) {
                fs::remove_file(scratch.path(old)).ok();
            }
        }
        fs::write(list, names.join("\n"))?;
        for name in names {
            let (from, to) = (root.join(&name), scratch.path(&name));
            let bytes = fs::read(&from)?;
            if !fs::read(&to).is_ok_and(|old| old == bytes) {
                fs::create_dir_all(to.parent().unwrap_or(&to))?;
                fs::write(&to, bytes)?;
                fs::set_permissions(&to, from.metadata()?.permissions())?;
            }
        }

        fs::write(scratch.folder.join("quick.mk"), QUICK_VERILATOR)?;
        // The tests look for outside recordings beside the project.
        let shared = scratch.folder.join("shared");
        if !shared.is_symlink() {
            std::os::unix::fs::symlink(root.with_file_name("shared"), shared)?;
        }
        Ok(scratch)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join("project").join(name)
    }

    /// Cargo's `subcommand`, in the copy.
    pub fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut cargo = Program::CARGO.command(QUICK_RUST)?;
        cargo.arg(subcommand).current_dir(self.path("")).env_remove("CARGO_TARGET_DIR");
        cargo.env("MAKEFILES", self.folder.join("quick.mk"));
        cargo.env("CHIRPLINE_PYTHON", self.python.join("python3"));
        Ok(cargo)
    }
}
