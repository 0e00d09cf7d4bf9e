//! The radius of a complex Gaussian of unit power, `√(−ln U)`, from a 32-bit uniform.
//!
//! The function is steep at both ends: small U is the noise's tail, and U near 1 is a deep fade.
//! So each half of the range is cut into octaves towards its end, and each octave into 16 lines.

/// Fractional bits of a radius.
pub const RADIUS_BITS: u32 = 14;

const OCTAVE_BITS: u32 = 5;
const LINE_BITS: u32 = 4;
const LINES: usize = 2 << (OCTAVE_BITS + LINE_BITS);
/// Bits of the place within a line.
const PLACE_BITS: u32 = 10;
/// Fractional bits of a line's start and rise.
const TABLE_BITS: u32 = 16;
const RISE_WIDTH: u32 = 13;

/// Each line's start, above its signed rise.
pub struct RayleighRadius([u32; LINES]);

impl RayleighRadius {
    pub fn new() -> Self {
        Self(std::array::from_fn(|index| {
            let (upper, octave) = (index >= LINES / 2, (index >> LINE_BITS) % (1 << OCTAVE_BITS));
            let at = |knot: usize| {
                let from_end = ((1 << LINE_BITS) + knot) as f64 / (64u64 << octave) as f64;
                let uniform = if upper { 1.0 - from_end } else { from_end };
                ((-uniform.ln()).sqrt() * f64::from(1 << TABLE_BITS) + 0.5) as u32
            };
            let line = index % (1 << LINE_BITS);
            at(line) << RISE_WIDTH | at(line + 1).wrapping_sub(at(line)) & ((1 << RISE_WIDTH) - 1)
        }))
    }

    /// The radius for `U = (uniform + ½) / 2³²` in Q3.14, within 2e-4.
    #[cfg(test)]
    pub fn at(&self, uniform: u32) -> u32 {
        let (index, place) = locate(uniform);
        along(self.line(index), place)
    }

    #[inline(always)]
    pub fn line(&self, index: u32) -> u32 {
        self.0[index as usize % LINES]
    }
}

/// The index of a uniform's line, and its place on that.
#[inline(always)]
pub fn locate(uniform: u32) -> (u32, u32) {
    let from_end = (uniform ^ (uniform as i32 >> 31) as u32) << 1 | 1;
    let octave = from_end.leading_zeros();
    let mantissa = from_end.wrapping_shl(octave) << 1;
    let half_and_octave = (uniform >> 31) << OCTAVE_BITS | octave;
    let index = half_and_octave << LINE_BITS | mantissa >> (u32::BITS - LINE_BITS);
    (index, (mantissa << LINE_BITS) >> (u32::BITS - PLACE_BITS))
}

/// The radius at a place on a line.
#[inline(always)]
pub fn along(line: u32, place: u32) -> u32 {
    let rise = (line << (u32::BITS - RISE_WIDTH)) as i32 >> (u32::BITS - RISE_WIDTH);
    let start = (line >> RISE_WIDTH << PLACE_BITS) as i32;
    let exact = start.wrapping_add(rise.wrapping_mul(place as i32));
    super::round(exact, TABLE_BITS + PLACE_BITS - RADIUS_BITS) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_radius_is_within_its_bound_at_both_ends_and_between() {
        let table = RayleighRadius::new();
        let ends = (0..100_000).flat_map(|uniform| [uniform, !uniform]);
        for uniform in ends.chain((0..=u32::MAX).step_by(4099)) {
            let exact = (-((f64::from(uniform) + 0.5) / 2f64.powi(32)).ln()).sqrt();
            let radius = f64::from(table.at(uniform)) / f64::from(1 << RADIUS_BITS);
            assert!((radius - exact).abs() < 2e-4, "{uniform}: {radius} for {exact}");
        }
    }
}
