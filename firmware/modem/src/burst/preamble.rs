//! The preamble of 802.11a, at any size M.
//!
//! ```text
//! 0                          2½M     3M        4M        5M
//! | short: 10 periods of M/4 | guard | long    | long    |
//! ```

use chirpline_dsp::series::between;
use chirpline_dsp::vector::match_to;
use chirpline_dsp::{Q15, Sample, distance, energy};
use chirpline_protocol::Ratio;

use super::{LongPhase, Pattern};
use crate::stream::Workspace;
use crate::symbol::Band;

/// A profile's preamble.
#[derive(Clone, Copy)]
pub(crate) struct Preamble {
    /// The carriers of the long symbol. The short one has every fourth of them.
    pub band: Band,
    /// Whether a carrier of the short symbol is negative.
    pub short_negative: fn(i32) -> bool,
    /// Whether a carrier of the long symbol is negative.
    pub long_negative: fn(i32) -> bool,
    /// The prefix of the symbols that follow, and so the longest echo to allow for.
    pub prefix: usize,
    /// The largest frequency offset to allow for, in carrier spacings.
    pub largest_offset: usize,
}

/// What the two long symbols tell.
pub(crate) struct Estimate {
    /// The mean of `|H|²` over the band, in LSB².
    pub power: u64,
    /// The power of the noise in a bin of the band, in LSB².
    pub noise: u64,
    /// Signal to noise over all bins.
    pub snr: Ratio,
}

impl Preamble {
    /// Periods of the short symbol in M samples.
    pub(crate) const PERIODS: usize = 4;
    /// With a prefix of one period, this many symbols make the preamble.
    pub(crate) const SYMBOLS: usize = 4;

    /// M.
    pub(crate) const fn size(&self) -> usize {
        self.band.size().get()
    }

    pub(crate) const fn period(&self) -> usize {
        self.size() / Self::PERIODS
    }

    pub(crate) const fn pattern(&self) -> Pattern {
        Pattern {
            band: self.band,
            long_phase: LongPhase::Sign(self.long_negative),
            period: self.period(),
            short_length: self.length() / 2,
            long_guard: self.size() / 2,
            prefix: self.prefix,
            largest_offset: self.largest_offset,
        }
    }

    /// Where the first long symbol starts.
    pub(crate) const fn long_start(&self) -> usize {
        3 * self.size()
    }

    pub(crate) const fn length(&self) -> usize {
        5 * self.size()
    }

    /// Fills [`SYMBOLS`](Self::SYMBOLS) rows of bins that become the preamble behind an IFFT and a
    /// prefix of one period. The long symbol's carriers have the amplitude `level`.
    pub(crate) fn fill(&self, level: i16, rows: &mut [Sample]) {
        let size = self.size();
        let is_short = |carrier: &i32| carrier % Self::PERIODS as i32 == 0;
        // Fewer carriers, each on both axes, at the same total power.
        let parts = 2 * self.band.carriers().filter(is_short).count();
        let four_powers = 4 * (level as u64).pow(2) * self.band.used() as u64 / parts as u64;
        let short = four_powers.isqrt().div_ceil(2) as i16;

        rows[..Self::SYMBOLS * size].fill(Sample::ZERO);
        for carrier in self.band.carriers() {
            let bin = self.band.bin(carrier);
            if is_short(&carrier) {
                rows[bin] =
                    Sample::from_bits(short, short).negated_if((self.short_negative)(carrier));
                rows[size + bin] = rows[bin];
            }
            let negative = (self.long_negative)(carrier);
            // The third symbol is the fourth, delayed by a period, so that the two join up.
            let (re, im) = [(level, 0), (0, -level), (-level, 0), (0, level)][bin % Self::PERIODS];
            rows[2 * size + bin] = Sample::from_bits(re, im).negated_if(negative);
            rows[3 * size + bin] = Sample::from_bits(level, 0).negated_if(negative);
        }
    }

    /// Estimates the channel into the workspace's first row, from the two long symbols in its `bins`.
    pub(crate) fn estimate(&self, work: &mut Workspace) -> Estimate {
        let (size, used) = (self.size(), self.band.used() as u64);
        let Workspace { bins, rows: row, long_symbol, scratch, .. } = work;
        let (first, second) = (&bins[..size], &bins[size..2 * size]);
        let (early, late) = scratch.smoothing[..2 * size].split_at_mut(size);
        match_to(Some(first), long_symbol, Pattern::ONE_LOG2, early);
        match_to(Some(second), long_symbol, Pattern::ONE_LOG2, late);
        between([early, late], const { Q15::lit("0.5") }, row);
        let noise = distance(early, late) / (2 * used);
        self.band.smooth(row, noise / 2, scratch);

        let all_noise = distance(first, second);
        let snr = Ratio { of: energy(&bins[..2 * size]).saturating_sub(all_noise), to: all_noise };
        Estimate { power: energy(&row[..size]) / used, noise, snr }
    }
}
