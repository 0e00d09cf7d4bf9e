//! White Gaussian noise.

use chirpline_dsp::Sample;
use multiversion::multiversion;

use super::polar::POLAR;
use super::{BLOCK, store};
use crate::threefry::{NOISE_COUNTERS, threefry};

/// Adds noise of RMS amplitude `level` to `samples`, which start at sample `index` of the stream.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw+avx512cd", "x86_64+avx2"))]
pub fn add_noise(key: u64, level: u32, index: u64, samples: &mut [Sample], saturated: &mut [bool]) {
    // A loop of its own keeps the generator in vectors where the table look-ups cannot be.
    let (mut lows, mut highs) = ([0; BLOCK], [0; BLOCK]);
    let mut counter = NOISE_COUNTERS | index;
    for (low, high) in lows.iter_mut().zip(&mut highs).take(samples.len()) {
        [*low, *high] = threefry(key, counter);
        counter = counter.wrapping_add(1);
    }
    let polar = &*POLAR;
    for (((&low, &high), sample), saturated) in lows.iter().zip(&highs).zip(samples).zip(saturated)
    {
        let (noise, (re, im)) = (polar.gaussian(level, [low, high]), sample.widen());
        store((re.wrapping_add(noise.0), im.wrapping_add(noise.1)), sample, saturated);
    }
}
