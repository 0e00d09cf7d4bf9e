//! Settings of the converter between baseband and an intermediate frequency.

use serde::{Deserialize, Serialize};

/// Moves a signal between baseband and a carrier at a quarter of four times its sample rate.
///
/// The filters are flat up to [`Convert::BAND`] of the baseband rate on each side of the carrier.
/// Silence comes before a job's first sample, at which the carrier's phase is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Convert {
    /// Interpolates `x` and gives `Re(x[m]·j^m)` as I, with a Q of zero.
    Up,
    /// Filters and decimates `2·y[m]·j^−m`, which undoes `Up`. The input may be complex.
    Down,
}

impl Convert {
    /// Samples at the intermediate frequency for each one at baseband.
    pub const FACTOR: usize = 4;
    /// The delay of either direction, in baseband samples. The filters span twice that.
    pub const DELAY: usize = 19;
    /// The edge of the flat band.
    pub const BAND: f64 = 0.425;

    /// The samples that come of so many.
    pub const fn output_samples(self, input: u64) -> u64 {
        match self {
            Self::Up => input * Self::FACTOR as u64,
            Self::Down => input / Self::FACTOR as u64,
        }
    }
}
