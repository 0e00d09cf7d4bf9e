//! SigMF recordings: a pair of files, or a tar archive of them.

mod metadata;
mod write;

use std::ops::Range;
use std::path::{Path, PathBuf};

use self::metadata::Metadata;
pub use self::write::create;
use super::stored;
use crate::error::Fault;
use crate::input::{Input, Stored};
use crate::source::Opened;

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";

/// With `verify`, the data is first read through for its checksum, if the metadata has one.
pub fn open(path: &Path, verify: bool) -> Result<Opened, Fault> {
    let Some(pair) = Pair::meant_by(path) else { return open_archive(&stored(path)?, verify) };
    let partner = |partner: &Path| {
        Input::open(partner).and_then(Input::store).map_err(|error| match partner == path {
            true => Fault::Io(error),
            false => Fault::new(
                format!("needs {}, which cannot be read: {error}", partner.display()),
                "keep a recording's metadata and data in one folder",
            ),
        })
    };
    let metadata = Metadata::read(partner(&pair.meta)?.from(0))?;
    let encoding = metadata.encoding()?;
    // A path could lead anywhere, to a device that never ends too.
    if let Some(name) = metadata.dataset().filter(|name| name.contains(std::path::is_separator)) {
        let help = "put the data beside the metadata, and give core:dataset its name alone";
        return Err(Fault::new(format!("names the path {name:?} as its data file"), help));
    }
    let data = partner(&pair.dataset(&metadata))?;
    metadata.samples(&data, 0..data.len, encoding, verify)
}

/// Every file that `path` stands for: itself, and the rest of its recording if it is SigMF.
pub fn files_of(path: &Path) -> Vec<PathBuf> {
    let Some(pair) = Pair::meant_by(path) else { return vec![path.into()] };
    let file = pair.meta.is_file().then(|| stored(&pair.meta).ok()).flatten();
    let metadata = file.and_then(|file| Metadata::read(file.from(0)).ok());
    let dataset = metadata.map(|metadata| pair.dataset(&metadata));
    [path.into(), pair.meta, pair.data].into_iter().chain(dataset).collect()
}

struct Pair {
    meta: PathBuf,
    data: PathBuf,
}

impl Pair {
    /// The pair of which `path` is a half. The other half's extension takes the same case.
    fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?;
        let half = |name: &str| match extension {
            _ if extension.eq_ignore_ascii_case(name) => path.into(),
            _ if extension.starts_with('S') => path.with_extension(name.to_uppercase()),
            _ => path.with_extension(name),
        };
        let pair = Self { meta: half(META), data: half(DATA) };
        (pair.meta == path || pair.data == path).then_some(pair)
    }

    /// Other SigMF tools take `name.sigmf` for the pair too, when there is no such archive.
    fn meant_by(path: &Path) -> Option<Self> {
        let is_absent_archive = path.extension().is_some_and(|e| e == "sigmf") && !path.exists();
        let beside = || Self::of(&path.with_extension(META)).filter(|pair| pair.meta.exists());
        if is_absent_archive { beside() } else { Self::of(path) }
    }

    fn dataset(&self, metadata: &Metadata) -> PathBuf {
        metadata.dataset().map_or_else(|| self.data.clone(), |name| self.meta.with_file_name(name))
    }
}

fn open_archive(file: &Stored, verify: bool) -> Result<Opened, Fault> {
    let members = members(file).map_err(|_| {
        let help = format!("name the .{META} file of a pair; unpack a compressed archive first");
        Fault::new("is not a whole SigMF archive", help)
    })?;
    // macOS adds a hidden `._` twin of each file.
    let is_twin =
        |name: &Path| name.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"._"));
    let recordings: Vec<_> = members
        .iter()
        .filter_map(|(name, span)| Some((Pair::of(name).filter(|pair| pair.meta == *name)?, span)))
        .filter(|(pair, _)| !is_twin(&pair.meta))
        .collect();
    let [(pair, span)] = &recordings[..] else {
        let help = format!("unpack it with tar, and name one .{META} file");
        return Err(Fault::new(format!("holds {} recordings", recordings.len()), help));
    };
    let metadata = Metadata::read(file.span((*span).clone()))?;
    let encoding = metadata.encoding()?;
    let member = |wanted: &Path| members.iter().find(|(name, _)| name == wanted);
    let (_, data) = member(&pair.dataset(&metadata))
        .or_else(|| member(&pair.data))
        .ok_or_else(|| Fault::damaged("its recording has no data file"))?;
    metadata.samples(file, file.promised(data.start, data.end - data.start)?, encoding, verify)
}

/// The name and place of each file in an archive.
fn members(file: &Stored) -> std::io::Result<Vec<(PathBuf, Range<u64>)>> {
    let mut members = Vec::new();
    for entry in tar::Archive::new(file.whole()?).entries_with_seek()? {
        let entry = entry?;
        let start = entry.raw_file_position();
        if entry.header().entry_type().is_file() {
            members.push((entry.path()?.into_owned(), start..start.saturating_add(entry.size())));
        }
    }
    Ok(members)
}
