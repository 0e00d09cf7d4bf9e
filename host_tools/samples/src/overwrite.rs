//! Keeps a command from writing over its input, or one output over another.

use std::path::{Path, PathBuf};

use crate::error::{Fault, Result, is_standard};
use crate::formats::sigmf;
use crate::output::destination;

/// Fails if an output is an input or another output, under whatever name.
///
/// It sees through links, redirected standard streams and the two files of a SigMF recording.
/// Devices such as `/dev/null` may be named any number of times.
pub fn refuse_overwrite(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    for (index, &output) in outputs.iter().enumerate() {
        let refuse = |what| Err(Fault::new(what, "choose another name for it").writing(output));
        let written = files(output, "/dev/stdout");
        let overlaps = |others: Vec<PathBuf>| {
            others.iter().any(|other| written.iter().any(|file| same_regular_file(file, other)))
        };
        if let Some(input) = inputs.iter().find(|input| overlaps(files(input, "/dev/stdin"))) {
            return refuse(format!("would overwrite the input {}", input.display()));
        }
        let clashes = |other: &&Path| {
            (is_standard(other) && is_standard(output)) || overlaps(files(other, "/dev/stdout"))
        };
        if outputs[..index].iter().any(clashes) {
            return refuse("is named for two outputs".into());
        }
    }
    Ok(())
}

fn files(path: &Path, standard: &str) -> Vec<PathBuf> {
    if is_standard(path) { vec![standard.into()] } else { sigmf::files_of(path) }
}

fn same_regular_file(a: &Path, b: &Path) -> bool {
    if a.is_file() && b.is_file() {
        return same_file::is_same_file(a, b).unwrap_or(false);
    }
    matches!((destination(a), destination(b)), (Ok(Some(a)), Ok(Some(b))) if a == b)
}
