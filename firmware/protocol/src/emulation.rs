//! A channel for a whole stream: the fabric's emulator, and what the firmware adds to it.

use serde::{Deserialize, Serialize};

use crate::job::Channel;

/// What a stream of samples passes through: a clock offset, a delay, and then the channel.
///
/// Its paths are too many for a message. They are the [`Path`](crate::job::Path)s at the start of
/// [`Slot::Rows`](crate::Slot::Rows) when the stream starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Emulation {
    /// Everything but the paths. `first_sample` is the index of the output's first sample, and
    /// `advance` is at most [`Filter::DELAY`](crate::job::Filter::DELAY).
    pub channel: Channel,
    /// How many paths there are, up to [`Emulation::MAX_PATHS`].
    pub path_count: u16,
    /// Silent samples before the input. If negative, so many are dropped from the output's start.
    pub delay: i32,
    /// Samples by which the output outlasts the delayed input, besides the longest path's delay.
    pub tail: u8,
    /// The offset of the sample clock.
    pub clock: Option<Clock>,
}

impl Emulation {
    /// The most paths: one at every delay.
    pub const MAX_PATHS: usize = crate::job::Path::MAX_DELAY as usize + 1;
}

/// Output sample `m` is the input at time `m · step − lag`, in 2^−[`Clock::FRACTION_BITS`] samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Clock {
    /// Within [`Clock::MAX_DEVIATION`] of [`Clock::ONE`].
    pub step: u64,
    /// Up to two samples.
    pub lag: u64,
}

impl Clock {
    /// Fractional bits of a time.
    pub const FRACTION_BITS: u32 = 48;
    /// One sample.
    pub const ONE: u64 = 1 << Self::FRACTION_BITS;
    /// Beyond this, resampling would need a filter against aliases.
    pub const MAX_DEVIATION: u64 = Self::ONE / 16;

    /// Whether both fields are within their limits.
    pub fn is_valid(&self) -> bool {
        self.step.abs_diff(Self::ONE) <= Self::MAX_DEVIATION && self.lag <= 2 * Self::ONE
    }
}
