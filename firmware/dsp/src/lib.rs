//! Q1.15 signal kernels, one algorithm to a file.
//!
//! No hardware, no heap and no floating point: the same code runs on the Cortex-A9 and on the host.
#![no_std]

mod sample;

pub use sample::{Q15, Sample};
