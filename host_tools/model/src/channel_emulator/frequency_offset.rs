//! The carrier frequency offset.

use chirpline_dsp::Sample;
use chirpline_protocol::job::Offset;
use multiversion::multiversion;

use super::store;
use crate::complex_multiply::complex_multiply;
use crate::phasor::{PHASOR_FRACTION, Phasor};
use crate::round_saturate::round;

/// Turns `samples`, which start at sample `index` of the stream.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn frequency_offset(
    offset: Offset,
    period: u32,
    index: u64,
    samples: &mut [Sample],
    saturated: &mut [bool],
) {
    let phasor = Phasor::shared();
    let step = offset.step.cast_unsigned();
    let mut done = 0;
    while done < samples.len() {
        let mut place = index + done as u64;
        let mut end = samples.len();
        if offset.restart {
            place %= u64::from(period);
            end = end.min(done.saturating_add((u64::from(period) - place) as usize));
        }
        let mut phase = offset.phase.wrapping_add(step.wrapping_mul(place as u32));
        for (sample, saturated) in samples[done..end].iter_mut().zip(&mut saturated[done..end]) {
            let (re, im) = complex_multiply(sample.widen(), phasor.at(phase));
            let turned = (round(re, PHASOR_FRACTION) as i32, round(im, PHASOR_FRACTION) as i32);
            store(turned, sample, saturated);
            phase = phase.wrapping_add(step);
        }
        done = end;
    }
}
