//! The pictures of the demonstration, without end.

use std::path::PathBuf;
use std::time::Instant;

use super::Source;
use crate::picture::{Medium, Picture, Reel, test_card};
use crate::{Error, Result};

/// Small enough that the model sends several pictures a second, twice over.
pub(super) const WIDTH: usize = 144;
pub(super) const HEIGHT: usize = 96;

pub(super) struct Film {
    pub name: String,
    supply: Supply,
}

enum Supply {
    TestCard(Instant),
    Still(Picture),
    Video(PathBuf, Reel),
}

fn fitted(reel: &mut Reel) -> Result<Option<Picture>> {
    Ok(reel.next_frame()?.map(|frame| reel.shape().fitted(&frame, WIDTH, HEIGHT)))
}

impl Film {
    pub(super) fn open(source: &Source) -> Result<Self> {
        let Source::Pictures(path) = source else {
            return Ok(Self { name: "test card".into(), supply: Supply::TestCard(Instant::now()) });
        };
        let mut reel = Reel::open(path)?;
        let supply = match Medium::of_path(path).is_some_and(Medium::is_still) {
            true => Supply::Still(fitted(&mut reel)?.unwrap_or_default()),
            false => Supply::Video(path.clone(), reel),
        };
        Ok(Self { name: path.file_name().unwrap_or_default().display().to_string(), supply })
    }

    /// The next picture. A video starts again at its end.
    pub(super) fn next(&mut self) -> Result<Picture> {
        match &mut self.supply {
            Supply::TestCard(start) => Ok(test_card(WIDTH, HEIGHT, start.elapsed().as_secs_f32())),
            Supply::Still(picture) => Ok(picture.clone()),
            Supply::Video(path, reel) => {
                if let Some(picture) = fitted(reel)? {
                    return Ok(picture);
                }
                *reel = Reel::open(path)?;
                fitted(reel)?
                    .ok_or_else(|| Error::input(format!("{} has no frames", path.display())))
            }
        }
    }
}
