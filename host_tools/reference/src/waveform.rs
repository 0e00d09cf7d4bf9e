//! The constants that make a chirp–FFT–chirp transform one waveform or another.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

/// A waveform's constants, all in turns. Its receiver computes
///
/// `Y[k] = exp(j2π(phase + c2·k²)) / √N · Σ x[n] · exp(j2π·c1·n²) · exp(−j2π·nk/N)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Waveform {
    /// The rate of the chirp in time.
    pub c1: f64,
    /// The rate of the chirp across the carriers.
    pub c2: f64,
    /// The constant phase.
    pub phase: f64,
}

impl Waveform {
    /// The unitary DFT.
    pub const fn ofdm() -> Self {
        Self { c1: 0.0, c2: 0.0, phase: 0.0 }
    }

    /// Pei and Ding's fractional Fourier transform of `alpha` radians on `size` points, with equal
    /// spacing in both domains. An angle of π/2 gives exactly [`Waveform::ofdm`].
    pub fn frft(alpha: f64, size: usize) -> Self {
        // The cosine of the f64 nearest π/2 is not zero; the sine of the difference is.
        let rate = (FRAC_PI_2 - alpha).sin() / (2 * size) as f64;
        Self { c1: rate, c2: rate, phase: (alpha - FRAC_PI_2) / 2.0 / TAU }
    }

    /// The discrete Fresnel transform on `size` points.
    pub fn ocdm(size: usize) -> Self {
        Self::frft(0.0, size)
    }

    /// The discrete affine Fourier transform whose transmitter has the chirp rates `a1` and `a2`.
    pub const fn afdm(a1: f64, a2: f64) -> Self {
        Self { c1: -a1, c2: -a2, phase: 0.0 }
    }

    /// The factor of sample `n`, before the DFT.
    pub fn time_chirp(&self, n: usize) -> Complex64 {
        phasor(square_turns(self.c1, n))
    }

    /// The factor of carrier `k`, after the DFT.
    pub fn carrier_chirp(&self, k: usize) -> Complex64 {
        phasor(self.phase + square_turns(self.c2, k))
    }
}

/// `exp(j2π·turns)`.
pub(crate) fn phasor(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns)
}

/// `rate·n²` less its whole turns, keeping the bits that the product's rounding would lose.
fn square_turns(rate: f64, n: usize) -> f64 {
    let square = (n * n) as f64;
    let product = rate * square;
    product.fract() + rate.mul_add(square, -product)
}
