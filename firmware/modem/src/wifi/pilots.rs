//! Pilot tracking: each data symbol's common phase, and the drift of the sample clock.

use chirpline_dsp::{Sample, Sum, Turn, angle, phasor, smooth_turning};
use chirpline_protocol::job::Correction;

use super::layout::{BAND, PILOTS, SIZE};
use super::scrambler::{PERIOD, PILOTS_INVERTED};
use crate::burst::Estimate;
use crate::stream::Scratch;

/// Carriers from one pilot to the next.
const SPACING: usize = 14;
/// The first data symbol is this many symbols after the middle of the long field.
const FIRST_DELAY: i64 = 2;
/// Over this many symbols a clock 200 ppm off turns neighbouring pilots by less than half a turn.
const LONGEST_GROUP: usize = 128;
/// With groups of G symbols, a measured drift is as good as the knowledge that clocks agree to
/// about 30 ppm when G³ · SNR reaches this.
const DRIFT_DOUBT: u64 = 20_000;

/// Whether a pilot is negative in this symbol, counted from SIGNAL.
pub(super) fn is_negative(pilot: i32, symbol: usize) -> bool {
    (pilot == PILOTS[3]) != PILOTS_INVERTED[symbol % PERIOD]
}

/// Fills one correction for each symbol of `bins`, and returns the mean turn between symbols.
pub(super) fn track(
    bins: &[Sample],
    (channel, estimate): (&[Sample], &Estimate),
    corrections: &mut [Correction],
    scratch: &mut Scratch,
) -> Turn {
    // Each pilot against its channel, scaled so that the sum of four stays well within a sample.
    let power: u64 = PILOTS.iter().map(|&pilot| u64::from(channel[BAND.bin(pilot)].power())).sum();
    let shift = power.max(1).ilog2().saturating_sub(12);
    let pilots = |symbol: usize| {
        PILOTS.map(|pilot| {
            let bin = BAND.bin(pilot);
            let received = bins[symbol * SIZE + bin].negated_if(is_negative(pilot, symbol + 1));
            (Sum::product(received, channel[bin]) >> shift).saturated()
        })
    };

    let symbols = corrections.len();
    let drift = drift(symbols, estimate.power / estimate.noise.max(1), pilots);
    let phases = &mut scratch.series[..symbols];
    for (symbol, (phase, correction)) in phases.iter_mut().zip(&mut *corrections).enumerate() {
        let slope = -drift * (symbol as i64 + FIRST_DELAY);
        let levelled = |(value, pilot): (Sample, i32)| value.turned(phasor(slope * pilot.into()));
        *phase =
            pilots(symbol).into_iter().zip(PILOTS).map(levelled).fold(Sample::ZERO, |a, b| a + b);
        correction.slope = slope.0;
    }
    let noise = ((estimate.noise >> (shift / 2)) * (power >> shift)) >> shift.div_ceil(2);
    let step = smooth_turning(phases, None, noise, &mut scratch.smoothing);
    for (&phase, correction) in phases.iter().zip(corrections) {
        correction.phase = (-angle(phase.into())).0 as u32;
    }
    step
}

/// How much the phase slope across the carriers grows with each symbol.
fn drift(symbols: usize, snr: u64, pilots: impl Fn(usize) -> [Sample; 4]) -> Turn {
    /// Keeps the product of two groups' sums within 64 bits.
    const HEADROOM: u32 = 10;
    let length = (symbols / 2).min(LONGEST_GROUP);
    if length == 0 {
        return Turn::ZERO;
    }
    let across = |symbol| {
        let [a, b, c, d] = pilots(symbol);
        Sum::product(b, a) + Sum::product(c, b) + Sum::product(d, c)
    };
    let group =
        |index: usize| (index * length..(index + 1) * length).map(across).sum::<Sum>() >> HEADROOM;
    let (mut before, mut growth) = (group(0), Sum::ZERO);
    for after in (1..symbols / length).map(group) {
        growth += Sum::product(after, before) >> HEADROOM;
        before = after;
    }
    let measured = angle(growth) / (length * SPACING);
    let trust = ((length as u64).pow(3) * snr).min(u32::MAX.into());
    Turn((i64::from(measured.0) * trust as i64 / (trust + DRIFT_DOUBT) as i64) as i32)
}
