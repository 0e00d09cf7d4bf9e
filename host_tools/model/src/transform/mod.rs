//! Twin of the chirp–FFT–chirp core.
//!
//! The RTL's words are held in `f64`. None, products included, needs more than 44 of its 53 bits,
//! so every operation is exact, and IEEE rounding is the fabric's convergent rounding. That
//! vectorises far better than 64-bit integers do.

mod chirp_mixer;
mod fft;
mod fft_radix3;
mod fft_stage;
mod lanes;
#[cfg(test)]
mod plain;
#[cfg(test)]
mod tests;
mod transform_core;
mod transpose;

pub use transform_core::TransformCore;
