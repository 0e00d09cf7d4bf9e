//! Keeps what has been built under a name that includes a digest of its sources.
//!
//! A stale product is thus never used, and a fresh one is found without running any tool. The
//! store is `lib/chirpline` in the target directory. The same path is also tried from the running
//! binary, which is how `target/release/chirpline` and a packaged `bin/chirpline` find theirs.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::error::{At, Error, Result};
use crate::sources;

/// The store's path from a target directory or an installation's prefix.
pub const STORE: &str = "lib/chirpline";

/// Something that is built from the project's sources.
pub(crate) struct Product {
    stem: String,
    file_name: String,
}

impl Product {
    /// The product `stem`.`extension` of the present contents of `inputs`.
    pub fn new(stem: &str, extension: &str, inputs: &[&str]) -> Result<Self> {
        let digest = sources::digest(&sources::files(inputs)?);
        Ok(Self { stem: stem.to_owned(), file_name: format!("{stem}.{digest:016x}.{extension}") })
    }

    /// Where it is, if it has been built.
    pub fn find(&self) -> Option<PathBuf> {
        let installed = || Some(std::env::current_exe().ok()?.ancestors().nth(2)?.to_owned());
        let within = |prefix: PathBuf| {
            Some(prefix.join(STORE).join(&self.file_name)).filter(|path| path.is_file())
        };
        installed().and_then(within).or_else(|| within(sources::target_directory().ok()?))
    }

    /// Finds it, or calls `build` with the project's root and keeps the file that it returns.
    pub fn find_or(&self, build: impl FnOnce(&Path) -> Result<PathBuf>) -> Result<PathBuf> {
        if let Some(path) = self.find() {
            return Ok(path);
        }
        let root = sources::root()?;
        self.keep_in(&sources::target_directory()?.join(STORE), || build(&root))
    }

    fn keep_in(&self, store: &Path, build: impl FnOnce() -> Result<PathBuf>) -> Result<PathBuf> {
        let _lock = lock(store, &self.stem)?;
        let path = store.join(&self.file_name);
        if path.is_file() {
            return Ok(path);
        }
        let built = build()?;
        let older = format!("{}.", self.stem);
        for entry in fs::read_dir(store).at(store)?.flatten() {
            if entry.file_name().to_string_lossy().starts_with(&older) {
                fs::remove_file(entry.path()).at(entry.path())?;
            }
        }
        let partial = path.with_extension("partial");
        fs::copy(&built, &partial).at(&built)?;
        fs::rename(&partial, &path).at(&path)?;
        Ok(path)
    }
}

/// The path of a tool's report `name` in `folder`. Unless it is there and came of the same `inputs`,
/// which are names and contents, `make` is given that path and writes it.
///
/// Unlike a product in the store, a report stays where a reader can find it, and is not shipped.
pub fn kept<E: From<Error>>(
    folder: &Path,
    name: &str,
    inputs: &[(impl AsRef<str>, impl AsRef<[u8]>)],
    make: impl FnOnce(&Path) -> Result<(), E>,
) -> Result<PathBuf, E> {
    let _lock = lock(folder, name)?;
    let (report, record) = (folder.join(name), folder.join(format!("{name}.digest")));
    let digest = format!("{:016x}", sources::digest(inputs));
    if !(report.is_file() && fs::read_to_string(&record).is_ok_and(|kept| kept == digest)) {
        fs::write(&record, "").at(&record)?;
        make(&report)?;
        fs::write(&record, digest).at(&record)?;
    }
    Ok(report)
}

/// Waits until no other thread or process holds the lock `name`, and holds it until dropped.
pub(crate) fn lock(folder: &Path, name: &str) -> Result<File> {
    fs::create_dir_all(folder).at(folder)?;
    let path = folder.join(format!(".{name}.lock"));
    let file = File::create(&path).at(&path)?;
    file.lock().at(&path)?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn product(stem: &str, digest: &str) -> Product {
        Product { stem: stem.into(), file_name: format!("{stem}.{digest}.elf") }
    }

    #[test]
    fn racing_callers_build_once() {
        let (store, built) =
            (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
        let builds = AtomicUsize::new(0);
        let build = || {
            builds.fetch_add(1, Ordering::Relaxed);
            Ok(built.path().to_owned())
        };
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    assert!(product("app", "1").keep_in(store.path(), build).unwrap().is_file())
                });
            }
        });
        assert_eq!(builds.into_inner(), 1);
    }

    #[test]
    fn a_report_is_made_again_after_other_inputs_or_a_failure() {
        let folder = tempfile::tempdir().unwrap();
        let is_made = |input: &str, succeeds: bool| {
            let mut made = false;
            let result = kept(folder.path(), "log", &[("source", input)], |path| {
                made = true;
                fs::write(path, input).at(path)?;
                if succeeds { Ok(()) } else { Err(Error::unusable("", "")) }
            });
            assert_eq!(result.is_ok(), succeeds);
            made
        };
        let runs = [("a", true), ("a", true), ("b", false), ("a", true), ("b", true)];
        let made = runs.map(|(input, succeeds)| is_made(input, succeeds));
        assert_eq!(made, [true, false, true, true, true]);
    }

    #[test]
    fn a_new_build_replaces_only_its_own_predecessor() {
        let (store, built) =
            (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
        let kept =
            [("fabric", "1"), ("fabric-traced", "1"), ("fabric", "2")].map(|(stem, digest)| {
                product(stem, digest).keep_in(store.path(), || Ok(built.path().to_owned())).unwrap()
            });
        assert_eq!(kept.map(|path| path.exists()), [false, true, true]);
    }
}
