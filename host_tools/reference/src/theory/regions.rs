//! Decision regions as straight boundaries, and the errors that crossing them makes.

use std::ops::{Add, Mul};

use num_complex::Complex64;

use super::noise::Noise;
use crate::Constellation;
use crate::constellation::{gray, half_spacing};
use crate::waveform::phasor;

/// Expected numbers of errors in one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Errors {
    pub bits: f64,
    pub symbols: f64,
}

impl Errors {
    /// Adds the corners' term, which can take back all the bits and half the symbols at most.
    pub fn corrected(self, corners: Self) -> Self {
        let sum = self + corners;
        Self { bits: sum.bits.max(0.0), symbols: sum.symbols.max(self.symbols / 2.0) }
    }
}

impl Add for Errors {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { bits: self.bits + other.bits, symbols: self.symbols + other.symbols }
    }
}

impl Mul<f64> for Errors {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { bits: self.bits * factor, symbols: self.symbols * factor }
    }
}

/// The half-plane beyond a line, and what entering it adds to the errors.
#[derive(Clone, Copy, Debug)]
pub struct Boundary {
    /// The line's unit normal, pointing away from the sent point.
    pub normal: Complex64,
    offset: f64,
    pub cost: Errors,
}

impl Boundary {
    /// How far `value` is from entering.
    pub fn distance(&self, value: Complex64) -> f64 {
        self.offset - (self.normal.conj() * value).re
    }
}

/// One sent point, whose errors are a sum over boundaries, corrected where two overlap.
pub struct Region {
    pub point: Complex64,
    pub boundaries: Vec<Boundary>,
    corners: Vec<([Boundary; 2], Errors)>,
}

/// The region of each point.
pub struct Regions(pub Vec<Region>);

impl Regions {
    pub fn new(constellation: Constellation) -> Self {
        let region = |point| match constellation {
            Constellation::Bpsk => circle(point, &[(0.5, 1.0, 1.0)], None),
            // The low bit differs between adjacent quadrants, and the high bit between half-planes.
            Constellation::BinaryQpsk => {
                let (above, below) =
                    if point.re * point.im > 0.0 { (1.0, 2.0) } else { (2.0, 1.0) };
                circle(point, &[(0.375, above, 1.0), (-0.375, below, 1.0)], Some([0, 1]))
            }
            // Each of the four lines flips one bit, and a perpendicular pair shares the low one.
            Constellation::Psk8 => {
                let lines = [
                    (0.3125, 1.0, 1.0),
                    (-0.3125, 1.0, 1.0),
                    (0.4375, 1.0, 0.0),
                    (-0.4375, 1.0, 0.0),
                ];
                let even = (point.arg() / std::f64::consts::FRAC_PI_4).round() % 2.0 == 0.0;
                circle(point, &lines, Some(if even { [0, 3] } else { [1, 2] }))
            }
            Constellation::Square(axis_bits) => square(point, axis_bits),
        };
        Self(constellation.points().into_iter().map(region).collect())
    }

    /// The errors when the point of `label` arrives at `centre` in `noise`.
    pub fn errors(&self, label: usize, centre: Complex64, noise: Noise) -> Errors {
        let each = self.0[label]
            .boundaries
            .iter()
            .map(|line| line.cost * noise.crosses(line.distance(centre)));
        each.fold(self.corners(label, centre, noise), Add::add)
    }

    /// The part of [`Self::errors`] that comes from crossing two boundaries at once.
    pub fn corners(&self, label: usize, centre: Complex64, noise: Noise) -> Errors {
        let each = self.0[label].corners.iter().map(|&(lines, cost)| {
            let cosine = (lines[0].normal.conj() * lines[1].normal).re;
            cost * noise.crosses_both(lines.map(|line| line.distance(centre)), cosine)
        });
        each.fold(Errors::default(), Add::add)
    }
}

const COUNTED_TWICE: Errors = Errors { bits: 0.0, symbols: -1.0 };
const FLIPPED_BACK: Errors = Errors { bits: -2.0, symbols: 0.0 };

/// Lines through the origin: each normal's angle from the point in turns, its bits and its symbols.
/// The first two enclose the point. `same_bit` names two that flip the same bit.
fn circle(point: Complex64, lines: &[(f64, f64, f64)], same_bit: Option<[usize; 2]>) -> Region {
    let boundary = |&(turns, bits, symbols): &(f64, f64, f64)| Boundary {
        normal: point * phasor(turns),
        offset: 0.0,
        cost: Errors { bits, symbols },
    };
    let boundaries: Vec<_> = lines.iter().map(boundary).collect();
    let pairs =
        same_bit.into_iter().flat_map(|pair| [(pair, FLIPPED_BACK), ([0, 1], COUNTED_TWICE)]);
    let corners = pairs.map(|(pair, cost)| (pair.map(|line| boundaries[line]), cost)).collect();
    Region { point, boundaries, corners }
}

fn square(point: Complex64, axis_bits: u32) -> Region {
    let (levels, half) = (1usize << axis_bits, half_spacing(axis_bits));
    // Gray labels are as far apart in a mirror, so each direction can count its levels upwards.
    let along = |normal: Complex64| {
        let sent = (((normal.conj() * point).re / half + levels as f64) / 2.0) as usize;
        let wrong = move |level: usize| f64::from((gray(level) ^ gray(sent)).count_ones());
        (sent + 1..levels).map(move |level| Boundary {
            normal,
            offset: (2.0 * level as f64 - levels as f64) * half,
            cost: Errors {
                bits: wrong(level) - wrong(level - 1),
                symbols: f64::from(level == sent + 1),
            },
        })
    };
    let (across, up) = ([Complex64::ONE, -Complex64::ONE], [Complex64::I, -Complex64::I]);
    let nearest =
        |normals: [Complex64; 2]| normals.into_iter().filter_map(|normal| along(normal).next());
    Region {
        point,
        boundaries: across.into_iter().chain(up).flat_map(along).collect(),
        corners: nearest(across)
            .flat_map(|a| nearest(up).map(move |b| ([a, b], COUNTED_TWICE)))
            .collect(),
    }
}
