//! A mounted SD card.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::BOOT_IMAGE_NAME;
use crate::error::{At, Error, Result};

/// How to put an image on a card without losing the one that is there.
#[derive(Debug)]
pub struct CardPlan<'a> {
    image: &'a [u8],
    /// The image's path. It is the old image's, which may be spelt in lower case.
    destination: PathBuf,
    change: Change,
}

#[derive(Debug)]
enum Change {
    None,
    Add,
    Replace { keep_as: PathBuf },
}

impl<'a> CardPlan<'a> {
    /// Looks at the card that is mounted on `folder`, and changes nothing.
    pub fn new(image: &'a [u8], folder: &Path) -> Result<Self> {
        let names: Vec<_> = fs::read_dir(folder)
            .map_err(|cause| {
                let problem = format!("cannot open the card at {}: {cause}", folder.display());
                Error::unusable(problem, "give the folder on which its first partition is mounted")
            })?
            .flatten()
            .map(|entry| entry.file_name())
            .collect();
        let existing = |name: &str| names.iter().find(|other| other.eq_ignore_ascii_case(name));

        let Some(old) = existing(BOOT_IMAGE_NAME) else {
            return Ok(Self {
                image,
                destination: folder.join(BOOT_IMAGE_NAME),
                change: Change::Add,
            });
        };
        let destination = folder.join(old);
        let change = if fs::read(&destination).at(&destination)? == image {
            Change::None
        } else {
            let spare = (1..).map(|n| format!("BOOT{n}.OLD")).find(|name| existing(name).is_none());
            Change::Replace { keep_as: folder.join(spare.unwrap_or_default()) }
        };
        Ok(Self { image, destination, change })
    }

    /// What [`Self::carry_out`] does, in order.
    pub fn steps(&self) -> Vec<String> {
        let (staged, destination) = (self.staged(), self.destination.display());
        let write = format!("write {} bytes to {}, and sync", self.image.len(), staged.display());
        let commit = format!("rename {} to {destination}", staged.display());
        match &self.change {
            Change::None => vec![format!("leave {destination}, which is this image already")],
            Change::Add => vec![write, commit],
            Change::Replace { keep_as } => {
                vec![write, format!("keep the old image as {}", keep_as.display()), commit]
            }
        }
    }

    /// Writes the card. If the image does not fit, the card stays as it was.
    pub fn carry_out(&self) -> Result<()> {
        if let Change::None = self.change {
            return Ok(());
        }
        let staged = self.staged();
        let written = File::create(&staged).and_then(|mut file| {
            file.write_all(self.image)?;
            file.sync_all()
        });
        written
            .and_then(|()| self.commit(&staged))
            .inspect_err(|_| drop(fs::remove_file(&staged)))
            .at(&staged)
    }

    fn commit(&self, staged: &Path) -> io::Result<()> {
        if let Change::Replace { keep_as } = &self.change {
            fs::rename(&self.destination, keep_as)?;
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
            CardPlan::new(image.as_bytes(), card.path()).unwrap().carry_out().unwrap();
        }
        let expected = [("BOOT1.OLD", "linux"), ("BOOT2.OLD", "first"), ("boot.bin", "second")];
        assert_eq!(contents(card.path()), expected.map(|(name, text)| (name.into(), text.into())));
    }

    #[test]
    fn a_failed_write_leaves_the_old_image_in_place() {
        let card = tempfile::tempdir().unwrap();
        fs::write(card.path().join("BOOT.BIN"), "old").unwrap();
        fs::create_dir(card.path().join("BOOT.NEW")).unwrap();
        assert!(CardPlan::new(b"new", card.path()).unwrap().carry_out().is_err());
        assert_eq!(fs::read(card.path().join("BOOT.BIN")).unwrap(), b"old");
    }
}
