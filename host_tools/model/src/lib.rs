//! The bit-exact model of the fabric: a twin of each RTL block, under the same name.
//!
//! It touches no file and no hardware.

pub mod complex_multiply;
pub mod phasor;
pub mod round_saturate;
pub mod transform;
