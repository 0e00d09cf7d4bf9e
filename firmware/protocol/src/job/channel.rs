//! Settings of the channel emulator.

use serde::{Deserialize, Serialize};

/// The channel emulator: one sample out for each sample in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Channel {
    /// The key of everything random.
    pub key: u64,
    /// The index of the job's first sample in the whole stream.
    pub first_sample: u64,
}

impl Channel {
    /// Whether the emulator can run these settings.
    pub fn is_valid(&self) -> bool {
        true
    }
}
