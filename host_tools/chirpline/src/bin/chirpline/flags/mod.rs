//! Groups of flags that several commands share.

pub mod block;
pub mod capture;
pub mod channel;
pub mod charts;
pub mod files;
pub mod link;
pub mod live;
pub mod profile;
pub mod waveform;
