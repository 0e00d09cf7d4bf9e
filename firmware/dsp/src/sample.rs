//! The complex sample that every part of Chirpline exchanges.

use bytemuck::{Pod, Zeroable};

/// A real number in [−1, 1) with 15 fractional bits.
pub type Q15 = fixed::types::I1F15;

/// I and Q in Q1.15. As a little-endian word, I is the low half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Sample {
    /// In phase.
    pub re: Q15,
    /// In quadrature.
    pub im: Q15,
}

impl Sample {
    /// Silence.
    pub const ZERO: Self = Self::from_bits(0, 0);

    /// A sample from its parts in LSB.
    #[inline]
    pub const fn from_bits(re: i16, im: i16) -> Self {
        Self { re: Q15::from_bits(re), im: Q15::from_bits(im) }
    }

    /// The parts in LSB, widened for arithmetic.
    #[inline]
    pub const fn widen(self) -> (i32, i32) {
        (self.re.to_bits() as i32, self.im.to_bits() as i32)
    }

    /// A sample from parts in LSB, each saturated to full scale.
    #[inline]
    pub fn saturating(re: i32, im: i32) -> Self {
        let narrow = |part: i32| part.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        Self::from_bits(narrow(re), narrow(im))
    }
}
