//! Twin of the soft demapper.

use chirpline_dsp::Sample;
use chirpline_protocol::job::{CARRIER_BITS, Demap, Labels, Modulation, SOFT_MAX};
use multiversion::multiversion;

use super::UNIT_POWER;

/// A carrier's soft bits, with zeros where it has no bit.
pub type SoftBits = [i8; CARRIER_BITS];

/// Fractional bits of a margin: a point's distance from a decision boundary, in LSB.
const MARGIN_FRACTION: u32 = 4;
/// The distance between neighbouring levels of 16-, 64- and 256-QAM, as a margin.
const SPACING_16: i32 = 41_449;
const SPACING_64: i32 = 20_225;
const SPACING_256: i32 = 10_053;
/// tan(π/8) with 15 fractional bits: the slope of 8PSK's boundaries.
const TAN_EIGHTH: i32 = 13_573;

/// Turns one symbol's `points` into soft bits.
///
/// `carriers` is the symbol's share of that buffer, and `powers` the equaliser's sideband if no
/// transform lies between the two. Only a point on a boundary gives a soft bit of zero.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn demapper(
    settings: Demap,
    points: &[Sample],
    powers: Option<&[u32]>,
    carriers: &[u8],
    weight: u16,
    soft: &mut [SoftBits],
) {
    soft.fill(SoftBits::default());
    let present = carriers.iter().fold(0u32, |set, &byte| set | 1 << u32::from(byte).min(31));
    let symbol = Symbol { points, powers, carriers, weight };
    // One branch-free pass for each constellation in use vectorises; a match on each carrier
    // does not. The factors are (d₀² − d₁²) / 4 for a margin of one UNIT, in 1024ths.
    for modulation in Modulation::ALL.into_iter().filter(|&m| present & 1 << m.bits() != 0) {
        match (modulation, settings.labels) {
            (Modulation::Unused, _) => {}
            (Modulation::Bpsk, _) => symbol.pass(modulation, 1024, bpsk, soft),
            (Modulation::Qpsk, Labels::Gray) => symbol.pass(modulation, 724, square::<2, 0>, soft),
            (Modulation::Qpsk, Labels::Binary) => symbol.pass(modulation, 724, binary_qpsk, soft),
            (Modulation::Psk8, _) => symbol.pass(modulation, 362, psk8, soft),
            (Modulation::Qam16, _) => symbol.pass(modulation, 324, square::<4, SPACING_16>, soft),
            (Modulation::Qam64, _) => symbol.pass(modulation, 158, square::<6, SPACING_64>, soft),
            (Modulation::Qam256, _) => symbol.pass(modulation, 79, square::<8, SPACING_256>, soft),
        }
    }
}

struct Symbol<'a> {
    points: &'a [Sample],
    powers: Option<&'a [u32]>,
    carriers: &'a [u8],
    weight: u16,
}

impl Symbol<'_> {
    /// Fills in the carriers that hold `modulation`.
    #[inline(always)]
    fn pass<const BITS: usize>(
        &self,
        modulation: Modulation,
        factor: u32,
        margins: impl Fn(i32, i32) -> [i32; BITS],
        soft: &mut [SoftBits],
    ) {
        let carriers = soft.iter_mut().zip(self.points).zip(self.carriers);
        let demap = |soft: &mut SoftBits, point: Sample, carrier: u8, scale: u32| {
            let (x, y) = point.widen();
            let mut halves = [0u32; 2];
            for (bit, margin) in margins(x, y).into_iter().enumerate() {
                halves[bit / 4] |= (soft_bit(margin, scale) as u32 & 0xFF) << (8 * (bit % 4));
            }
            let chosen = u32::from(carrier == modulation as u8).wrapping_neg();
            let packed = u64::from(halves[0] & chosen) | u64::from(halves[1] & chosen) << 32;
            *soft = bytemuck::cast((u64::from_le_bytes(bytemuck::cast(*soft)) | packed).to_le());
        };
        if let Some(powers) = self.powers {
            for (((soft, &point), &carrier), &power) in carriers.zip(powers) {
                demap(soft, point, carrier, scale(self.weight, power, factor));
            }
        } else {
            let scale = scale(self.weight, UNIT_POWER, factor);
            for ((soft, &point), &carrier) in carriers {
                demap(soft, point, carrier, scale);
            }
        }
    }
}

/// The soft bit for a margin of one UNIT, with 6 fractional bits.
#[inline(always)]
fn scale(weight: u16, power: u32, factor: u32) -> u32 {
    let weight = (((u64::from(weight) * u64::from(power)) >> 13) as u32).min((1 << 22) - 1);
    (weight.wrapping_mul(factor) >> 12).min(u16::MAX.into())
}

#[inline(always)]
fn soft_bit(margin: i32, scale: u32) -> i32 {
    let scaled = (margin.unsigned_abs() >> MARGIN_FRACTION).wrapping_mul(scale);
    let magnitude = (scaled.wrapping_add(1 << 17) >> 18).clamp(1, SOFT_MAX as u32) as i32;
    magnitude.wrapping_mul(margin.signum())
}

#[inline(always)]
fn bpsk(x: i32, _y: i32) -> [i32; 1] {
    [x << MARGIN_FRACTION]
}

/// Each further bit of an axis folds it once more about the boundary of the bit before.
#[inline(always)]
fn square<const BITS: usize, const SPACING: i32>(x: i32, y: i32) -> [i32; BITS] {
    let half = BITS / 2;
    let mut margins = [0; BITS];
    (margins[0], margins[half]) = (x << MARGIN_FRACTION, y << MARGIN_FRACTION);
    for bit in 1..half {
        let boundary = SPACING << (half - 1 - bit);
        margins[bit] = boundary.wrapping_sub(margins[bit - 1].wrapping_abs());
        margins[half + bit] = boundary.wrapping_sub(margins[half + bit - 1].wrapping_abs());
    }
    margins
}

#[inline(always)]
fn binary_qpsk(x: i32, y: i32) -> [i32; 2] {
    let (x, minus_y) = (x << MARGIN_FRACTION, -y << MARGIN_FRACTION);
    [minus_y, same_sign(x, minus_y)]
}

#[inline(always)]
fn psk8(x: i32, y: i32) -> [i32; 3] {
    let sloped = |part: i32| (part * TAN_EIGHTH) >> (15 - MARGIN_FRACTION);
    let (x, y, sloped_x, sloped_y) =
        (x << MARGIN_FRACTION, y << MARGIN_FRACTION, sloped(x), sloped(y));
    [-y - sloped_x, sloped_y - x, same_sign(y - sloped_x, x + sloped_y)]
}

/// The margin of a bit that is 1 where two margins have the same sign.
#[inline(always)]
fn same_sign(first: i32, second: i32) -> i32 {
    let nearer = first.wrapping_abs().min(second.wrapping_abs());
    if (first ^ second) < 0 { nearer.wrapping_neg() } else { nearer }
}
