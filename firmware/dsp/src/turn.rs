//! Angles, and frequencies as the angle of one step.

use core::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use bytemuck::{Pod, Zeroable};

/// An angle in [−½, ½) turns with 32 fractional bits. It wraps, as angles do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Turn(pub i32);

impl Turn {
    /// No angle.
    pub const ZERO: Self = Self(0);
    /// A right angle.
    pub const QUARTER: Self = Self(1 << 30);
    /// Half a turn, either way.
    pub const HALF: Self = Self(i32::MIN);

    /// `count / per_turn` turns, for a count below 2^31.
    pub const fn ratio(count: i64, per_turn: usize) -> Self {
        Self(((count << 32) / per_turn as i64) as i32)
    }

    /// Corrects this frequency by the `angle` measured over `steps` steps. Whole turns in that
    /// angle are taken from the frequency as it was.
    pub fn refined(self, angle: Self, steps: usize) -> Self {
        self + (angle - self * steps as i64) / steps
    }
}

impl Add for Turn {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl AddAssign for Turn {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Turn {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Neg for Turn {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

impl Mul<i64> for Turn {
    type Output = Self;

    #[inline]
    fn mul(self, steps: i64) -> Self {
        Self(self.0.wrapping_mul(steps as i32))
    }
}

impl Div<usize> for Turn {
    type Output = Self;

    #[inline]
    fn div(self, steps: usize) -> Self {
        Self(self.0 / steps as i32)
    }
}
