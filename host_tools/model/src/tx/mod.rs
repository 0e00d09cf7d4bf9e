//! The transmit chain's stages, from bits to samples.

mod encoder;
mod interleaver;
mod mapper;
#[cfg(test)]
pub(crate) mod tests;

pub use encoder::encoder;
pub(crate) use encoder::{TAPS_A, TAPS_B};
pub use interleaver::interleaver;
pub(crate) use interleaver::straight_interleaver;
pub use mapper::Mapper;
