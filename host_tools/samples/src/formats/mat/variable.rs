//! Where a numeric variable's values lie, and streams of them.

use std::io::{self, Read};
use std::ops::Range;

use flate2::read::ZlibDecoder;

use crate::encoding::Encoding;
use crate::error::Fault;
use crate::formats::shape::Shape;
use crate::input::{Bytes, Stored, skip};
use crate::source::Opened;

pub struct Variable {
    pub name: String,
    pub dimensions: Vec<u64>,
    pub body: Body,
    pub real: Part,
    pub imaginary: Option<Part>,
}

/// A variable's place in the file.
#[derive(Clone)]
pub struct Body {
    pub span: Range<u64>,
    pub compressed: bool,
}

/// The real or imaginary values, by columns, at an offset in the inflated body.
#[derive(Clone, Copy)]
pub struct Part {
    pub offset: u64,
    pub encoding: Encoding,
}

impl Body {
    pub fn from(&self, file: &Stored, offset: u64) -> io::Result<Bytes> {
        if !self.compressed {
            return Ok(Box::new(file.span(self.span.start + offset..self.span.end)));
        }
        let mut inflated = ZlibDecoder::new(file.span(self.span.clone()));
        skip(&mut inflated, offset)?;
        Ok(Box::new(inflated))
    }
}

impl Variable {
    pub fn shape(&self) -> Shape {
        Shape::of(&self.dimensions, self.imaginary.is_some())
    }

    /// The first value as it is written, in full precision and with no full scale.
    pub fn scalar(&self, file: &Stored) -> Result<f64, Fault> {
        let (mut bytes, encoding) = (self.body.from(file, self.real.offset)?, self.real.encoding);
        let mut word = vec![0; encoding.number.bytes()];
        bytes.read_exact(&mut word)?;
        let mut value = 0.0;
        encoding.for_each_number(&word, |number| value = number);
        Ok(value)
    }

    pub fn signal(&self, file: &Stored) -> Result<Opened, Fault> {
        let samples = self.shape().samples().unwrap_or(0);
        let real = self.plane(file, self.real, 0)?;
        let imaginary = match (self.imaginary, self.shape()) {
            (Some(imaginary), _) => self.plane(file, imaginary, 0)?,
            (None, Shape::Columns(_)) => self.plane(file, self.real, samples)?,
            (None, _) => {
                let len = samples * real.1.sample_bytes();
                return Opened::interleaved(real.0.take(len), Some(len), real.1);
            }
        };
        Ok(Opened::planar([real, imaginary], samples))
    }

    /// The signal of a real vector, with Q at zero.
    pub fn real_signal(&self, file: &Stored) -> Result<Opened, Fault> {
        Ok(Opened::real(self.plane(file, self.real, 0)?, self.dimensions.iter().product()))
    }

    /// The signal of two real vectors of one length.
    pub fn pair(file: &Stored, i: &Self, q: &Self) -> Result<Opened, Fault> {
        let planes = [i.plane(file, i.real, 0)?, q.plane(file, q.real, 0)?];
        Ok(Opened::planar(planes, i.dimensions.iter().product()))
    }

    fn plane(&self, file: &Stored, part: Part, first: u64) -> Result<(Bytes, Encoding), Fault> {
        if part.encoding.full_scale > u32::MAX.into() {
            let what =
                format!("holds `{}` as 64-bit integers, which have no full scale", self.name);
            return Err(Fault::new(what, "save it as int16, or as floats with full scale at 1"));
        }
        let offset = part.offset + first * part.encoding.number.bytes() as u64;
        Ok((self.body.from(file, offset)?, part.encoding))
    }
}
