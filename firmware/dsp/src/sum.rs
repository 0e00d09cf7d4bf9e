//! Exact sums of products.

use core::ops::{Add, AddAssign, Shr, Sub};

use bytemuck::{Pod, Zeroable};

use crate::Sample;

/// A complex accumulator. A sum of products of samples is in LSB², and holds 2^31 of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Sum {
    /// The real part.
    pub re: i64,
    /// The imaginary part.
    pub im: i64,
}

impl Sum {
    /// The empty sum.
    pub const ZERO: Self = Self { re: 0, im: 0 };

    /// `a · conj(b)`, for parts below 2^31.
    #[inline]
    pub fn product(a: impl Into<Self>, b: impl Into<Self>) -> Self {
        let (a, b) = (a.into(), b.into());
        Self { re: a.re * b.re + a.im * b.im, im: a.im * b.re - a.re * b.im }
    }

    /// The magnitude, within 1 plus a part in 2^28.
    pub fn magnitude(self) -> u64 {
        let shift = self.bits().saturating_sub(30);
        let short = self >> shift;
        (Self::product(short, short).re as u64).isqrt() << shift
    }

    /// The magnitude, between 3 % low and 7 % high.
    #[inline]
    pub fn rough_magnitude(self) -> u64 {
        let (re, im) = (self.re.unsigned_abs(), self.im.unsigned_abs());
        re.max(im) + re.min(im) / 8 * 3
    }

    /// Bits in the larger part's magnitude.
    pub fn bits(self) -> u32 {
        u64::BITS - (self.re.unsigned_abs() | self.im.unsigned_abs()).leading_zeros()
    }

    /// Scaled by a power of two, so that the larger part's magnitude has `bits` bits.
    pub fn normalised(self, bits: u32) -> Self {
        match bits.checked_sub(self.bits()) {
            Some(up) => Self { re: self.re << up, im: self.im << up },
            None => self >> (self.bits() - bits),
        }
    }

    /// The sample nearest to this many LSB.
    #[inline]
    pub fn saturated(self) -> Sample {
        let narrow = |part: i64| part.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        Sample::from_bits(narrow(self.re), narrow(self.im))
    }
}

impl From<Sample> for Sum {
    #[inline]
    fn from(sample: Sample) -> Self {
        let (re, im) = sample.widen();
        Self { re: re.into(), im: im.into() }
    }
}

impl Add for Sum {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl AddAssign for Sum {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Sum {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

/// Rounds to the nearest, so that small negative parts vanish as small positive ones do.
impl Shr<u32> for Sum {
    type Output = Self;

    #[inline]
    fn shr(self, shift: u32) -> Self {
        let part = |part: i64| match shift {
            0 => part,
            _ => (part + (1 << (shift - 1)) - 1 + ((part >> shift) & 1)) >> shift,
        };
        Self { re: part(self.re), im: part(self.im) }
    }
}

impl core::iter::Sum for Sum {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
