//! JTAG, through OpenOCD. The debugger only moves bytes; the loader does the rest, as at any boot.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use chirpline_boot_image::{STAGING_ADDRESS, mailbox};

use crate::error::{At, Result};
use crate::process::run;
use crate::{Hardware, Program, loader, sources};

const PROCEDURES: &str = include_str!("jtag.tcl");

/// Where the image goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JtagTarget {
    /// Into memory, to run now and be gone with the power.
    Memory,
    /// Into the flash chip.
    Qspi,
}

/// How to put an image on a board whose jumpers say JTAG.
#[derive(Debug)]
pub struct JtagPlan<'a> {
    /// The board.
    pub hardware: &'a Hardware,
    /// Where on it.
    pub target: JtagTarget,
}

impl JtagPlan<'_> {
    /// What [`Self::carry_out`] does, in order.
    pub fn steps(&self) -> Vec<String> {
        let last = match self.target {
            JtagTarget::Memory => "have the loader configure the fabric and start the firmware",
            JtagTarget::Qspi => "have the loader erase and write the flash chip, and read it back",
        };
        vec![
            format!(
                "reach the {} on {} with OpenOCD",
                self.hardware.title, self.hardware.jtag.socket
            ),
            format!("check that the jumpers say JTAG ({})", self.hardware.jumpers.jtag),
            "run the loader from on-chip memory, and wait until it has started DDR".to_owned(),
            format!("copy the image to {STAGING_ADDRESS:#010x}, and verify it"),
            last.to_owned(),
        ]
    }

    /// Runs OpenOCD.
    pub fn carry_out(&self, image: &[u8]) -> Result<()> {
        let scratch = tempfile::tempdir().at(std::env::temp_dir())?;
        let mut openocd = Program::OPENOCD.command(self.prepare(image, scratch.path())?)?;
        openocd.current_dir(scratch.path());
        run("OpenOCD", openocd).map(drop)
    }

    /// Writes what OpenOCD reads into `folder`, and returns its arguments for a run in there.
    pub fn prepare(&self, image: &[u8], folder: &Path) -> Result<Vec<OsString>> {
        let constants = [
            ("staging_address", STAGING_ADDRESS),
            ("state_address", mailbox::STATE),
            ("length_address", mailbox::LENGTH),
            ("ready", mailbox::READY),
            ("failed", mailbox::FAILED),
            ("load", mailbox::LOAD),
            ("start", mailbox::START),
            ("program", mailbox::PROGRAM),
        ];
        let constants =
            constants.map(|(name, value)| format!("set {name} {value:#010x}\n")).concat();
        let script =
            format!("{constants}set jumpers {{{}}}\n{PROCEDURES}", self.hardware.jumpers.jtag);
        let adapter = sources::files(&[&format!("{}/openocd.cfg", self.hardware.folder())])?;
        let adapter: Vec<u8> = adapter.iter().flat_map(|(_, text)| text.iter().copied()).collect();
        let loader = loader(self.hardware)?;
        for (name, contents) in [
            ("board.cfg", adapter.as_slice()),
            ("jtag.tcl", script.as_bytes()),
            ("loader.elf", &fs::read(&loader).at(&loader)?),
            ("image.bin", image),
        ] {
            fs::write(folder.join(name), contents).at(folder)?;
        }
        let procedure = match self.target {
            JtagTarget::Memory => "run_from_memory",
            JtagTarget::Qspi => "write_flash",
        };
        Ok(["-f", "board.cfg", "-f", "jtag.tcl", "-c", procedure, "-c", "shutdown"]
            .map(Into::into)
            .into())
    }
}
