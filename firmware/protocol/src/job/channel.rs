//! Settings of the channel emulator.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// The channel emulator: one sample out for each sample in.
///
/// With `x` the job's input, silent on both sides, and `n = first_sample + i`:
///
/// ```text
/// v[i] = Σₖ filter[k] · x[i + advance − k]
/// y[i] = exp(j·offset(n)) · Σₚ tapₚ(n) · v[i − delayₚ] + noise(n)
/// ```
///
/// Taps, phase and noise depend on `n` and the settings alone, and not on each other. So a stream
/// may be cut into overlapping jobs, and a job without noise meets the same taps as one with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Channel {
    /// The key of everything random.
    pub key: u64,
    /// The index of the job's first sample in the whole stream, up to [`Channel::MAX_FIRST`].
    pub first_sample: u64,
    /// Samples from one draw of [`Fading::Redrawn`] or one restart of the offset to the next,
    /// counted from the stream's sample 0. At least 1.
    pub period: u32,
    /// A negative delay in whole samples. It takes back the filter's own.
    pub advance: u16,
    /// A real filter, for a delay of a fraction of a sample.
    pub filter: Option<Filter>,
    /// How many of `paths` count. With none, the signal passes as it is.
    pub path_count: u8,
    /// The paths. A whole delay is added to each one's.
    pub paths: [Path; Channel::MAX_PATHS],
    /// How the scattered part of each path changes.
    pub fading: Fading,
    /// The carrier frequency offset.
    pub offset: Option<Offset>,
    /// The RMS amplitude of the complex noise in 1/[`Channel::NOISE_LSB`] LSB, up to
    /// [`Channel::MAX_NOISE`]. Zero is no noise.
    pub noise: u32,
}

impl Channel {
    /// The most paths.
    pub const MAX_PATHS: usize = 8;
    /// Bits in a sample's index.
    pub const INDEX_BITS: u32 = 48;
    /// The largest `first_sample`, from which no job outruns those bits.
    pub const MAX_FIRST: u64 = (1 << Self::INDEX_BITS) - (1 << 32);
    /// The `noise` of one LSB.
    pub const NOISE_LSB: u32 = 256;
    /// The most `noise`: just under full scale.
    pub const MAX_NOISE: u32 = (1 << 23) - 1;

    /// A channel that changes nothing.
    pub const IDEAL: Self = Self {
        key: 0,
        first_sample: 0,
        period: 1,
        advance: 0,
        filter: None,
        path_count: 0,
        paths: [Path::DIRECT; Self::MAX_PATHS],
        fading: Fading::Held,
        offset: None,
        noise: 0,
    };

    /// This channel with these paths, unless they are too many.
    pub fn with_paths(mut self, paths: &[Path]) -> Option<Self> {
        self.paths.get_mut(..paths.len())?.copy_from_slice(paths);
        self.path_count = paths.len() as u8;
        Some(self)
    }

    /// The paths that count.
    pub fn used_paths(&self) -> &[Path] {
        &self.paths[..Self::MAX_PATHS.min(self.path_count.into())]
    }

    /// Whether the emulator can run these settings.
    pub fn is_valid(&self) -> bool {
        self.first_sample <= Self::MAX_FIRST
            && self.period > 0
            && self.filter.is_none_or(|filter| filter.is_valid())
            && usize::from(self.path_count) <= Self::MAX_PATHS
            && self.used_paths().iter().all(Path::is_valid)
            && !matches!(self.fading, Fading::Doppler(d) if d.knot_log2 > Doppler::MAX_KNOT_LOG2)
            && self.noise <= Self::MAX_NOISE
    }
}

/// Real coefficients in Q2.14, whose magnitudes sum to less than 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Filter(pub [i16; Filter::LENGTH]);

