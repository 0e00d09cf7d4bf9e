//! Pilot tracking: each data symbol's common phase, and the drift of the sample clock.

use chirpline_dsp::{Sample, Sum, Turn, angle, correlate, phasor, smooth_turning};
use chirpline_protocol::job::Correction;

use super::Estimate;
use crate::stream::Scratch;
use crate::symbol::Band;

/// The first data symbol is this many symbols after the middle of the long field.
const FIRST_DELAY: i64 = 2;
/// While symbols times the pilots' spacing stay below this, a clock 200 ppm off turns neighbouring
/// pilots by less than half a turn.
const LONGEST_GROUP: usize = 1792;
/// With groups of G symbols and pilots that span S carriers, a measured drift is as good as the
/// knowledge that clocks agree to about 30 ppm when G³ · S² · SNR reaches this.
const DRIFT_DOUBT: u64 = 35_280_000;

/// The `N` pilots of every symbol behind a preamble, which are about evenly spaced.
pub(crate) struct Pilots<const N: usize> {
    pub band: Band,
    /// Lowest first.
    pub carriers: [i32; N],
    /// Whether a pilot is negative in a symbol. The header is symbol 0, and the data follow it.
    pub is_negative: fn(i32, usize) -> bool,
}

impl<const N: usize> Pilots<N> {
    /// Fills a row of bins with a symbol's pilots at this `level`, and zeros.
    pub(crate) fn fill(&self, level: i16, symbol: usize, row: &mut [Sample]) {
        row.fill(Sample::ZERO);
        for pilot in self.carriers {
            row[self.band.bin(pilot)] =
                Sample::from_bits(level, 0).negated_if((self.is_negative)(pilot, symbol));
        }
    }

    /// Fills one correction for each symbol of `bins`, and returns the mean turn between symbols.
    pub(crate) fn track(
        &self,
        bins: &[Sample],
        (channel, estimate): (&[Sample], &Estimate),
        corrections: &mut [Correction],
        scratch: &mut Scratch,
    ) -> Turn {
        // Each pilot against its channel, scaled so that the sum of all stays well within a sample.
        let power: u64 = self
            .carriers
            .iter()
            .map(|&pilot| u64::from(channel[self.band.bin(pilot)].power()))
            .sum();
        let shift = power.max(1).ilog2().saturating_sub(12);
        let pilots = |symbol: usize| {
            self.carriers.map(|pilot| {
                let bin = self.band.bin(pilot);
                let received =
                    bins[symbol * self.band.size().get() + bin]
                        .negated_if((self.is_negative)(pilot, symbol + 1));
                (Sum::product(received, channel[bin]) >> shift).saturated()
            })
        };

        let symbols = corrections.len();
        let drift = self.drift(symbols, estimate.power / estimate.noise.max(1), pilots);
        let phases = &mut scratch.series[..symbols];
        for (symbol, (phase, correction)) in phases.iter_mut().zip(&mut *corrections).enumerate() {
            let slope = -drift * (symbol as i64 + FIRST_DELAY);
            let levelled =
                |(value, pilot): (Sample, i32)| value.turned(phasor(slope * pilot.into()));
            *phase = pilots(symbol)
                .into_iter()
                .zip(self.carriers)
                .map(levelled)
                .fold(Sample::ZERO, |a, b| a + b);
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
    fn drift(&self, symbols: usize, snr: u64, pilots: impl Fn(usize) -> [Sample; N]) -> Turn {
        /// Keeps the product of two groups' sums within 64 bits.
        const HEADROOM: u32 = 10;
        let span = self.carriers[N - 1].abs_diff(self.carriers[0]) as usize;
        let length = (symbols / 2).min(LONGEST_GROUP * (N - 1) / span);
        if length == 0 {
            return Turn::ZERO;
        }
        let across = |symbol| {
            let row = pilots(symbol);
            correlate(&row[1..], &row)
        };
        let group = |index: usize| {
            (index * length..(index + 1) * length).map(across).sum::<Sum>() >> HEADROOM
        };
        let (mut before, mut growth) = (group(0), Sum::ZERO);
        for after in (1..symbols / length).map(group) {
            growth += Sum::product(after, before) >> HEADROOM;
            before = after;
        }
        let measured = angle(growth) / (length * span) * (N as i64 - 1);
        let doubt = DRIFT_DOUBT / (span as u64).pow(2);
        let trust = ((length as u64).pow(3) * snr).min(u32::MAX.into());
        Turn((i64::from(measured.0) * trust as i64 / (trust + doubt) as i64) as i32)
    }
}
