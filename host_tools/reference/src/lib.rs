//! The floating-point reference, written from the equations.
//!
//! It uses no other Chirpline crate, so it shares no mistake with what it checks.

mod sqnr;
mod transform;
mod waveform;

pub use num_complex::Complex64;
pub use sqnr::Sqnr;
pub use transform::Transform;
pub use waveform::Waveform;
