//! Lists source files. The build script shares this with the library, so both see the same ones.

use std::path::Path;
use std::{fs, io};

/// The files at or below each of `parts`, relative to `root` and sorted.
///
/// What tools and editors leave behind is not listed, and a missing part is empty.
pub fn files_under(root: &Path, parts: &[&str]) -> io::Result<Vec<String>> {
    let mut files = Vec::new();
    let mut pending: Vec<String> = parts.iter().map(|&part| part.to_owned()).collect();
    while let Some(name) = pending.pop() {
        let path = root.join(&name);
        if path.is_file() {
            files.push(name);
        } else if path.is_dir() {
            for entry in fs::read_dir(path)? {
                let child = entry?.file_name().to_string_lossy().into_owned();
                if !is_litter(&child) {
                    pending.push(format!("{name}/{child}"));
                }
            }
        }
    }
    files.sort();
    Ok(files)
}

fn is_litter(name: &str) -> bool {
    name.starts_with('.')
        || name.ends_with('~')
        || matches!(name, "target" | "__pycache__" | "corpus" | "artifacts")
}
