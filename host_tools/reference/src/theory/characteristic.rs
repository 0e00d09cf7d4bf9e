//! The mean over patterns through the interference's characteristic function.
//!
//! Along any boundary's normal the interference `V` has one distribution, as the constellation has
//! the boundaries' symmetry. If `g(v)` is the error rate given `V = v`, and `Σ gₙ·cos(nω₀v)` its even
//! part over the range of `V`, then `E g(V) = Σ gₙ·φ(nω₀)`, where `φ` is a product over the
//! interferers. The work grows with N², where listing patterns takes 2^N.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::coupling::Coupling;
use super::noise::Noise;
use super::regions::{Errors, Regions};
use crate::Constellation;
use crate::constellation::half_spacing;
use crate::waveform::phasor;

/// The strongest interferers keep their own factors. The rest enter by three cumulants.
const STRONG: usize = 128;
/// A sum of bounded terms strays further than this many deviations with a chance below 1e-15.
const DEVIATIONS: f64 = 8.5;
/// The series is left once this many terms in a row are below [`NEGLIGIBLE`].
const QUIET_TERMS: usize = 24;
const NEGLIGIBLE: f64 = 1e-16;
/// Results below this are the series' rounding error, and count as zero.
const RESOLUTION: f64 = 1e-13;
/// The fewest and most points at which `g` is sampled.
const GRID: (usize, usize) = (512, 1 << 15);

/// The errors of each carrier, summed over single boundaries.
pub fn crossings(coupling: &Coupling, regions: &Regions) -> Vec<Errors> {
    let link = coupling.link;
    let axis = regions.0[0].boundaries[0].normal;
    let axial = Axial::new(link.constellation, regions, axis);
    let mut planner = FftPlanner::new();
    let mut series: Option<Series> = None;
    let mut of_carrier = |(index, &carrier): (usize, &usize)| {
        let row = coupling.paths[0].1.row(carrier);
        let others = link.used.iter().filter(|&&other| other != carrier);
        let interference =
            axial.interference(others.map(|&other| row[other] * axis.conj()).collect());
        let (gain, noise) = (row[carrier], coupling.noise(index));
        series.take_if(|series| !series.serves(gain, noise, interference.reach));
        let series = series.get_or_insert_with(|| {
            Series::new(regions, gain, noise, interference.reach, |size| {
                planner.plan_fft_forward(size)
            })
        });
        series.mean(interference)
    };
    coupling.carriers.iter().enumerate().map(&mut of_carrier).collect()
}

/// The constellation, seen along one axis after a complex gain.
struct Axial {
    constellation: Constellation,
    /// Half a level's spacing on each axis of a square, and its doubles.
    steps: Vec<f64>,
    /// The second, fourth and sixth cumulants along the axis at unit gain.
    cumulants: [f64; 3],
}

/// A sum of independent terms, each of which is ± one of `choices` amplitudes.
struct Interference {
    amplitudes: Vec<f64>,
    choices: usize,
    /// The cumulants of the weak terms.
    cumulants: [f64; 3],
    /// The sum is smaller than this.
    reach: f64,
}

impl Axial {
    fn new(constellation: Constellation, regions: &Regions, axis: Complex64) -> Self {
        let steps = match constellation {
            Constellation::Square(bits) => {
                (0..bits).map(|i| half_spacing(bits) * f64::from(1 << i)).collect()
            }
            Constellation::BinaryQpsk => vec![half_spacing(1)],
            Constellation::Bpsk | Constellation::Psk8 => Vec::new(),
        };
        let [m2, m4, m6] = [2, 4, 6].map(|order| {
            let powers = regions.0.iter().map(|region| (axis.conj() * region.point).re.powi(order));
            powers.sum::<f64>() / regions.0.len() as f64
        });
        let cumulants = [m2, m4 - 3.0 * m2 * m2, m6 - 15.0 * m4 * m2 + 30.0 * m2.powi(3)];
        Self { constellation, steps, cumulants }
    }

