//! The description of an experiment: transmitter, channel and receiver.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::waveform::phasor;
use crate::{Constellation, Waveform};

/// A link whose receiver knows the timing and the paths, and leaves the frequency offset in.
///
/// A point has unit mean energy and the transforms are unitary.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// Carriers in a symbol.
    pub size: usize,
    /// The carriers that hold points, ascending.
    pub used: Vec<usize>,
    /// Samples in the cyclic prefix, up to `size`.
    pub prefix: usize,
    /// The transform.
    pub waveform: Waveform,
    /// The points on each used carrier.
    pub constellation: Constellation,
    /// The code, if any.
    pub code: Option<Code>,
    /// The rounding of signals, if any.
    pub word_length: Option<WordLength>,
    /// At least one path.
    pub paths: Vec<Path>,
    /// The largest Doppler shift in carrier spacings. At zero, each symbol meets new taps.
    pub doppler: f64,
    /// The carrier frequency offset in carrier spacings.
    pub cfo: f64,
    /// The timing offset in samples.
    pub sto: f64,
    /// The power of the noise on a carrier: N0/Es.
    pub noise: f64,
    /// How paths and the timing offset act.
    pub model: Model,
    /// Leaves in the turn that the frequency offset gives to all carriers alike.
    pub keeps_common_phase: bool,
    /// How the receiver undoes the paths.
    pub equaliser: Equaliser,
}

/// A tap that is the sum of a fixed gain and a complex Gaussian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    /// In samples.
    pub delay: usize,
    /// The fixed gain.
    pub fixed: Complex64,
    /// The power of the Gaussian.
    pub scattered: f64,
}

impl Path {
    /// No delay and no fading.
    pub const DIRECT: Self = Self { delay: 0, fixed: Complex64::ONE, scattered: 0.0 };

    /// A path with Rayleigh fading.
    pub const fn rayleigh(delay: usize, power: f64) -> Self {
        Self { delay, fixed: Complex64::ZERO, scattered: power }
    }

    /// The mean power.
    pub fn power(&self) -> f64 {
        self.fixed.norm_sqr() + self.scattered
    }
}

/// How paths and the timing offset act.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// Paths are echoes. The receiver's window follows the timing offset to the nearest sample, and
    /// the fraction that is left is an ideal delay of each symbol, part of the known channel.
    Physical,
    /// Atul Kumar's: paths give each carrier one tap at any angle, and the timing offset is the
    /// real gain of a raised-cosine pulse sampled that far from its peak.
    Thesis {
        /// The pulse's excess bandwidth, 0 to 1.
        roll_off: f64,
    },
}

/// How the receiver undoes the paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equaliser {
    /// One MMSE tap for each bin of a plain FFT, before the waveform's transform.
    Mmse,
    /// The same with zero-forcing taps.
    ZeroForcing,
    /// Divides carrier `k` by the channel's response at bin `k`, as if the waveform were OFDM.
    OneTap,
    /// MMSE over the whole channel matrix, which follows taps that change within a symbol.
    Full,
}

/// The K = 7 convolutional code (133, 171 octal), punctured and interleaved within each symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    /// Which of the two outputs are sent, for each input bit of the pattern.
    pub kept: Vec<[bool; 2]>,
    /// Coded bit `i` of a symbol takes place `i · stride`, modulo their number.
    pub stride: usize,
}

/// Rounding to a shorter word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WordLength {
    /// The step of the transmitter's samples.
    pub sample_step: f64,
    /// The step of points and received carriers. With it, the received samples are rounded too.
    pub carrier_step: Option<f64>,
}

impl Link {
    /// Uncoded, with every carrier used and a quarter of a symbol as prefix, over a perfect channel.
    pub fn new(size: usize, waveform: Waveform, constellation: Constellation) -> Self {
        Self {
            size,
            used: (0..size).collect(),
            prefix: size / 4,
            waveform,
            constellation,
            code: None,
            word_length: None,
            paths: vec![Path::DIRECT],
            doppler: 0.0,
            cfo: 0.0,
            sto: 0.0,
            noise: 0.0,
            model: Model::Physical,
            keeps_common_phase: false,
            equaliser: Equaliser::Mmse,
        }
    }

    /// Whether any path fades.
    pub fn fades(&self) -> bool {
        self.paths.iter().any(|path| path.scattered > 0.0)
    }

    /// The delay of the last path.
    pub fn longest_delay(&self) -> usize {
        self.paths.iter().map(|path| path.delay).max().unwrap_or(0)
    }

    /// The delay that is left once the receiver has placed its window, in samples.
    pub fn fractional_delay(&self) -> f64 {
        match self.model {
            Model::Physical => self.sto - self.sto.round(),
            Model::Thesis { .. } => 0.0,
        }
    }

    /// The gain that stands for the timing offset in the thesis's model.
    pub fn timing_gain(&self) -> f64 {
        let Model::Thesis { roll_off } = self.model else { return 1.0 };
        // The raised cosine, in a form with no pole.
        let excess = roll_off * self.sto;
        sinc(self.sto) * PI / 4.0 * (sinc(excess + 0.5) + sinc(excess - 0.5))
    }

    /// The frequency offset's phase in turns, `n` samples after the prefix.
    pub fn offset_turns(&self, n: f64) -> f64 {
        let origin = if self.keeps_common_phase { 0.0 } else { (self.size - 1) as f64 / 2.0 };
        self.cfo * (n - origin) / self.size as f64
    }

    /// Whether the receiver divides each carrier by one tap. Where a static channel does not mix
    /// the carriers, the unbiased MMSE receiver is that one too.
    pub fn has_one_tap(&self) -> bool {
        let unmixed = self.waveform.c1 == 0.0
            || (self.longest_delay() == 0 && self.fractional_delay() == 0.0);
        match (self.model, self.equaliser) {
            (Model::Thesis { .. }, _) | (_, Equaliser::OneTap) => true,
            (_, Equaliser::Full) if self.doppler > 0.0 => false,
            _ => unmixed,
        }
    }

    /// The term that an MMSE equaliser adds to the channel's power: noise, and the interference
    /// that it cannot remove, against the wanted part of the signal. Zero when zero-forcing.
    pub fn mmse_term(&self) -> f64 {
        let size = self.size as f64;
        let moving = match self.equaliser {
            Equaliser::ZeroForcing => return 0.0,
            Equaliser::Full => 0.0,
            Equaliser::Mmse | Equaliser::OneTap => (PI * self.doppler).powi(2) / 6.0,
        };
        let wanted = (sinc(self.cfo) / sinc(self.cfo / size)).powi(2).clamp(0.01, 1.0);
        let leaked = self.paths.iter().map(|path| {
            let late = 2.0 * path.delay.saturating_sub(self.prefix) as f64 / size;
            path.power() * (1.0 - wanted) + path.scattered * moving.min(1.0) + path.power() * late
        });
        (self.noise + leaked.sum::<f64>()) / wanted
    }

    /// What a delay of any number of samples does to each bin.
    pub(crate) fn delay_response(&self, delay: f64) -> Vec<Complex64> {
        let size = self.size as f64;
        let signed = |k: usize| if 2 * k < self.size { k as f64 } else { k as f64 - size };
        (0..self.size).map(|k| phasor(-signed(k) * delay / size)).collect()
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}
