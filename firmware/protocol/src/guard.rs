//! The cyclic prefix as DVB-T and WiMAX give it.

use serde::{Deserialize, Serialize};

/// The prefix as a share of the symbol's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "each is named for its share")]
pub enum Guard {
    ThirtySecond,
    Sixteenth,
    Eighth,
    Quarter,
}

impl Guard {
    /// Every guard, shortest first.
    pub const ALL: [Self; 4] = [Self::ThirtySecond, Self::Sixteenth, Self::Eighth, Self::Quarter];

    /// Samples in the prefix of a symbol of this size.
    pub const fn samples(self, size: usize) -> usize {
        (size / 32) << self as usize
    }
}
