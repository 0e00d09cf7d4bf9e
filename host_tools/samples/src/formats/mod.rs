//! One module for each family of formats, and the choice among them.

pub mod raw;

use std::io::{self, ErrorKind};
use std::path::Path;

use num_complex::Complex32;

use crate::encoding::Number;
use crate::error::{Fault, is_standard};
use crate::format::Format;
use crate::input::Input;
use crate::output::OutputFile;
use crate::source::Opened;

/// Opens `path`, and says whether it is a bare stream of numbers with no header.
pub fn open(path: &Path, given: Option<Format>) -> Result<(Opened, bool), Fault> {
    let format = Format::choose(path, given).or_else(|unknown| {
        if !is_standard(path) && path.metadata()?.is_dir() {
            return Err(io::Error::from(ErrorKind::IsADirectory).into());
        }
        Err(unknown)
    })?;
    let raw = |number| Ok((raw::open(Input::open(path)?, number, given.is_none())?, true));
    match format {
        Format::Cf32 => raw(Number::F32),
        Format::Cf64 => raw(Number::F64),
        Format::Cs16 => raw(Number::I16),
        Format::Cs8 => raw(Number::I8),
        Format::Cu8 => raw(Number::U8),
    }
}

/// The writing half of a format.
pub trait Sink: Send {
    /// Returns how many values saturated.
    fn write(&mut self, samples: &[Complex32]) -> Result<u64, Fault>;

    fn finish(self: Box<Self>, summary: &Summary) -> Result<(), Fault>;
}

/// What a header says, known only when the last sample is written.
pub struct Summary {
    pub samples: u64,
    #[expect(dead_code, reason = "the raw formats have no header")]
    pub sample_rate: Option<f64>,
}

pub fn create(path: &Path, given: Option<Format>) -> Result<Box<dyn Sink>, Fault> {
    let raw =
        |number| Ok::<_, Fault>(Box::new(raw::RawSink::new(OutputFile::create(path)?, number)));
    Ok(match Format::choose(path, given)? {
        Format::Cf32 => raw(Number::F32)?,
        Format::Cf64 => raw(Number::F64)?,
        Format::Cs16 => raw(Number::I16)?,
        Format::Cs8 => raw(Number::I8)?,
        Format::Cu8 => raw(Number::U8)?,
    })
}

pub fn empty() -> Fault {
    Fault::new("is empty: it holds no samples", "check the step that made it")
}
