//! Divides the design into blocks that are small enough to place.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};
use chirpline_toolchain::sources;

/// A file's name without its folder, and its text.
pub type File = (String, String);

/// A module and all that is below it, down to the other blocks.
pub struct Block {
    pub top: &'static str,
    pub modules: Vec<File>,
    /// The tops of the blocks within it, of which only the ports count.
    pub cut: Vec<File>,
    pub headers: Vec<File>,
}

/// A block for each of `tops`.
pub fn divide(tops: &[&'static str]) -> Result<Vec<Block>> {
    let design = read(sources::design()?)?;
    let headers = read(sources::named(&["bitstream/rtl"], ".svh")?)?;
    let block = |&top: &&'static str| {
        let name = format!("{top}.sv");
        let text = design.get(&name).with_context(|| format!("there is no {name}"))?;
        let (mut modules, mut cut) = (vec![(name, text.clone())], Vec::new());
        let mut searched = 0;
        while let Some((_, text)) = modules.get(searched).cloned() {
            for word in possible_instances(&text) {
                let name = format!("{word}.sv");
                let Some(text) = design.get(&name) else { continue };
                let files = if tops.contains(&word) { &mut cut } else { &mut modules };
                if word != top && files.iter().all(|(known, _)| *known != name) {
                    files.push((name, text.clone()));
                }
            }
            searched += 1;
        }
        Ok(Block { top, modules, cut, headers: headers.clone().into_iter().collect() })
    };
    tops.iter().map(block).collect()
}

/// The words that start a line and have a name or parameters behind them.
///
/// Yosys refuses a block in which this has missed a module.
fn possible_instances(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| {
        let (word, rest) = line.trim_start().split_once(' ')?;
        rest.starts_with(|next: char| next == '#' || next.is_alphabetic()).then_some(word)
    })
}

fn read(paths: Vec<String>) -> Result<BTreeMap<String, String>> {
    let root = sources::root()?;
    let file = |path: String| {
        let text = fs::read_to_string(root.join(&path)).with_context(|| path.clone())?;
        Ok((path.rsplit('/').next().unwrap_or(&path).to_owned(), text))
    };
    paths.into_iter().map(file).collect()
}
