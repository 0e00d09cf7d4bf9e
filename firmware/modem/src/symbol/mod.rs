//! What every profile does with its symbols.

mod band;
mod demodulate;
mod interleave;
mod points;
mod spread;

pub(crate) use band::Band;
pub(crate) use demodulate::Tuning;
pub(crate) use interleave::interleave;
pub(crate) use points::{Points, emit_bins, soft_weight};
pub(crate) use spread::spread;
