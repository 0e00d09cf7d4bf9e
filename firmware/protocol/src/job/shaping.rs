//! Settings of the stages that shape the transmitted samples.

use serde::{Deserialize, Serialize};

/// Rounds each part of each sample to a multiple of `step` LSB, for word-length studies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quantise {
    /// The step is 2 to this power, 0 to 15.
    pub step_log2: u8,
}

/// Puts each symbol's last `length` samples before it.
///
/// Over the first `taper` samples of the prefix the symbol fades in, by a raised cosine, while the
/// cyclic continuation of the symbol before fades out. Sample `i` has the weight
/// `sin²(π/2 · (i + 1) / (taper + 1))`, so a taper of 1 is the window of 802.11a. Silence comes
/// before a job's first symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Prefix {
    /// Samples in the prefix, up to the size.
    pub length: u16,
    /// Samples in the window's edge, up to `length` and [`Prefix::MAX_TAPER`].
    pub taper: u16,
}

impl Prefix {
    /// The longest edge of the window.
    pub const MAX_TAPER: u16 = 64;
}
