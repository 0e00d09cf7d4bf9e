//! `chirpline completions` and `chirpline manual`, both made from the flags' own descriptions.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use chirpline::{Error, Result};
use clap::{Args, CommandFactory};
use clap_complete::Shell;
use serde_json::json;

use crate::Cli;
use crate::context::Context;

#[derive(Args)]
pub struct CompletionFlags {
    shell: Shell,
}

#[derive(Args)]
pub struct Flags {
    /// Write a page for every command into this folder [default: print the main page]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub fn completions(flags: &CompletionFlags, context: &Context) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(flags.shell, &mut Cli::command(), "chirpline", &mut script);
    print(&script, context)
}

pub fn run(flags: &Flags, context: &Context) -> Result<ExitCode> {
    let Some(folder) = &flags.output else {
        let mut page = Vec::new();
        let rendered = clap_mangen::Man::new(Cli::command()).render(&mut page);
        rendered.map_err(|error| Error::io("make the manual", &error))?;
        return print(&page, context);
    };
    let written =
        fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
    let folder = folder.display().to_string();
    written.map_err(|error| Error::io(format_args!("write the manual to {folder}"), &error))?;
    context.conclude(&json!({ "folder": folder }), format!("The pages are in {folder}"), None, None)
}

fn print(text: &[u8], context: &Context) -> Result<ExitCode> {
    let text = String::from_utf8_lossy(text);
    context.conclude(&json!({ "text": text }), text.trim_end(), None, None)
}
