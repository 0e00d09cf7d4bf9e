//! Q1.15 signal kernels, one algorithm to a file.
//!
//! No hardware, no heap and no floating point: the same code runs on the Cortex-A9 and on the host.
//! The loops are plain, so that the compiler turns them into NEON.
#![no_std]

mod clip;
mod cordic;
mod correlate;
mod frequency;
mod impairments;
mod interpolate;
mod phasor;
mod prefix;
mod rotate;
mod sample;
mod smooth;
mod turn;

pub use clip::clip;
pub use cordic::angle;
pub use correlate::{Sum, correlate, distance, energy};
pub use frequency::frequency;
pub use impairments::{Impairments, Moments};
pub use interpolate::Interpolator;
pub use phasor::phasor;
pub use prefix::{PrefixFit, PrefixSearch};
pub use rotate::{Rotator, rotate};
pub use sample::{Q15, Sample, round_shift};
pub use smooth::{smooth, smooth_turning};
pub use turn::Turn;