impl Filter {
    /// Coefficients in the filter.
    pub const LENGTH: usize = 12;
    /// Fractional bits of a coefficient.
    pub const FRACTION_BITS: u32 = 14;
    /// The whole samples by which a centred interpolator delays, besides its fraction.
    pub const DELAY: u16 = Self::LENGTH as u16 / 2 - 1;

    fn is_valid(&self) -> bool {
        let magnitudes = self.0.iter().map(|coefficient| u32::from(coefficient.unsigned_abs()));
        magnitudes.sum::<u32>() < 4 << Self::FRACTION_BITS
    }
}

/// One path, whose tap is `re + j·im` plus a complex Gaussian of RMS amplitude `scatter`.
///
/// A given path has only the first, a Rayleigh path only the second, a Rician path both. All are in
/// Q4.12, and their limits keep every tap within that format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub struct Path {
    /// In samples, up to [`Path::MAX_DELAY`].
    pub delay: u16,
    /// The fixed part in phase, within ±[`Path::MAX_FIXED`].
    pub re: i16,
    /// The fixed part in quadrature, within ±[`Path::MAX_FIXED`].
    pub im: i16,
    /// The RMS amplitude of the scattered part, up to [`Path::ONE`].
    pub scatter: u16,
}

impl Path {
    /// Fractional bits of a tap.
    pub const FRACTION_BITS: u32 = 12;
    /// A gain of one.
    pub const ONE: u16 = 1 << Self::FRACTION_BITS;
    /// The largest fixed part.
    pub const MAX_FIXED: u16 = 2 * Self::ONE;
    /// The longest delay.
    pub const MAX_DELAY: u16 = 1023;
    /// No delay and a gain of one.
    pub const DIRECT: Self = Self { delay: 0, re: Self::ONE as i16, im: 0, scatter: 0 };

    /// Whether every field is within its limit.
    pub fn is_valid(&self) -> bool {
        self.delay <= Self::MAX_DELAY
            && self.re.unsigned_abs().max(self.im.unsigned_abs()) <= Self::MAX_FIXED
            && self.scatter <= Self::ONE
    }
}

/// How the scattered part of each path changes with time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fading {
    /// One draw for the whole stream.
    Held,
    /// A new draw every [`Channel::period`] samples.
    Redrawn,
    /// A sum of sinusoids with Jakes's spectrum.
    Doppler(Doppler),
}

/// Taps that are computed at knots, and joined by straight lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Doppler {
    /// The largest shift, in 2^−[`Doppler::STEP_BITS`] turn from one knot to the next.
    pub step: u16,
    /// Knots lie 2 to this power samples apart, up to [`Doppler::MAX_KNOT_LOG2`].
    pub knot_log2: u8,
}

impl Doppler {
    /// Fractional bits of `step`.
    pub const STEP_BITS: u32 = 20;
    /// The widest spacing of knots.
    pub const MAX_KNOT_LOG2: u8 = 8;

    /// The settings for a largest shift in 2^−32 turn a sample, if that is below 1/16 turn.
    ///
    /// Knots come at least every 1/32 turn, so a line strays by under 0.5 % of a sinusoid.
    pub fn new(shift: u32) -> Option<Self> {
        const KNOTS_PER_TURN_LOG2: u32 = 5;
        const DROPPED_BITS: u32 = u32::BITS - Doppler::STEP_BITS;
        let widest = shift.leading_zeros().saturating_sub(KNOTS_PER_TURN_LOG2);
        let knot_log2 = Self::MAX_KNOT_LOG2.min(widest as u8);
        let step = ((u64::from(shift) << knot_log2) + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS;
        Some(Self { step: step.try_into().ok()?, knot_log2 })
    }
}

/// Turns sample `n` by `phase + step · n`, in 2^−32 turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offset {
    /// The phase of the stream's sample 0.
    pub phase: u32,
    /// What each sample adds.
    pub step: i32,
    /// Takes `n` modulo [`Channel::period`], so that every symbol meets the same phases.
    pub restart: bool,
}
