//! Complex numbers from a radius and an angle: with random ones, Box and Muller's Gaussians.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::rayleigh_radius::{RADIUS_BITS, RayleighRadius, along, locate};
use crate::round_saturate::{WHOLE, nearest};

/// Bits of an angle.
pub const ANGLE_BITS: u32 = 12;
/// Fractional bits of a level, in the result's LSB.
pub const LEVEL_BITS: u32 = 8;
/// Fractional bits of a cosine.
pub const COSINE_BITS: u32 = 15;

const ANGLES: usize = 1 << ANGLE_BITS;
/// Fractional bits of the radius times the level.
const AMPLITUDE_BITS: u32 = 4;

/// The tables of every random draw.
pub static POLAR: LazyLock<Polar> = LazyLock::new(Polar::new);

pub struct Polar {
    pub radius: RayleighRadius,
    /// The sine above the cosine, so that one gather fetches both.
    circle: [u32; ANGLES],
}

impl Polar {
    fn new() -> Self {
        let circle = std::array::from_fn(|angle| {
            let (sine, cosine) = (TAU * (angle as f64 + 0.5) / ANGLES as f64).sin_cos();
            let half_word =
                |part: f64| u32::from((part * f64::from(i16::MAX)).round() as i16 as u16);
            half_word(sine) << 16 | half_word(cosine)
        });
        Self { radius: RayleighRadius::new(), circle }
    }

    /// The cosine and sine of `(angle + ½) / 4096` turn.
    #[inline(always)]
    pub fn unit_circle(&self, angle: u32) -> (i32, i32) {
        unpack(self.circle[angle as usize % ANGLES])
    }

    /// `level · radius · exp(j·angle)`, rounded to whole LSB.
    #[inline(always)]
    pub fn point(&self, level: u32, radius: u32, angle: u32) -> (i32, i32) {
        stretch(self.unit_circle(angle), level, radius)
    }

    /// Fills `draws` with the complex Gaussians that `count` pairs of random words stand for, each
    /// of the RMS amplitude `level`.
    ///
    /// The look-ups have a loop of their own, which leaves the other two in vectors.
    #[inline(always)]
    pub fn gaussians<const MOST: usize>(
        &self,
        count: usize,
        (words, level): (impl Fn(usize) -> [u32; 2], impl Fn(usize) -> u32),
        draws: &mut Draws<MOST>,
    ) {
        let Draws { re, im, places } = draws;
        let count = count.min(MOST);
        for index in 0..count {
            let [low, high] = words(index);
            let (line, place) = locate(low);
            (re[index], im[index], places[index]) =
                (line as i32, (high >> (u32::BITS - ANGLE_BITS)) as i32, place);
        }
        for index in 0..count {
            re[index] = self.radius.line(re[index] as u32) as i32;
            im[index] = self.circle[im[index] as usize % ANGLES] as i32;
        }
        for index in 0..count {
            let radius = along(re[index] as u32, places[index]);
            (re[index], im[index]) = stretch(unpack(im[index] as u32), level(index), radius);
        }
    }
}

/// Room for Gaussians.
pub struct Draws<const MOST: usize> {
    pub re: [i32; MOST],
    pub im: [i32; MOST],
    places: [u32; MOST],
}

impl<const MOST: usize> Draws<MOST> {
    pub const EMPTY: Self = Self { re: [0; MOST], im: [0; MOST], places: [0; MOST] };
}

#[inline(always)]
fn unpack(entry: u32) -> (i32, i32) {
    ((entry << 16) as i32 >> 16, entry as i32 >> 16)
}

/// No product needs more than 49 bits, so `f64` is exact, and rounds as the fabric does.
#[inline(always)]
fn stretch((cosine, sine): (i32, i32), level: u32, radius: u32) -> (i32, i32) {
    let less = |bits: u32| 1.0 / f64::from(1 << bits);
    let scale = f64::from(level) * less(LEVEL_BITS + RADIUS_BITS - AMPLITUDE_BITS);
    let amplitude =
        (f64::from(radius as i32) * scale + WHOLE - WHOLE) * less(AMPLITUDE_BITS + COSINE_BITS);
    (nearest(amplitude * f64::from(cosine)), nearest(amplitude * f64::from(sine)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Gaussian's tail beyond 1 to 6 σ.
    const TAILS: [f64; 6] =
        [1.586553e-1, 2.275013e-2, 1.349898e-3, 3.167124e-5, 2.866516e-7, 9.865876e-10];

    /// Counts all 2⁴⁴ pairs of uniform and angle. The radius never grows with the uniform, so
    /// bisection finds how many uniforms pass a threshold at each angle.
    #[test]
    fn by_enumeration_the_tail_is_gaussian_to_six_sigma() {
        const SIGMA: i32 = 4096;
        let level = (f64::from(SIGMA << LEVEL_BITS) * 2f64.sqrt()) as u32;
        for (sigmas, exact) in (1..).zip(TAILS) {
            let mut beyond = 0;
            for angle in 0..ANGLES as u32 {
                let (mut passes, mut fails) = (-1i64, 1i64 << 32);
                while fails - passes > 1 {
                    let middle = passes.midpoint(fails);
                    let (re, _) = POLAR.point(level, POLAR.radius.at(middle as u32), angle);
                    *if re > sigmas * SIGMA { &mut passes } else { &mut fails } = middle;
                }
                beyond += fails;
            }
            let ratio = beyond as f64 / 2f64.powi(44) / exact;
            println!("{sigmas} σ: {ratio:.4}");
            assert!((ratio - 1.0).abs() < 0.005, "{sigmas} σ: {ratio} times the exact tail");
        }
    }

    #[test]
    fn the_radius_never_grows_with_the_uniform() {
        // Between these, the uniform's bits that the table reads stay the same.
        let from_end = (0..17).flat_map(|shift| (0..1u32 << 15).map(move |top| top << shift));
        let mut uniforms: Vec<_> = from_end.flat_map(|uniform| [uniform, !uniform]).collect();
        uniforms.sort_unstable();
        assert!(
            uniforms.iter().map(|&uniform| POLAR.radius.at(uniform)).is_sorted_by(|a, b| a >= b)
        );
    }
}