    /// The real part of `Σ gain·X`.
    fn interference(&self, mut gains: Vec<Complex64>) -> Interference {
        let strong = gains.len().min(STRONG);
        if strong < gains.len() {
            gains.select_nth_unstable_by(strong, |a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
        }
        let (mut amplitudes, mut cumulants) = (Vec::new(), [0.0; 3]);
        for gain in &gains[..strong] {
            match self.constellation {
                Constellation::Bpsk => amplitudes.push(gain.re),
                Constellation::Psk8 => {
                    amplitudes.extend((0..4).map(|m| (gain * phasor(f64::from(m) / 8.0)).re))
                }
                _ => amplitudes
                    .extend(self.steps.iter().flat_map(|step| [gain.re * step, gain.im * step])),
            }
        }
        for gain in &gains[strong..] {
            // Up to the sixth, the moments of 8PSK are the same in every direction.
            let [a, b] = match self.constellation {
                Constellation::Bpsk => [gain.re * gain.re, 0.0],
                Constellation::Psk8 => [gain.norm_sqr(), 0.0],
                _ => [gain.re * gain.re, gain.im * gain.im],
            };
            let powers = [a + b, a * a + b * b, a * a * a + b * b * b];
            (0..3).for_each(|i| cumulants[i] += self.cumulants[i] * powers[i]);
        }

        let choices = if self.constellation == Constellation::Psk8 { 4 } else { 1 };
        let peak =
            |term: &[f64]| term.iter().fold(0.0, |peak: f64, amplitude| peak.max(amplitude.abs()));
        let largest: f64 = amplitudes.chunks(choices).map(peak).sum();
        let variance =
            amplitudes.iter().map(|a| a * a).sum::<f64>() / choices as f64 + cumulants[0];
        let reach = (largest + DEVIATIONS * cumulants[0].sqrt()).min(DEVIATIONS * variance.sqrt());
        Interference { amplitudes, choices, cumulants, reach }
    }
}

/// The cosine series of `g` for one carrier's own gain and noise.
struct Series {
    gain: Complex64,
    noise: Noise,
    /// The series holds this far from zero, and its period is four times that.
    reach: f64,
    terms: Vec<Errors>,
}

impl Series {
    fn new(
        regions: &Regions,
        gain: Complex64,
        noise: Noise,
        reach: f64,
        plan: impl FnOnce(usize) -> Arc<dyn Fft<f64>>,
    ) -> Self {
        // The slack lets carriers with a little more interference share the series.
        let reach = (1.25 * reach).max(noise.scale.min(1.0));
        let size =
            ((24.0 * reach / noise.scale) as usize).clamp(GRID.0, GRID.1).next_power_of_two();
        let margins = margins(regions, gain);
        let mut samples = vec![Complex64::ZERO; size];
        for (i, sample) in samples.iter_mut().enumerate().take(size / 2) {
            let v = 4.0 * reach * i as f64 / size as f64;
            let chance = |margin: f64| noise.crosses(margin - v) + noise.crosses(margin + v);
            let sum = margins
                .iter()
                .fold(Errors::default(), |sum, &(margin, cost)| sum + cost * chance(margin));
            // Beyond the reach `g` fades out, to be smooth where its period ends.
            let window = libm::erfc(12.0 * (v / reach - 1.5)) / 2.0;
            *sample = Complex64::new(sum.bits, sum.symbols) * window / size as f64;
        }
        (1..size / 2).for_each(|i| samples[size - i] = samples[i]);
        plan(size).process(&mut samples);
        samples[0] /= 2.0;
        let terms =
            samples[..size / 2].iter().map(|term| Errors { bits: term.re, symbols: term.im });
        Self { gain, noise, reach, terms: terms.collect() }
    }

    fn serves(&self, gain: Complex64, noise: Noise, reach: f64) -> bool {
        (gain - self.gain).norm() < 1e-12
            && (noise.scale / self.noise.scale - 1.0).abs() < 1e-12
            && reach <= self.reach
    }

    fn mean(&self, interference: Interference) -> Errors {
        let Interference { amplitudes, choices, cumulants: [k2, k4, k6], .. } = interference;
        let fundamental = PI / (2.0 * self.reach);
        let steps: Vec<_> = amplitudes.iter().map(|a| phasor(fundamental * a / TAU)).collect();
        let mut phasors = vec![Complex64::ONE; steps.len()];
        let (mut sum, mut quiet) = (Errors::default(), 0);
        for (n, &term) in self.terms.iter().enumerate() {
            let w2 = (fundamental * n as f64).powi(2);
            let weak = (w2 * (-k2 / 2.0 + w2 * (k4 / 24.0 - w2 * k6 / 720.0))).exp();
            let factor = |term: &[Complex64]| {
                term.iter().map(|phasor| phasor.re).sum::<f64>() / choices as f64
            };
            let added = term * (weak * phasors.chunks(choices).map(factor).product::<f64>());
            sum = sum + added;
            quiet =
                if added.bits.abs().max(added.symbols.abs()) < NEGLIGIBLE { quiet + 1 } else { 0 };
            if quiet == QUIET_TERMS {
                break;
            }
            phasors.iter_mut().zip(&steps).for_each(|(phasor, step)| *phasor *= step);
        }
        if sum.symbols < RESOLUTION { Errors::default() } else { sum }
    }
}

/// Each distinct distance from a point, after `gain`, to a boundary, with its mean cost.
fn margins(regions: &Regions, gain: Complex64) -> Vec<(f64, Errors)> {
    let share = (regions.0.len() as f64).recip();
    let all = regions.0.iter().flat_map(|region| {
        region
            .boundaries
            .iter()
            .map(move |line| (line.distance(gain * region.point), line.cost * share))
    });
    let mut margins: Vec<_> = all.collect();
    margins.sort_by(|a, b| a.0.total_cmp(&b.0));
    margins.dedup_by(|next, kept| {
        let same = next.0 - kept.0 < 1e-12;
        if same {
            kept.1 = kept.1 + next.1;
        }
        same
    });
    margins
}
