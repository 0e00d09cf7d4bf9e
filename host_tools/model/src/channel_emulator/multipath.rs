//! The sum of the delayed and weighted paths.

use chirpline_dsp::Sample;
use chirpline_protocol::job::Path;
use multiversion::multiversion;

use super::tap_generator::{LINE_BITS, TapGenerator};
use super::{BLOCK, round, store};

/// Low bits that each product drops, worth 2⁻⁹ LSB, so that the sum of eight fits 32 bits.
const DROPPED_BITS: u32 = 3;

/// Sums the paths for `output`, which starts at sample `index` of the stream. `line` holds the same
/// samples of the input, behind as many earlier ones as the longest delay.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw+avx512cd", "x86_64+avx2"))]
pub fn multipath(
    paths: &[Path],
    taps: &mut TapGenerator,
    index: u64,
    line: &[Sample],
    output: &mut [Sample],
    saturated: &mut [bool],
) {
    let history = line.len() - output.len();
    let (mut sums_re, mut sums_im) = ([0i32; BLOCK], [0i32; BLOCK]);
    let mut done = 0;
    while done < output.len() {
        let stretch = taps.stretch(index + done as u64);
        let end = done + stretch.length.min((output.len() - done) as u64) as usize;
        for ((path, start), slope) in paths.iter().zip(stretch.start).zip(stretch.slope) {
            let delayed = &line[history + done - usize::from(path.delay)..];
            let lanes = sums_re[done..end].iter_mut().zip(&mut sums_im[done..end]).zip(delayed);
            if slope == (0, 0) {
                lanes.for_each(|(sum, &sample)| accumulate(sum, sample, start));
            } else {
                let mut tap = start;
                for (sum, &sample) in lanes {
                    accumulate(sum, sample, tap);
                    tap = (tap.0.wrapping_add(slope.0), tap.1.wrapping_add(slope.1));
                }
            }
        }
        done = end;
    }
    let shift = Path::FRACTION_BITS - DROPPED_BITS;
    for (((&re, &im), sample), saturated) in sums_re.iter().zip(&sums_im).zip(output).zip(saturated)
    {
        store((round(re, shift), round(im, shift)), sample, saturated);
    }
}

/// A path's limits keep its tap's magnitude below 8, so no product leaves 32 bits.
#[inline(always)]
fn accumulate((sum_re, sum_im): (&mut i32, &mut i32), sample: Sample, tap: (i32, i32)) {
    let (a, b) = sample.widen();
    let (c, d) = (i32::from((tap.0 >> LINE_BITS) as i16), i32::from((tap.1 >> LINE_BITS) as i16));
    *sum_re =
        sum_re.wrapping_add(a.wrapping_mul(c).wrapping_sub(b.wrapping_mul(d)) >> DROPPED_BITS);
    *sum_im =
        sum_im.wrapping_add(a.wrapping_mul(d).wrapping_add(b.wrapping_mul(c)) >> DROPPED_BITS);
}
