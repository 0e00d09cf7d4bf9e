//! Twin of the RTL's complex multiplier.

/// The exact product of two complex numbers, each given as `(re, im)`.
#[inline]
pub fn complex_multiply(value: (i32, i32), factor: (i32, i32)) -> (i64, i64) {
    let [a, b, c, d] = [value.0, value.1, factor.0, factor.1].map(i64::from);
    (a * c - b * d, a * d + b * c)
}
