//! The flags that say what a sample file holds.

use std::path::Path;

use chirpline::files::Format;
use clap::Args;

/// The format of sample files whose names do not tell.
#[derive(Args)]
pub struct FormatFlags {
    /// The samples' format, where the extension does not give it: cf32, cs16, cs8, cu8, …
    #[arg(long)]
    pub format: Option<Format>,
    /// The output's format, where it differs from --format and has no known extension
    #[arg(long, value_name = "FORMAT")]
    output_format: Option<Format>,
}

impl FormatFlags {
    /// The format to write `output` in, for a command that also reads samples. There `--format`
    /// describes the input, and the output only if its extension says nothing.
    pub fn for_output(&self, output: &Path) -> Option<Format> {
        self.output_format.or(Format::of_path(output)).or(self.format)
    }
}
