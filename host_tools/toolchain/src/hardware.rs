//! The circuit boards under boards/.

use std::path::PathBuf;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::sources;

/// What a board's `board.toml` says.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hardware {
    /// The name of its folder.
    #[serde(skip)]
    pub name: String,
    /// What its maker calls it.
    pub title: String,
    /// The chip as Vivado names it, with package and speed grade.
    pub part: String,
    /// The USB serial port.
    pub uart: Connector,
    /// The USB JTAG adapter.
    pub jtag: Connector,
    /// How to select each boot device.
    pub jumpers: Jumpers,
}

/// A USB device on a board.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connector {
    /// The socket's label on the board.
    pub socket: String,
    /// The USB vendor ID.
    pub vendor: u16,
    /// The USB product ID.
    pub product: u16,
    /// The USB interface that does this job.
    pub interface: u8,
}

/// The jumper settings, in words.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Jumpers {
    /// To wait for a debugger.
    pub jtag: String,
    /// To boot from the flash chip.
    pub qspi: String,
    /// To boot from the card.
    pub sd: String,
}

impl Hardware {
    /// The board that is meant when none is named.
    pub const DEFAULT: &str = "zedboard";

    /// Every board.
    pub fn all() -> Result<Vec<Self>> {
        let mut boards = Vec::new();
        for (path, bytes) in sources::files(&["boards"])? {
            let folder = path.strip_prefix("boards/").and_then(|p| p.strip_suffix("/board.toml"));
            if let Some(name) = folder {
                let board: Self = toml::from_slice(&bytes).map_err(|error| {
                    Error::unusable(format!("{path}: {error}"), "see boards/zedboard/board.toml")
                })?;
                boards.push(Self { name: name.to_owned(), ..board });
            }
        }
        Ok(boards)
    }

    /// The board in the folder `name`.
    pub fn named(name: &str) -> Result<Self> {
        let all = Self::all()?;
        all.iter().find(|board| board.name == name).cloned().ok_or_else(|| {
            let names: Vec<&str> = all.iter().map(|board| board.name.as_str()).collect();
            let remedy = format!("choose one of {}", names.join(", "));
            Error::unusable(format!("there is no hardware called `{name}`"), remedy)
        })
    }

    /// Its folder, from the top of the project.
    pub fn folder(&self) -> String {
        format!("boards/{}", self.name)
    }

    /// Where its bitstream's reports and its boot image go.
    pub fn output_directory(&self) -> Result<PathBuf> {
        Ok(sources::target_directory()?.join(self.folder()))
    }

    /// The chip as a bitstream's header names it: no `xc`, no speed grade.
    pub fn bitstream_part(&self) -> &str {
        let part = self.part.trim_start_matches("xc");
        part.split_once('-').map_or(part, |(part, _grade)| part)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_board_has_the_part_that_its_bitstreams_name() {
        assert_eq!(Hardware::named(Hardware::DEFAULT).unwrap().bitstream_part(), "7z020clg484");
    }

    #[test]
    fn an_unknown_name_gets_the_known_ones() {
        let error = Hardware::named("zed").unwrap_err();
        assert!(error.help().unwrap().contains("zedboard, zybo-z7-20"));
    }
}
