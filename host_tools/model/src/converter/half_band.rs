//! Twin of the RTL's half-band filter.

use chirpline_dsp::Sample;

use crate::round_saturate::round_saturate;

const FRACTION_BITS: u32 = 17;

/// Doubles or halves the rate, with a delay of `TAPS` samples of the lower one.
pub(super) struct HalfBand<const TAPS: usize> {
    /// Of the pairs round a point halfway between two samples, the outermost first.
    pub coefficients: [i32; TAPS],
    /// The gain on the way down is 2 instead of 1.
    pub doubles: bool,
}

impl<const TAPS: usize> HalfBand<TAPS> {
    pub(super) fn up(&self, input: &[Sample], output: &mut [Sample]) -> u64 {
        let history = after_silence(2 * TAPS - 1, input.iter());
        let mut overflows = 0;
        for (window, pair) in history.windows(2 * TAPS).zip(output.chunks_exact_mut(2)) {
            pair[0] = window[TAPS - 1];
            pair[1] = narrow(self.halfway(window), FRACTION_BITS, &mut overflows);
        }
        overflows
    }

    pub(super) fn down(&self, input: &[Sample], output: &mut [Sample]) -> u64 {
        let centres = after_silence(TAPS, input.iter().step_by(2));
        let history = after_silence(2 * TAPS, input.iter().skip(1).step_by(2));
        let shift = FRACTION_BITS + u32::from(!self.doubles);
        let mut overflows = 0;
        for ((window, centre), result) in history.windows(2 * TAPS).zip(centres).zip(output) {
            let ((re, im), centre) = (self.halfway(window), centre.widen());
            let scaled = |part| i64::from(part) << FRACTION_BITS;
            *result = narrow((re + scaled(centre.0), im + scaled(centre.1)), shift, &mut overflows);
        }
        overflows
    }

    #[inline]
    fn halfway(&self, window: &[Sample]) -> (i64, i64) {
        let window = &window[..2 * TAPS];
        (0..TAPS).fold((0, 0), |(re, im), tap| {
            let (far, near) = (window[tap].widen(), window[2 * TAPS - 1 - tap].widen());
            let times = |pair| i64::from(self.coefficients[tap]) * i64::from(pair);
            (re + times(far.0 + near.0), im + times(far.1 + near.1))
        })
    }
}

fn after_silence<'a>(length: usize, samples: impl Iterator<Item = &'a Sample>) -> Vec<Sample> {
    std::iter::repeat_n(Sample::ZERO, length).chain(samples.copied()).collect()
}

fn narrow((re, im): (i64, i64), shift: u32, overflows: &mut u64) -> Sample {
    let [re, im] = [re, im].map(|part| round_saturate(part, shift, i16::BITS));
    *overflows += u64::from(re.1 | im.1);
    Sample::from_bits(re.0 as i16, im.0 as i16)
}
