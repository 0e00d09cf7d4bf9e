//! Running programs in the user's sight, and telling the user what went wrong.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use chirpline_toolchain::sources;

/// Runs `command` with its output on ours.
pub fn show(command: &mut Command) -> Result<()> {
    let name = Path::new(command.get_program()).file_name().unwrap_or_default().to_owned();
    let status = command.status().with_context(|| format!("cannot run {}", name.display()))?;
    ensure!(status.success(), "{} failed ({status})", name.display());
    Ok(())
}

/// Runs `command` in the project's root, with its output on ours.
pub fn show_in_root(mut command: Command) -> Result<()> {
    show(command.current_dir(sources::root()?))
}

/// Prints an error under `heading`, and its remedy if it has one.
pub fn explain(heading: &str, error: &anyhow::Error) {
    eprintln!("{heading}: {error:#}");
    if let Some(help) = error.downcast_ref().and_then(chirpline_toolchain::Error::help) {
        eprintln!("{:>width$}: {help}", "help", width = heading.len());
    }
}

/// A path as the user would type it from where they are.
pub fn short(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
