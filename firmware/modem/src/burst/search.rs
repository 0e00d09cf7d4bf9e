//! Packet detection: a signal that repeats with the short symbol's period.

use chirpline_dsp::{Sum, correlate, energy};

use super::Preamble;
use crate::stream::Window;

/// Blocks of two periods that the short field fills. All but the last are correlated.
const BLOCKS: usize = 5;
/// The correlation must exceed this share of the blocks' energy. A short field gives 0.4 at an SNR
/// of 0 dB, and white noise exceeds it once in millions of tries.
const THRESHOLD: (u64, u64) = (9, 32);
/// A peak stands once this many blocks have not beaten it.
const PEAK_BLOCKS: usize = 2;

/// A place that looks like a short field.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// The field's start, to within about a block.
    pub start: i64,
    /// The correlation of each sample with the one a period before.
    pub correlation: Sum,
}

pub(super) struct Search {
    period: usize,
    /// Where the next block starts.
    next: i64,
    /// The last blocks' correlations and energies, oldest first.
    blocks: [(Sum, u64); BLOCKS],
    filled: usize,
    /// The best place of this peak so far, and how many blocks have come since.
    peak: Option<(Candidate, usize)>,
}

impl Search {
    pub(super) fn new(preamble: &Preamble, from: i64) -> Self {
        Self {
            period: preamble.period(),
            next: from,
            blocks: Default::default(),
            filled: 0,
            peak: None,
        }
    }

    /// How far the search has come.
    pub(super) fn position(&self) -> i64 {
        self.next
    }

    /// Goes on to the next candidate, or as far as the stream allows.
    pub(super) fn run(&mut self, window: &Window) -> Option<Candidate> {
        let (period, block) = (self.period, 2 * self.period);
        while self.next < window.received() && window.reaches(self.next + (block + period) as i64) {
            let samples = window.at(self.next, block + period);
            self.blocks.copy_within(1.., 0);
            self.blocks[BLOCKS - 1] =
                (correlate(&samples[period..], samples), energy(&samples[..block]));
            self.next += block as i64;
            self.filled = BLOCKS.min(self.filled + 1);
            if let Some(peak) = self.follow_peak().filter(|peak| !self.is_tone(peak, window)) {
                return Some(peak);
            }
        }
        None
    }

    fn follow_peak(&mut self) -> Option<Candidate> {
        let correlation: Sum = self.blocks[..BLOCKS - 1].iter().map(|block| block.0).sum();
        let energy: u64 = self.blocks.iter().map(|block| block.1).sum();
        let strength = correlation.rough_magnitude();
        let repeats = self.filled == BLOCKS && strength * THRESHOLD.1 > energy * THRESHOLD.0;
        if repeats
            && self.peak.is_none_or(|(peak, _)| strength > peak.correlation.rough_magnitude())
        {
            // The correlation is whole for one period, so half a period is the best guess.
            let start = self.next - (BLOCKS * 2 * self.period + self.period / 2) as i64;
            self.peak = Some((Candidate { start, correlation }, 0));
            return None;
        }
        self.peak.as_mut()?.1 += 1;
        self.peak.take_if(|&mut (_, since)| since == PEAK_BLOCKS).map(|(peak, _)| peak)
    }

    /// A tone or a DC offset repeats at every lag, and a short field only at its period.
    fn is_tone(&self, candidate: &Candidate, window: &Window) -> bool {
        let length = (BLOCKS - 1) * 2 * self.period;
        let samples = window.at(candidate.start + (self.period / 2) as i64, length + self.period);
        [self.period / 4, self.period / 2].into_iter().all(|lag| {
            let within = correlate(&samples[lag..], &samples[..length]);
            4 * within.rough_magnitude() > 3 * candidate.correlation.rough_magnitude()
        })
    }
}
