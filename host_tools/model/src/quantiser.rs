//! Twin of the RTL's word-length limiter.

use chirpline_dsp::Sample;
use chirpline_protocol::job::Quantise;
use multiversion::multiversion;

use crate::round_saturate::round_saturate;

/// Rounds each part to a multiple of the step, and returns how many samples saturated.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn quantiser(quantise: Quantise, samples: &mut [Sample]) -> u64 {
    let shift = u32::from(quantise.step_log2);
    let mut overflows = 0;
    for sample in samples {
        let (re, im) = sample.widen();
        let (re, re_saturated) = round_saturate(re.into(), shift, i16::BITS - shift);
        let (im, im_saturated) = round_saturate(im.into(), shift, i16::BITS - shift);
        *sample = Sample::from_bits((re << shift) as i16, (im << shift) as i16);
        overflows += u64::from(re_saturated | im_saturated);
    }
    overflows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_goes_to_the_nearest_step_and_saturation_is_counted() {
        for step_log2 in 0..=15 {
            let step = f64::from(1 << step_log2);
            let mut samples: Vec<_> =
                (i16::MIN..=i16::MAX).map(|value| Sample::from_bits(value, 0)).collect();
            let overflows = quantiser(Quantise { step_log2 }, &mut samples);
            let mut beyond = 0;
            for (value, sample) in (i16::MIN..=i16::MAX).zip(samples) {
                let nearest = (f64::from(value) / step).round_ties_even() * step;
                beyond += u64::from(nearest == 32768.0);
                assert_eq!(sample.widen(), (nearest.min(32768.0 - step) as i32, 0));
            }
            assert_eq!(overflows, beyond);
        }
    }
}
