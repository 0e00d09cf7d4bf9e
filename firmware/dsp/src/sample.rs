//! The complex sample that every part of Chirpline exchanges.

use core::ops::{Add, Sub};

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

    /// The power in LSB².
    #[inline]
    pub const fn power(self) -> u32 {
        let (re, im) = self.widen();
        (re * re) as u32 + (im * im) as u32
    }

    /// The product with a `phasor` of magnitude up to 1, rounded and saturated.
    #[inline]
    pub fn turned(self, phasor: Self) -> Self {
        self.product(phasor, Q15::FRAC_NBITS)
    }

    /// The product with `other`, of magnitude up to 1, less its `shift` low bits.
    #[inline]
    pub(crate) fn product(self, other: Self, shift: u32) -> Self {
        let ((a, b), (c, d)) = (self.widen(), other.widen());
        let im = (a * d).wrapping_add(b * c);
        Self::saturating(round_shift(a * c - b * d, shift), round_shift(im, shift))
    }

    /// The sample with its quadrature part negated, which saturates.
    #[inline]
    pub fn conjugate(self) -> Self {
        Self { re: self.re, im: self.im.saturating_neg() }
    }

    /// The sample or, if `negate`, its saturated negative.
    #[inline]
    pub fn negated_if(self, negate: bool) -> Self {
        if negate {
            Self { re: self.re.saturating_neg(), im: self.im.saturating_neg() }
        } else {
            self
        }
    }

    /// The point `fraction` of the way to `other`, for a fraction from 0 up to 1.
    #[inline]
    pub fn towards(self, other: Self, fraction: Q15) -> Self {
        let weight = i32::from(fraction.to_bits());
        let part = |from: i32, to: i32| from + round_shift((to - from) * weight, Q15::FRAC_NBITS);
        let ((a, b), (c, d)) = (self.widen(), other.widen());
        Self::saturating(part(a, c), part(b, d))
    }

    /// The point halfway to `other`.
    #[inline]
    pub fn midpoint(self, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.widen(), other.widen());
        Self::saturating(round_shift(a + c, 1), round_shift(b + d, 1))
    }
}

/// Saturates.
impl Add for Sample {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { re: self.re.saturating_add(other.re), im: self.im.saturating_add(other.im) }
    }
}

/// Saturates.
impl Sub for Sample {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re.saturating_sub(other.re), im: self.im.saturating_sub(other.im) }
    }
}

/// Drops `shift` low bits, 1 to 30, with ties going to the even neighbour.
#[inline]
pub const fn round_shift(value: i32, shift: u32) -> i32 {
    value.wrapping_add((1 << (shift - 1)) - 1 + ((value >> shift) & 1)) >> shift
}
