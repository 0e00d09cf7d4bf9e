//! What enters the fabric: silence, the input on the receiver's clock, and silence again.

use chirpline_dsp::Sample;
use chirpline_protocol::emulation::Clock;

use super::resampler::{REACH, Resampler};

pub struct Source {
    silence_before: u32,
    resampler: Option<Resampler>,
    /// The silence that lets the resampler see past the input's end.
    flush: &'static [Sample],
    silence_after: u32,
}

impl Source {
    pub fn new(silence_before: u32, clock: Option<Clock>, silence_after: u32) -> Self {
        let resampler = clock.map(Resampler::new);
        Self { silence_before, resampler, flush: &[Sample::ZERO; REACH], silence_after }
    }

    /// Fills the start of `space`, and returns how much. That is all of it, unless `input` has run
    /// out or, after the `last` input, the stream has.
    pub fn fill(&mut self, input: &mut &[Sample], last: bool, space: &mut [Sample]) -> usize {
        let mut filled = silence(&mut self.silence_before, space);
        if let Some(resampler) = &mut self.resampler {
            filled += resampler.run(input, &mut space[filled..]);
            if last {
                filled += resampler.run(&mut self.flush, &mut space[filled..]);
            }
        } else {
            let (now, later) = input.split_at(input.len().min(space.len() - filled));
            space[filled..][..now.len()].copy_from_slice(now);
            filled += now.len();
            *input = later;
        }
        if last {
            filled += silence(&mut self.silence_after, &mut space[filled..]);
        }
        filled
    }
}

fn silence(left: &mut u32, space: &mut [Sample]) -> usize {
    let count = space.len().min(*left as usize);
    space[..count].fill(Sample::ZERO);
    *left -= count as u32;
    count
}
