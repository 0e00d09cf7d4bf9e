//! The chance that circular noise crosses one line, or two.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

/// The distribution of an equalised carrier about its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    Gaussian,
    /// A Gaussian over a Rayleigh tap of unit power.
    Rayleigh,
    /// A Gaussian over a Rician tap of unit power, with this ratio of fixed to scattered power.
    Rician(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    pub law: Law,
    /// The RMS amplitude of the complex Gaussian.
    pub scale: f64,
}

impl Noise {
    /// The chance of crossing a line at `distance`, which is negative if the centre lies beyond it.
    pub fn crosses(self, distance: f64) -> f64 {
        let h = (distance / self.scale).abs();
        let tail = match self.law {
            Law::Gaussian => libm::erfc(h) / 2.0,
            Law::Rayleigh => {
                let root = (1.0 + h * h).sqrt();
                0.5 / (root * (root + h))
            }
            Law::Rician(_) => 2.0 * self.owen(h, f64::INFINITY),
        };
        if distance < 0.0 { 1.0 - tail } else { tail }
    }

    /// The chance of crossing two lines, whose normals meet at an angle with this cosine.
    pub fn crosses_both(self, distances: [f64; 2], cosine: f64) -> f64 {
        let [first, second] = distances.map(|distance| self.crosses(distance));
        if self.law == Law::Gaussian && cosine.abs() < 1e-9 {
            return first * second;
        }
        // Owen's formula for the bivariate normal holds for any circular law.
        let [h, k] =
            distances.map(|distance| if distance == 0.0 { 1e-100 } else { distance / self.scale });
        let sine = (1.0 - cosine * cosine).sqrt();
        let part = |h: f64, k: f64| self.owen(h.abs(), (k - cosine * h) / (h * sine));
        let apart = if (h < 0.0) == (k < 0.0) { 0.0 } else { 0.5 };
        ((first + second) / 2.0 - part(h, k) - part(k, h) - apart).max(0.0)
    }

    /// Owen's T: the chance of lying beyond a line at `h`, between its normal and a ray of `slope`.
    fn owen(self, h: f64, slope: f64) -> f64 {
        // `beyond(r²)` is the chance of a magnitude above r.
        let integral = |end: f64, beyond: &dyn Fn(f64) -> f64| {
            let end = slope.asinh().clamp(-end, end);
            let nodes = LEGENDRE.iter().map(|&(node, weight)| (cosh(node * end), weight));
            nodes.map(|(cosh, weight)| weight * beyond((h * cosh).powi(2)) / cosh).sum::<f64>()
                * end
                / TAU
        };
        match self.law {
            Law::Rayleigh => {
                let sine = h / (1.0 + h * h).sqrt();
                (slope.atan() - sine * (slope * sine).atan()) / TAU
            }
            Law::Gaussian => {
                integral((1.0 + 30.0 / (h * h)).sqrt().acosh().min(20.0), &|r2| (-r2).exp())
            }
            Law::Rician(factor) => integral((7.0 - h.ln()).clamp(7.0, 20.0), &|r2| {
                let sum = 1.0 + factor + r2;
                (1.0 + factor) / sum * (-factor * r2 / sum).exp()
            }),
        }
    }
}

/// Twice as fast as the library's, and as good away from overflow.
fn cosh(x: f64) -> f64 {
    let exp = x.exp();
    (exp + exp.recip()) / 2.0
}

const NODES: usize = 32;

/// The nodes and weights of Gauss–Legendre quadrature on [0, 1].
static LEGENDRE: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    let order = NODES as f64;
    std::array::from_fn(|root| {
        let (mut x, mut slope) = ((PI * (root as f64 + 0.75) / (order + 0.5)).cos(), 0.0);
        for _newton_step in 0..6 {
            let (mut lower, mut value) = (1.0, x);
            for degree in (2..=NODES).map(|degree| degree as f64) {
                (lower, value) =
                    (value, ((2.0 * degree - 1.0) * x * value - (degree - 1.0) * lower) / degree);
            }
            slope = order * (x * value - lower) / (x * x - 1.0);
            x -= value / slope;
        }
        ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    })
});
