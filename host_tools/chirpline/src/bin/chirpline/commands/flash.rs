//! `chirpline flash`

use std::path::PathBuf;
use std::process::ExitCode;

use chirpline::{Error, Result};
use chirpline_toolchain::flash::{CardPlan, JtagPlan, JtagTarget};
use chirpline_toolchain::{self as toolchain, Hardware, Program};
use clap::{ArgGroup, Args};
use serde_json::json;

use crate::context::Context;

#[derive(Args)]
#[command(group(ArgGroup::new("way").required(true)), group(ArgGroup::new("contents")))]
pub struct Flags {
    /// To the SD card that is mounted here, keeping its old image
    #[arg(long, value_name = "FOLDER", group = "way")]
    sd: Option<PathBuf>,
    /// Over JTAG into memory, to run until the power goes
    #[arg(long, group = "way")]
    jtag: bool,
    /// Over JTAG into the flash chip, replacing what it holds
    #[arg(long, group = "way")]
    qspi: bool,
    /// The circuit board: zedboard or zybo-z7-20
    #[arg(long, value_name = "NAME", default_value = Hardware::DEFAULT)]
    hardware: String,
    /// A .bit file to use [default: build one with Vivado, unless that has been done]
    #[arg(long, value_name = "FILE", group = "contents")]
    bitstream: Option<PathBuf>,
    /// Leave the fabric empty, to try the processor alone
    #[arg(long, group = "contents")]
    no_bitstream: bool,
    /// A finished BOOT.BIN to use
    #[arg(long, value_name = "FILE", group = "contents")]
    image: Option<PathBuf>,
    /// Check the files and print each step, but build and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(flags: &Flags, context: &Context) -> Result<ExitCode> {
    let hardware = Hardware::named(&flags.hardware)?;
    let card = flags.sd.as_deref().map(CardPlan::new).transpose()?;
    let target = if flags.qspi { JtagTarget::Qspi } else { JtagTarget::Memory };
    let jtag = JtagPlan { hardware: &hardware, target };
    let mut steps = image_steps(flags, &hardware)?;
    steps.extend(card.as_ref().map_or_else(|| jtag.steps(), CardPlan::steps));
    let list: Vec<String> =
        (1..).zip(&steps).map(|(number, step)| format!("{number}. {step}")).collect();
    let body = json!({ "hardware": hardware.name, "dry_run": flags.dry_run, "steps": steps });
    if flags.dry_run {
        return context.conclude(&body, list.join("\n"), None, None);
    }

    // Vivado takes long, so what is needed after it is looked for before.
    let tools = [(Program::BOOTGEN, flags.image.is_none()), (Program::OPENOCD, card.is_none())];
    let tools: Vec<Program> =
        tools.iter().filter(|(_, needed)| *needed).map(|(tool, _)| *tool).collect();
    toolchain::require(&tools)?;
    eprintln!("{}", list.join("\n"));
    let image = image(flags, &hardware)?;
    match &card {
        Some(card) => card.carry_out(&image)?,
        None => jtag.carry_out(&image).map_err(|error| match error.help() {
            Some(_) => Error::from(error),
            None => Error::from(error).with_help(format!(
                "check the power, the cable on {} and the jumpers ({})",
                hardware.jtag.socket, hardware.jumpers.jtag
            )),
        })?,
    }
    context.conclude(&body, what_next(flags, &hardware), None, None)
}

/// Checks the files that the user gave, and says where the image will come from.
fn image_steps(flags: &Flags, hardware: &Hardware) -> Result<Vec<String>> {
    let pack = |parts| format!("pack the loader for the {}{parts} with bootgen", hardware.title);
    let whole = pack(", the bitstream and the firmware");
    Ok(if let Some(path) = &flags.image {
        toolchain::read_boot_image(path)?;
        vec![format!("check the headers of {}", path.display())]
    } else if let Some(path) = &flags.bitstream {
        toolchain::check_bitstream(path, hardware)?;
        vec![format!("check that {} is for the {}", path.display(), hardware.part), whole]
    } else if flags.no_bitstream {
        vec![pack(" and the firmware")]
    } else {
        vec![
            format!(
                "build the bitstream for the {} with Vivado, unless it is built",
                hardware.part
            ),
            whole,
        ]
    })
}

fn image(flags: &Flags, hardware: &Hardware) -> toolchain::Result<Vec<u8>> {
    match (&flags.image, &flags.bitstream) {
        (Some(path), _) => toolchain::read_boot_image(path),
        (None, None) if !flags.no_bitstream => {
            toolchain::boot_image(hardware, Some(&toolchain::bitstream(hardware)?))
        }
        (None, bitstream) => toolchain::boot_image(hardware, bitstream.as_deref()),
    }
}

fn what_next(flags: &Flags, hardware: &Hardware) -> String {
    let jumpers = &hardware.jumpers;
    let state = if flags.jtag {
        "The firmware has been started.".to_owned()
    } else if flags.qspi {
        format!(
            "The flash chip is written and read back. Switch off, set {}, and switch on.",
            jumpers.qspi
        )
    } else {
        format!(
            "The card is written. Unmount it, put it in the board, set {}, and switch on.",
            jumpers.sd
        )
    };
    format!("{state}\nThen `chirpline doctor` finds the board and checks it.")
}
