//! The RTL's files, read once so that what is hashed is what is built.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::Error;

pub const TOP: &str = "chirpline_fabric";

/// Contents by path, relative to the RTL's directory.
pub struct Sources(pub BTreeMap<PathBuf, Vec<u8>>);

/// What the BUILD register of a fabric made from the directory `rtl` reads.
pub fn build_hash(rtl: &Path) -> Result<u32, Error> {
    Ok(Sources::read(rtl)?.build_hash())
}

impl Sources {
    pub fn read(rtl: &Path) -> Result<Self, Error> {
        let mut files = BTreeMap::new();
        let mut folders = vec![PathBuf::new()];
        while let Some(folder) = folders.pop() {
            let full = rtl.join(&folder);
            for entry in fs::read_dir(&full).map_err(Error::file(&full))? {
                let entry = entry.map_err(Error::file(&full))?;
                let (path, name) = (entry.path(), folder.join(entry.file_name()));
                if path.is_dir() {
                    folders.push(name);
                } else if path.extension().is_some_and(|end| end == "sv" || end == "svh") {
                    files.insert(name, fs::read(&path).map_err(Error::file(&path))?);
                }
            }
        }
        let has_top = files.keys().any(|name| name.file_stem().is_some_and(|stem| stem == TOP));
        if has_top { Ok(Self(files)) } else { Err(Error::NoRtl(rtl.to_owned())) }
    }

    pub fn hasher(&self) -> Sha256 {
        let mut hasher = Sha256::new();
        for (name, text) in &self.0 {
            hasher.update(format!("{} {}\n", name.display(), text.len()));
            hasher.update(text);
        }
        hasher
    }

    pub fn build_hash(&self) -> u32 {
        let digest = self.hasher().finalize();
        u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_without_the_top_module_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        assert!(matches!(build_hash(folder.path()), Err(Error::NoRtl(_))));
        assert!(matches!(build_hash(&folder.path().join("missing")), Err(Error::File { .. })));
    }

    #[test]
    fn the_hash_follows_the_sources_and_nothing_else() {
        let hash = |extra: &str, text: &str| {
            let folder = tempfile::tempdir().unwrap();
            fs::create_dir(folder.path().join("bus")).unwrap();
            fs::write(folder.path().join("bus/chirpline_fabric.sv"), "top").unwrap();
            fs::write(folder.path().join(extra), text).unwrap();
            build_hash(folder.path()).unwrap()
        };
        assert_eq!(hash("notes.txt", "one"), hash("notes.txt", "other"));
        assert_ne!(hash("bus/map.svh", "one"), hash("bus/map.svh", "other"));
        assert_ne!(hash("one.sv", "same"), hash("other.sv", "same"));
    }
}
