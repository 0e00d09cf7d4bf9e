//! `build` and `demo`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use chirpline_toolchain::process::announce;
use chirpline_toolchain::{Program, set_up_virtual_board, sources};

use crate::shell::{self, short};

/// Builds the `chirpline` binary, which needs nothing but Rust, and returns its path.
fn binary() -> Result<PathBuf> {
    let target = sources::target_directory()?;
    let mut cargo = Program::CARGO.command(["build", "--release", "--package", "chirpline"])?;
    cargo.arg("--target-dir").arg(&target);
    shell::show_in_root(cargo)?;
    Ok(target.join("release/chirpline"))
}

/// Builds the binary, and leaves the firmware and the fabric where it finds them.
pub fn everything() -> Result<PathBuf> {
    let binary = binary()?;
    set_up_virtual_board()
        .with_context(|| format!("{} is built, but its virtual board is not", short(&binary)))?;
    announce("Ready", short(&binary));
    Ok(binary)
}

pub fn demo() -> Result<()> {
    let binary = binary()?;
    let lack = set_up_virtual_board().err().map(anyhow::Error::from);
    let board = match &lack {
        None => {
            heading("The virtual board boots: the firmware under QEMU, the RTL under Verilator");
            chirpline(&binary, &["logs", "--board", "virtual", "--duration", "1"])?;
            "virtual"
        }
        Some(error) => {
            shell::explain("warning", error);
            heading("There is no virtual board, so this runs on `model`, the bit-exact model");
            "model"
        }
    };

    heading("A short hardware-in-the-loop pass: board against model against reference");
    let started = Instant::now();
    chirpline(&binary, &["hil", "--board", board, "--quick"])?;

    heading(&format!("All passed on `{board}`, in {:.1} s", started.elapsed().as_secs_f64()));
    match &lack {
        None => {
            println!("The firmware and the RTL that just ran are the ones that a ZedBoard gets.")
        }
        Some(_) => println!("Neither the ARM image nor the RTL ran: see the warning above."),
    }
    let chirpline = short(&binary);
    println!("\nNext:");
    for (arguments, purpose) in [
        (format!("hil --board {board}"), "the whole suite"),
        ("ber --alpha pi/4 --snr 0:2:10".into(), "an error-rate curve"),
        ("--help".into(), "every command"),
    ] {
        println!("  {chirpline} {arguments:<32} # {purpose}");
    }
    Ok(())
}

fn heading(text: &str) {
    println!("\n{text}\n{}", "─".repeat(text.chars().count()));
}

fn chirpline(binary: &Path, arguments: &[&str]) -> Result<()> {
    println!("$ {} {}", short(binary), arguments.join(" "));
    shell::show(Command::new(binary).args(arguments))
}
