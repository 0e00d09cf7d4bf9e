//! Constellations of unit mean energy, and their labels.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::waveform::phasor;

/// A constellation with its labels. All but one are Gray-coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constellation {
    /// Two points on the real axis.
    Bpsk,
    /// A square with this many bits on each axis: 1 is QPSK, 4 is 256-QAM.
    Square(u32),
    /// QPSK labelled 0, 1, 2, 3 round the circle.
    BinaryQpsk,
    /// Eight points on the circle, the first on the real axis.
    Psk8,
}

pub(crate) fn gray(index: usize) -> usize {
    index ^ (index >> 1)
}

/// Half the distance between neighbours in a square with `axis_bits` on each axis.
pub(crate) fn half_spacing(axis_bits: u32) -> f64 {
    (1.5 / f64::from((1 << (2 * axis_bits)) - 1)).sqrt()
}

impl Constellation {
    /// Bits in a point.
    pub fn bits(self) -> usize {
        match self {
            Self::Bpsk => 1,
            Self::Square(axis_bits) => 2 * axis_bits as usize,
            Self::BinaryQpsk => 2,
            Self::Psk8 => 3,
        }
    }

    /// The points, in the order of their labels.
    pub fn points(self) -> Vec<Complex64> {
        let count = 1 << self.bits();
        let mut points = vec![Complex64::ZERO; count];
        for index in 0..count {
            let (label, point) = match self {
                Self::Bpsk => (index, Complex64::from(2.0 * index as f64 - 1.0)),
                Self::BinaryQpsk => (index, phasor((index as f64 + 0.5) / 4.0)),
                Self::Psk8 => (gray(index), phasor(index as f64 / 8.0)),
                Self::Square(axis_bits) => {
                    let levels = 1 << axis_bits;
                    let level = |i| ((2 * i + 1) as f64 - levels as f64) * half_spacing(axis_bits);
                    let (i, q) = (index / levels, index % levels);
                    (gray(i) * levels + gray(q), Complex64::new(level(i), level(q)))
                }
            };
            points[label] = point;
        }
        points
    }

    /// The label of the point nearest to `value`.
    pub fn decide(self, value: Complex64) -> usize {
        match self {
            Self::Bpsk => usize::from(value.re > 0.0),
            Self::BinaryQpsk => gray(2 * usize::from(value.im < 0.0) + usize::from(value.re < 0.0)),
            Self::Psk8 => gray((value.arg() / TAU * 8.0 + 8.5) as usize % 8),
            Self::Square(axis_bits) => {
                let levels = 1 << axis_bits;
                let scale = 0.5 / half_spacing(axis_bits);
                let axis =
                    |x: f64| gray(((x * scale + (levels / 2) as f64) as usize).min(levels - 1));
                axis(value.re) * levels + axis(value.im)
            }
        }
    }

    /// Whether decisions depend on a point's amplitude as well as its phase.
    pub(crate) fn has_rings(self) -> bool {
        matches!(self, Self::Square(2..))
    }
}

#[cfg(test)]
mod tests {
    use super::Constellation::*;
    use super::*;

    #[test]
    fn points_have_unit_energy_and_decisions_pick_the_nearest() {
        for constellation in [Bpsk, BinaryQpsk, Psk8, Square(1), Square(2), Square(3), Square(4)] {
            let points = constellation.points();
            let energy: f64 = points.iter().map(Complex64::norm_sqr).sum();
            assert!((energy / points.len() as f64 - 1.0).abs() < 1e-12);
            for i in 1..2000 {
                let value = Complex64::from_polar(f64::from(i) / 1000.0, f64::from(i));
                let distance = |label: &usize| (points[*label] - value).norm();
                let nearest = (0..points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                assert_eq!(Some(constellation.decide(value)), nearest, "{constellation:?}");
            }
        }
    }
}
