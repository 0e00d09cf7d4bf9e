//! Frequency correction: turning samples by a growing phase.

use crate::{Q15, Sample, Turn, phasor};

/// Samples that share one exact phasor. The rest of their turn is the same in every block.
const BLOCK: usize = 32;

/// Turns samples at one frequency and scales them by a power of two.
///
/// At a gain of one each part is within 4 LSB of the exact product, at any length. It saturates.
pub struct Rotator {
    within_block: [Sample; BLOCK],
    step: Turn,
    shift: u32,
}

impl Rotator {
    /// The largest gain and the largest loss, as powers of two.
    pub const MAX_GAIN_LOG2: i32 = 12;

    /// A rotator whose phase grows by `step` with each sample, with a gain of `2^gain_log2`.
    pub fn new(step: Turn, gain_log2: i32) -> Self {
        let gain_log2 = gain_log2.clamp(-Self::MAX_GAIN_LOG2, Self::MAX_GAIN_LOG2);
        Self {
            within_block: core::array::from_fn(|index| phasor(step * index as i64)),
            step,
            shift: Q15::FRAC_NBITS.wrapping_add_signed(-gain_log2),
        }
    }

    /// Turns `samples`, the first by `phase`, and returns the phase after the last.
    pub fn run(&self, samples: &mut [Sample], mut phase: Turn) -> Turn {
        for block in samples.chunks_mut(BLOCK) {
            let first = phasor(phase);
            for (sample, offset) in block.iter_mut().zip(&self.within_block) {
                *sample = sample.product(offset.turned(first), self.shift);
            }
            phase += self.step * block.len() as i64;
        }
        phase
    }
}

/// Turns `samples` by a phase that grows by `step` with each one, as a [`Rotator`] does.
pub fn rotate(samples: &mut [Sample], phase: Turn, step: Turn) -> Turn {
    Rotator::new(step, 0).run(samples, phase)
}
