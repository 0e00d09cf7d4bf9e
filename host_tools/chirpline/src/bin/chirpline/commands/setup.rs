//! `chirpline setup`

use std::process::ExitCode;

use chirpline::Result;
use chirpline_toolchain::{self as toolchain, FabricOptions, Program, arm_target};
use clap::Args;
use serde_json::json;

use crate::context::Context;

#[derive(Args)]
pub struct Flags {
    /// Install what `flash` needs as well: bootgen, OpenOCD and Rust's ARM target
    #[arg(long)]
    flash: bool,
    /// Install nothing, and print the udev rules for the boards' USB ports
    #[arg(long, conflicts_with = "flash")]
    udev_rules: bool,
}

pub fn run(flags: &Flags, context: &Context) -> Result<ExitCode> {
    if flags.udev_rules {
        let rules = toolchain::udev_rules()?;
        return context.conclude(&json!({ "udev_rules": rules }), rules.trim_end(), None, None);
    }
    toolchain::set_up_virtual_board()?;
    if flags.flash {
        toolchain::install(&[Program::BOOTGEN, Program::OPENOCD])?;
        arm_target::install()?;
    }
    let [qemu, firmware, fabric] = [
        Program::QEMU.find()?,
        toolchain::firmware()?,
        toolchain::fabric(&FabricOptions::default())?,
    ]
    .map(|path| path.display().to_string());
    let text = format!(
        "The virtual board is ready: try `chirpline hil`.\n  \
         QEMU      {qemu}\n  firmware  {firmware}\n  fabric    {fabric}"
    );
    context.conclude(
        &json!({ "qemu": qemu, "firmware": firmware, "fabric": fabric }),
        text,
        None,
        None,
    )
}
