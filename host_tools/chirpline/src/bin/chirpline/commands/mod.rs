//! The commands, one to a file.

mod transform;

use std::process::ExitCode;

use chirpline::{BoardName, Result};
use clap::Subcommand;

use crate::context::Context;

#[derive(Subcommand)]
pub enum Command {
    /// Transform each block of a sample file, and measure the result against the definition
    Transform(transform::Flags),
}

impl Command {
    /// The board to use when the user names none.
    pub fn default_board(&self) -> BoardName {
        BoardName::Model
    }

    pub fn run(self, context: &Context) -> Result<ExitCode> {
        match self {
            Self::Transform(flags) => transform::run(&flags, context),
        }
    }
}
