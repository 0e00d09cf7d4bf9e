//! The receive chain's stages, from bins to bits.

mod decoder;
mod deinterleaver;
mod demapper;
mod depuncturer;
mod equaliser;
mod hard_decision;
#[cfg(test)]
pub(crate) mod tests;
mod viterbi;

pub use decoder::decoder;
pub use deinterleaver::deinterleaver;
pub(crate) use deinterleaver::straight_deinterleaver;
pub(crate) use demapper::qpsk_signs;
pub use demapper::{SoftBits, demapper};
pub use equaliser::{UNIT_POWER, equaliser};
