//! Groups of flags that several commands share.

pub mod files;
pub mod waveform;
