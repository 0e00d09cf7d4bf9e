//! Any bytes, in any format, give finite samples or an error. The first byte chooses the format.
#![no_main]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use chirpline_samples::{Complex32, Format, Reader, Result, Writer};
use libfuzzer_sys::fuzz_target;

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/sample_files");
const SCRATCH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/sample_files");

fuzz_target!(init: write_seeds(), |input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let path = &paths()[usize::from(choice) % paths().len()];
    // Some file systems wait for the disk when a file is truncated and written again.
    fs::remove_file(path).unwrap();
    fs::write(path, bytes).unwrap();
    if let Err(error) = read(path) {
        assert!(!error.to_string().is_empty());
    }
});

/// A file of each format, and the metadata of a SigMF pair, whose data stays as the seed left it.
fn paths() -> &'static [PathBuf] {
    static PATHS: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
        let names = Format::ALL.iter().map(|format| format!("signal.{format}"));
        let names = names.chain(["pair.sigmf-meta".into()]);
        names.map(|name| Path::new(SCRATCH).join(name)).collect()
    });
    &PATHS
}

fn read(path: &Path) -> Result<()> {
    let mut reader = Reader::open(path, None)?;
    let samples = reader.read_to_end()?;
    assert!(!samples.is_empty() && samples.iter().all(|x| x.is_finite()));
    assert!(reader.total_samples().is_none_or(|total| total == samples.len() as u64));
    assert!(reader.sample_rate().is_none_or(|rate| rate.is_finite() && rate > 0.0));
    Ok(())
}

fn write_seeds() {
    fs::create_dir_all(CORPUS).unwrap();
    fs::create_dir_all(SCRATCH).unwrap();
    let samples = [0.0, 1.0, 2.0, 3.0].map(|angle| Complex32::from_polar(0.5, angle));
    for (choice, path) in (0u8..).zip(paths()) {
        let mut writer = Writer::create(path, None, Some(1e6)).unwrap();
        writer.write(&samples).unwrap();
        writer.finish().unwrap();
        let seed = [vec![choice], fs::read(path).unwrap()].concat();
        fs::write(Path::new(CORPUS).join(path.file_name().unwrap()), seed).unwrap();
    }
}
