//! Leaves corrections out of a payload, to show what they do. Headers are always corrected.

use core::ops::Range;

use chirpline_dsp::{Sample, Sum, Turn, angle, energy};
use chirpline_protocol::Refusal;

use super::Lock;
use crate::stream::{MAX_FRAME_SAMPLES, Reception};
use crate::symbol::{Band, Tuning};

impl Lock {
    /// Takes back what the stream's extras leave out, once the workspace is ready for the second
    /// pass over the data symbols at `windows`, with a channel estimate of this many `rows`.
    /// Returns the part of the workspace's `rows` that the equaliser is to read.
    pub(crate) fn withhold(
        &self,
        rx: &mut Reception<'_, '_>,
        band: Band,
        windows: impl Iterator<Item = i64> + Clone,
        rows: usize,
    ) -> Result<Range<usize>, Refusal> {
        let size = band.size().get();
        if rx.extras.no_cfo_correction {
            Tuning { offset: Turn::ZERO, ..self.tuning }.demodulate(
                rx,
                band.size(),
                windows.clone(),
            )?;
            // The phase is right at the first symbol, and runs free from there.
            let first = -self.tuning.offset * windows.clone().next().unwrap_or(self.start);
            for correction in &mut rx.work.corrections[..windows.count()] {
                (correction.phase, correction.slope) = (first.0 as u32, 0);
            }
        }
        if !rx.extras.no_equaliser {
            return Ok(0..rows * size);
        }

        // One gain for all carriers. A frame's preamble leaves the last row free.
        let spare = MAX_FRAME_SAMPLES - size;
        rx.work.rows.copy_within(..size, spare);
        let flat = &mut rx.work.rows[spare..MAX_FRAME_SAMPLES];
        let early = Turn::ratio(self.early as i64, size);
        band.turn(flat, Turn::ZERO, early);
        let phase = angle(band.bins().map(|bin| Sum::from(flat[bin])).sum());
        let level = Sample::saturating((energy(flat) / band.used() as u64).isqrt() as i32, 0);
        band.bins().for_each(|bin| flat[bin] = level);
        band.turn(flat, phase, -early);
        Ok(spare..MAX_FRAME_SAMPLES)
    }
}
