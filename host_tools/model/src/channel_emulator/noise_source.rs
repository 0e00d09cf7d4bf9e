//! White Gaussian noise.

use chirpline_dsp::Sample;
use multiversion::multiversion;

use super::polar::{Draws, POLAR};
use super::store;
use crate::threefry::{NOISE_COUNTERS, threefry_after};

/// Samples whose noise is drawn at a time.
const RUN: usize = 256;

/// Adds noise of RMS amplitude `level` to `samples`, which start at sample `index` of the stream.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw+avx512cd", "x86_64+avx2"))]
pub fn add_noise(key: u64, level: u32, index: u64, samples: &mut [Sample], saturated: &mut [bool]) {
    let (polar, mut draws) = (&*POLAR, Draws::<RUN>::EMPTY);
    let runs = samples.chunks_mut(RUN).zip(saturated.chunks_mut(RUN));
    for ((samples, saturated), done) in runs.zip((0..).step_by(RUN)) {
        let first = (NOISE_COUNTERS | index).wrapping_add(done);
        let words = |place: usize| threefry_after(key, first, place as u32);
        polar.gaussians(samples.len(), (words, |_| level), &mut draws);
        let noise = draws.re.iter().zip(&draws.im);
        for ((noise, sample), saturated) in noise.zip(samples).zip(saturated) {
            let (re, im) = sample.widen();
            store((re.wrapping_add(*noise.0), im.wrapping_add(*noise.1)), sample, saturated);
        }
    }
}
