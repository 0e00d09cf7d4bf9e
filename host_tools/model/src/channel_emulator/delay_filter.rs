//! The filter that delays by a fraction of a sample.

use chirpline_dsp::Sample;
use chirpline_protocol::job::{Filter, Path};
use multiversion::multiversion;

use super::{BLOCK, copy_padded, round, store};

const HISTORY: usize = Filter::LENGTH - 1;

/// Fills `output` with the filtered `input` from index `start` on.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn delay_filter(
    filter: &Filter,
    input: &[Sample],
    start: isize,
    output: &mut [Sample],
    saturated: &mut [bool],
) {
    let mut window = [Sample::ZERO; HISTORY + Path::MAX_DELAY as usize + BLOCK];
    let window = &mut window[..HISTORY + output.len()];
    copy_padded(input, start - HISTORY as isize, window);
    let recent = window.array_windows::<{ Filter::LENGTH }>();
    for ((recent, sample), saturated) in recent.zip(output).zip(saturated) {
        let (mut re, mut im) = (0i32, 0i32);
        for (past, &coefficient) in recent.iter().rev().zip(&filter.0) {
            re = re.wrapping_add(past.widen().0.wrapping_mul(coefficient.into()));
            im = im.wrapping_add(past.widen().1.wrapping_mul(coefficient.into()));
        }
        store(
            (round(re, Filter::FRACTION_BITS), round(im, Filter::FRACTION_BITS)),
            sample,
            saturated,
        );
    }
}
