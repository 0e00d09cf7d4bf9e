//! BOOT.BIN: the loader, the bitstream and the application, packed by bootgen.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use chirpline_boot_image::{MAX_BYTES, Table};

use crate::error::{At, Error, Result};
use crate::process::run;
use crate::{Hardware, Program, check_bitstream, firmware, loader};

/// The name under which the boot ROM looks for the image on a card.
pub const BOOT_IMAGE_NAME: &str = "BOOT.BIN";

/// The boot image for `hardware`. Without a bitstream, its firmware only reports the lack of one.
pub fn boot_image(hardware: &Hardware, bitstream: Option<&Path>) -> Result<Vec<u8>> {
    bitstream.map(|path| check_bitstream(path, hardware)).transpose()?;
    let mut bootgen =
        Program::BOOTGEN.command(["-arch", "zynq", "-image", "boot.bif", "-o", BOOT_IMAGE_NAME])?;

    // Bootgen tells files apart by their extensions, and cannot quote a path.
    let scratch = tempfile::tempdir().at(std::env::temp_dir())?;
    let (loader, application) = (loader(hardware)?, firmware()?);
    let parts = [
        ("[bootloader] ", "loader.elf", Some(loader.as_path())),
        ("", "fabric.bit", bitstream),
        ("", "application.elf", Some(application.as_path())),
    ];
    let mut recipe = String::from("chirpline: {\n");
    for (attributes, name, path) in parts {
        if let Some(path) = path {
            fs::copy(path, scratch.path().join(name)).at(path)?;
            recipe += &format!("{attributes}{name}\n");
        }
    }
    fs::write(scratch.path().join("boot.bif"), recipe + "}\n").at(scratch.path())?;
    bootgen.current_dir(scratch.path());
    run("bootgen", bootgen)?;
    read_boot_image(&scratch.path().join(BOOT_IMAGE_NAME))
}

/// Reads a boot image, and refuses one that the loader would.
pub fn read_boot_image(path: &Path) -> Result<Vec<u8>> {
    let image = read_bounded(path)?;
    Table::read_whole(&image).map_err(|reason| {
        let problem = format!("cannot boot {}: {reason}", path.display());
        Error::unusable(problem, "`cargo xtask image` makes a boot image")
    })?;
    Ok(image)
}

/// Reads no more than it takes to see that a file is too long for a boot image.
pub(crate) fn read_bounded(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .at(path)?;
    Ok(bytes)
}
