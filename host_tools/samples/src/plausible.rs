//! Tells a signal from numbers that cannot be one.

use num_complex::Complex32;

use crate::error::{Fault, grouped};

/// Far above any converter's counts, and low enough that powers stay finite in float32.
const HUGE: f32 = 1e15;
/// Far below any signal in volts. Small integers read as floats land under it.
const TINY: f32 = 1e-20;

/// What says which kind of number a file holds. The first two are easily wrong.
#[derive(Clone, Copy)]
pub enum TypeFrom {
    Name,
    Metadata,
    Content,
}

impl TypeFrom {
    fn fix(self) -> Option<&'static str> {
        match self {
            Self::Name => Some("pass --format cs16, cs8 or cu8 (or cf64 for 64-bit floats)"),
            Self::Metadata => Some("correct core:datatype in the metadata"),
            Self::Content => None,
        }
    }
}

/// Watches every sample of a file go by.
pub struct Plausible {
    type_from: TypeFrom,
    seen: u64,
    any_nonzero: bool,
    any_above_tiny: bool,
}

impl Plausible {
    pub fn new(type_from: TypeFrom) -> Self {
        Self { type_from, seen: 0, any_nonzero: false, any_above_tiny: false }
    }

    pub fn check(&mut self, block: &[Complex32]) -> Result<(), Fault> {
        let in_range = |x: &Complex32| (x.re.abs() <= HUGE) & (x.im.abs() <= HUGE);
        // A search that cannot stop early is in vectors.
        if !block.iter().fold(true, |all, x| all & in_range(x))
            && let Some(at) = block.iter().position(|x| !in_range(x))
        {
            return Err(self.out_of_range(block, at));
        }
        if !self.any_above_tiny {
            self.any_nonzero |= magnitudes(block).any(|x| x > 0.0);
            self.any_above_tiny = magnitudes(block).any(|x| x > TINY);
        }
        self.seen += block.len() as u64;
        Ok(())
    }

    pub fn check_end(&self) -> Result<(), Fault> {
        if let Some(fix) = self.type_from.fix()
            && self.any_nonzero
            && !self.any_above_tiny
        {
            return Err(not_floats(&format!("every value is below {TINY:e}"), fix));
        }
        Ok(())
    }

    fn out_of_range(&self, block: &[Complex32], at: usize) -> Fault {
        let Complex32 { re, im } = block[at];
        let value = if re.abs() <= HUGE { im } else { re };
        let index = grouped(self.seen + at as u64);
        if let Some(fix) = self.type_from.fix()
            && is_scattered(block)
        {
            not_floats(&format!("sample {index} reads as {value:e}"), fix)
        } else if value.is_finite() {
            let help = format!("scale the signal so that full scale is 1; the limit is {HUGE:e}");
            Fault::new(format!("holds the value {value:e} at sample {index}"), help)
        } else {
            let name = if value.is_nan() { "NaN" } else { "an infinite value" };
            let help = match self.type_from.fix() {
                Some(fix) => {
                    format!("replace or remove such samples; if the file holds integers, {fix}")
                }
                None => "replace or remove such samples, for instance with numpy.nan_to_num".into(),
            };
            Fault::new(format!("holds {name} at sample {index}"), help)
        }
    }
}

fn magnitudes(block: &[Complex32]) -> impl Iterator<Item = f32> {
    block.iter().flat_map(|x| [x.re.abs(), x.im.abs()])
}

/// Whether the exponents are all over the place, as those of integers read as floats are.
fn is_scattered(block: &[Complex32]) -> bool {
    let finite = || magnitudes(block).filter(|x| x.is_finite() && *x > 0.0);
    let wild = finite().filter(|x| !(TINY..=HUGE).contains(x)).count();
    wild > 1 && 8 * wild >= finite().count()
}

fn not_floats(evidence: &str, fix: &str) -> Fault {
    Fault::new(format!("seems to hold integers, not floats ({evidence})"), fix)
}
