//! Van de Beek's joint estimator of timing and frequency, from the cyclic prefix.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// What the estimator makes of one candidate for the prefix's first sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PrefixMetric {
    /// The log-likelihood `|γ| − ρΦ`, which peaks where a prefix starts.
    pub likelihood: f64,
    /// The frequency offset in carrier spacings, were this the start.
    pub cfo: f64,
}

/// The metric at each sample that a whole symbol follows. `noise` is N0/Es.
pub fn prefix_metric(
    samples: &[Complex64],
    size: usize,
    prefix: usize,
    noise: f64,
) -> Vec<PrefixMetric> {
    let rho = 1.0 / (1.0 + noise);
    let metric = |symbol: &[Complex64]| {
        let pairs = || symbol.iter().zip(&symbol[size..]);
        let correlation: Complex64 = pairs().map(|(early, late)| late * early.conj()).sum();
        let energy: f64 = pairs().map(|(early, late)| early.norm_sqr() + late.norm_sqr()).sum();
        PrefixMetric {
            likelihood: correlation.norm() - rho * energy / 2.0,
            cfo: correlation.arg() / TAU,
        }
    };
    samples.windows(size + prefix).map(metric).collect()
}
