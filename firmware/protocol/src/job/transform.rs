//! Settings of a chirp–FFT–chirp core.

use serde::{Deserialize, Serialize};

/// The number of carriers in a symbol: a power of two from 8 to 4096, or 1536.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Size(u16);

/// A number of carriers that the fabric cannot transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} is not a transform size: use a power of two from 8 to 4096, or 1536")]
pub struct UnsupportedSize(pub u32);

impl Size {
    /// The smallest size.
    pub const MIN: Self = Self(8);
    /// The largest size.
    pub const MAX: Self = Self(4096);
    /// The one size that is no power of two: LTE's at 15 MHz.
    const RADIX_3: Self = Self(1536);

    /// The size with this many carriers, if the fabric has it.
    pub const fn new(carriers: u32) -> Option<Self> {
        let in_range = carriers >= Self::MIN.0 as u32 && carriers <= Self::MAX.0 as u32;
        let factors = carriers.is_power_of_two() || carriers == Self::RADIX_3.0 as u32;
        if in_range && factors { Some(Self(carriers as u16)) } else { None }
    }

    /// Every size, smallest first.
    pub fn all() -> impl Iterator<Item = Self> {
        (Self::MIN.into()..=Self::MAX.into()).filter_map(Self::new)
    }

    /// The number of carriers.
    pub const fn get(self) -> usize {
        self.0 as usize
    }
}

impl TryFrom<u32> for Size {
    type Error = UnsupportedSize;

    fn try_from(carriers: u32) -> Result<Self, UnsupportedSize> {
        Self::new(carriers).ok_or(UnsupportedSize(carriers))
    }
}

impl From<Size> for u32 {
    fn from(size: Size) -> u32 {
        size.0.into()
    }
}

/// Fractional bits of a [`Chirps`] phase. With 32, N = 4096 would reach only 42 dB.
pub const PHASE_BITS: u32 = 48;

/// A waveform's constants, in turns with [`PHASE_BITS`] fractional bits. Higher bits are ignored.
///
/// Forward, `Y[k] = exp(j2π(phase + c2·k²)) / √N · Σ x[n] · exp(j2π·c1·n²) · exp(−j2π·nk/N)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Chirps {
    /// The rate of the chirp in time.
    pub c1: u64,
    /// The rate of the chirp across the carriers.
    pub c2: u64,
    /// The constant phase.
    pub phase: u64,
}

impl Chirps {
    /// No chirp: the unitary DFT.
    pub const NONE: Self = Self { c1: 0, c2: 0, phase: 0 };
}

/// One unitary transform of each symbol, with both sides in natural order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transform {
    /// The constants of the forward transform, in either direction.
    pub chirps: Chirps,
    /// Undo the forward transform, as a transmitter does.
    pub inverse: bool,
}

impl Transform {
    /// The unitary DFT.
    pub const FFT: Self = Self { chirps: Chirps::NONE, inverse: false };
    /// Its inverse.
    pub const IFFT: Self = Self { chirps: Chirps::NONE, inverse: true };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_the_powers_of_two_and_1536() {
        let sizes = [8, 16, 32, 64, 128, 256, 512, 1024, 1536, 2048, 4096];
        assert!(Size::all().map(Size::get).eq(sizes));
        for carriers in [0, 4, 768, 3072, 8192, 65536 + 1536] {
            assert_eq!(Size::try_from(carriers), Err(UnsupportedSize(carriers)));
        }
    }
}
