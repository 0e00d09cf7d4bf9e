//! Twin of the RTL's one rounding and saturation module.

/// Drops `shift` low bits, with ties going to the even neighbour.
#[inline]
pub fn round(value: i64, shift: u32) -> i64 {
    if shift == 0 {
        return value;
    }
    (value + (1 << (shift - 1)) - 1 + ((value >> shift) & 1)) >> shift
}

/// Rounds as [`round`] does, then limits to `width` signed bits. The flag says that it had to.
#[inline]
pub fn round_saturate(value: i64, shift: u32, width: u32) -> (i64, bool) {
    let rounded = round(value, shift);
    let limited = rounded.clamp(-(1 << (width - 1)), (1 << (width - 1)) - 1);
    (limited, limited != rounded)
}

/// So large that the last bit of a sum with it is worth 1.
pub(crate) const WHOLE: f64 = (3u64 << (f64::MANTISSA_DIGITS - 2)) as f64;

/// Rounds to a whole number, with ties to even. Unlike a cast, reading the sum's low bits vectorises.
#[inline(always)]
pub(crate) fn nearest(value: f64) -> i32 {
    (value + WHOLE).to_bits() as i32
}
