//! A mounted SD card.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::BOOT_IMAGE_NAME;
use crate::error::{At, Error, Result};

/// How to put an image on a card without losing the one that is there.
#[derive(Debug)]
pub struct CardPlan {
    /// The image's path. If there is an old image, this is its own, which may be in lower case.
    destination: PathBuf,
    /// Where the old image goes.
    backup: Option<PathBuf>,
}

impl CardPlan {
    /// Looks at the card that is mounted on `folder`, and changes nothing.
    pub fn new(folder: &Path) -> Result<Self> {
        let names: Vec<_> = fs::read_dir(folder)
            .map_err(|cause| {
                let problem = format!("cannot open the card at {}: {cause}", folder.display());
                Error::unusable(problem, "give the folder on which its first partition is mounted")
            })?
            .flatten()
            .map(|entry| entry.file_name())
            .collect();
        let existing = |name: &str| names.iter().find(|other| other.eq_ignore_ascii_case(name));
        let old = existing(BOOT_IMAGE_NAME);
        let spare = (1..).map(|n| format!("BOOT{n}.OLD")).find(|name| existing(name).is_none());
        Ok(Self {
            destination: old.map_or(folder.join(BOOT_IMAGE_NAME), |old| folder.join(old)),
            backup: old.and(spare).map(|name| folder.join(name)),
        })
    }

    /// What [`Self::carry_out`] does, in order.
    pub fn steps(&self) -> Vec<String> {
        let (staged, destination) = (self.staged(), self.destination.display());
        let keep =
            |path: &PathBuf| format!("keep the old image as {}, if it differs", path.display());
        let mut steps = vec![format!("write the image to {}, and sync", staged.display())];
        steps.extend(self.backup.as_ref().map(keep));
        steps.push(format!("rename {} to {destination}", staged.display()));
        steps
    }

    /// Writes the card. If the image does not fit, the card stays as it was.
    pub fn carry_out(&self, image: &[u8]) -> Result<()> {
        let staged = self.staged();
        self.replace(image, &staged)
            .inspect_err(|_| drop(fs::remove_file(&staged)))
            .at(&self.destination)
    }

    fn replace(&self, image: &[u8], staged: &Path) -> io::Result<()> {
        let mut file = File::create(staged)?;
        file.write_all(image)?;
        file.sync_all()?;
        if let Some(backup) = &self.backup
            && fs::read(&self.destination)? != image
        {
            fs::rename(&self.destination, backup)?;
        }
        fs::rename(staged, &self.destination)?;
        // Some file systems cannot sync a folder; unmounting does it for them.
        File::open(self.destination.with_file_name(".")).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }

    fn staged(&self) -> PathBuf {
        self.destination.with_file_name("BOOT.NEW")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contents(folder: &Path) -> Vec<(String, String)> {
        let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
        let mut files: Vec<_> = entries
            .map(|entry| {
                (
                    entry.file_name().into_string().unwrap(),
                    fs::read_to_string(entry.path()).unwrap(),
                )
            })
            .collect();
        files.sort();
        files
    }

    #[test]
    fn no_earlier_image_is_ever_lost_and_none_is_kept_twice() {
        let card = tempfile::tempdir().unwrap();
        fs::write(card.path().join("boot.bin"), "linux").unwrap();
        for image in ["first", "second", "second"] {
            CardPlan::new(card.path()).unwrap().carry_out(image.as_bytes()).unwrap();
        }
        let expected = [("BOOT1.OLD", "linux"), ("BOOT2.OLD", "first"), ("boot.bin", "second")];
        assert_eq!(contents(card.path()), expected.map(|(name, text)| (name.into(), text.into())));
    }

    #[test]
    fn a_failed_write_leaves_the_old_image_in_place() {
        let card = tempfile::tempdir().unwrap();
        fs::write(card.path().join("BOOT.BIN"), "old").unwrap();
        fs::create_dir(card.path().join("BOOT.NEW")).unwrap();
        assert!(CardPlan::new(card.path()).unwrap().carry_out(b"new").is_err());
        assert_eq!(fs::read(card.path().join("BOOT.BIN")).unwrap(), b"old");
    }
}
