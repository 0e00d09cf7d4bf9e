//! Groups of flags that several commands share.

pub mod block;
pub mod capture;
pub mod charts;
pub mod link;
pub mod live;

pub use chirpline::flags::{channel, files, profile, receiver, waveform};
