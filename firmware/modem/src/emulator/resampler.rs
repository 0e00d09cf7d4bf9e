//! Reads a signal between its samples, on a clock that is slightly off.
//!
//! A Kaiser-windowed sinc of 32 taps, tabulated at 128 fractions of a sample and interpolated
//! between them. Its error is 60 dB below a tone within ±0.42 of the sample rate. It saturates.

use core::f64::consts::PI;

use chirpline_dsp::{Sample, round_shift};
use chirpline_protocol::emulation::Clock;

/// Samples that an output needs on each side of it.
pub const REACH: usize = 16;

const TAPS: usize = 2 * REACH;
const PHASE_BITS: u32 = 7;
const PHASES: usize = 1 << PHASE_BITS;
/// Bits of the place between two tabulated fractions.
const BLEND_BITS: u32 = 7;
const COEFFICIENT_BITS: u32 = 14;
const KAISER_BETA: f64 = 7.0;
/// Terms of each power series, which is more than 14 bits need.
const TERMS: usize = 24;

/// The compiler works this out, so the board needs no floating point.
static TABLE: [[i16; TAPS]; PHASES + 1] = {
    let mut table = [[0; TAPS]; PHASES + 1];
    let mut entry = 0;
    while entry < (PHASES + 1) * TAPS {
        let (phase, tap) = (entry / TAPS, entry % TAPS);
        let distance = tap as f64 - (REACH - 1) as f64 - phase as f64 / PHASES as f64;
        let scaled = sinc(distance) * kaiser(distance) * (1 << COEFFICIENT_BITS) as f64;
        table[phase][tap] = nearest(scaled) as i16;
        entry += 1;
    }
    table
};

/// `f64::round`, which `core` lacks.
const fn nearest(x: f64) -> f64 {
    (if x < 0.0 { x - 0.5 } else { x + 0.5 }) as i64 as f64
}

const fn sinc(x: f64) -> f64 {
    let angle = PI * (x - 2.0 * nearest(x / 2.0));
    let (mut sine, mut term, mut k) = (0.0, angle, 1);
    while k < TERMS {
        sine += term;
        term *= -angle * angle / (2 * k * (2 * k + 1)) as f64;
        k += 1;
    }
    if x == 0.0 { 1.0 } else { sine / (PI * x) }
}

const fn kaiser(distance: f64) -> f64 {
    const SQUARE: f64 = KAISER_BETA * KAISER_BETA;
    const PEAK: f64 = bessel_of_root(SQUARE);
    bessel_of_root(SQUARE * (1.0 - distance * distance / (REACH * REACH) as f64)) / PEAK
}

/// `I₀(√square)`.
const fn bessel_of_root(square: f64) -> f64 {
    let (mut sum, mut term, mut k) = (0.0, 1.0, 1);
    while k < TERMS {
        sum += term;
        term *= square / (4 * k * k) as f64;
        k += 1;
    }
    sum
}

pub struct Resampler {
    step: u64,
    /// The next output's time, counted from where the samples at hand would put it at fraction 0.
    time: u64,
    /// I and Q of the last samples, each stored twice so that they always lie in a row.
    recent: [[i16; 2 * TAPS]; 2],
    oldest: usize,
}

impl Resampler {
    /// Silence comes before the first input.
    pub fn new(clock: Clock) -> Self {
        let time = (REACH as u64 + 1) * Clock::ONE - clock.lag;
        Self { step: clock.step, time, recent: [[0; 2 * TAPS]; 2], oldest: 0 }
    }

    /// Takes from the front of `input` until that is empty or `output` is full, and returns how
    /// many samples it wrote.
    pub fn run(&mut self, input: &mut &[Sample], output: &mut [Sample]) -> usize {
        for (written, slot) in output.iter_mut().enumerate() {
            while self.time >= Clock::ONE {
                let Some(sample) = input.split_off_first() else { return written };
                for (recent, part) in self.recent.iter_mut().zip([sample.re, sample.im]) {
                    recent[self.oldest] = part.to_bits();
                    recent[self.oldest + TAPS] = part.to_bits();
                }
                self.oldest = (self.oldest + 1) % TAPS;
                self.time -= Clock::ONE;
            }
            *slot = self.interpolate();
            self.time += self.step;
        }
        output.len()
    }

    /// Nothing here can wrap: neighbouring rows differ by under 2⁸, and a row's magnitudes sum to
    /// under 4. The wrapping operations only keep overflow checks from undoing the vectors.
    #[inline]
    fn interpolate(&self) -> Sample {
        let fraction = (self.time >> (Clock::FRACTION_BITS - PHASE_BITS - BLEND_BITS)) as usize;
        let (phase, blend) = (fraction >> BLEND_BITS, (fraction % (1 << BLEND_BITS)) as i16);
        let mut weights = TABLE[phase];
        for (weight, next) in weights.iter_mut().zip(&TABLE[phase + 1]) {
            let rise = next.wrapping_sub(*weight).wrapping_mul(blend);
            *weight = weight.wrapping_add(rise.wrapping_add(1 << (BLEND_BITS - 1)) >> BLEND_BITS);
        }
        let weigh = |recent: &[i16]| {
            let pairs = recent[self.oldest..][..TAPS].iter().zip(&weights);
            let sum =
                pairs.fold(0i32, |sum, (&x, &w)| sum.wrapping_add(i32::from(x) * i32::from(w)));
            round_shift(sum, COEFFICIENT_BITS)
        };
        Sample::saturating(weigh(&self.recent[0]), weigh(&self.recent[1]))
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::vec;
    use std::vec::Vec;

    use super::*;

    #[test]
    fn the_table_leaves_the_arithmetic_its_headroom() {
        for rows in TABLE.windows(2) {
            assert!(rows[0].iter().zip(&rows[1]).all(|(a, b)| a.abs_diff(*b) < 1 << 8));
            assert!(
                rows[0].iter().map(|&w| i32::from(w).abs()).sum::<i32>() < 3 << COEFFICIENT_BITS
            );
        }
    }

    #[test]
    fn a_tone_in_the_band_comes_out_on_the_new_clock_within_60_db() {
        const AMPLITUDE: f64 = 20_000.0;
        let clock = Clock { step: Clock::ONE - Clock::ONE / 1000, lag: Clock::ONE / 4 };
        for hundredths in -42..=42 {
            let tone = |time: f64| {
                let (sine, cosine) = (2.0 * PI * f64::from(hundredths) / 100.0 * time).sin_cos();
                (AMPLITUDE * cosine, AMPLITUDE * sine)
            };
            let exact = (0..1200).map(|n| tone(n.into()));
            let input: Vec<_> = exact
                .map(|(re, im)| Sample::from_bits(re.round() as i16, im.round() as i16))
                .collect();
            let mut output = vec![Sample::ZERO; 1100];
            assert_eq!(Resampler::new(clock).run(&mut &input[..], &mut output), 1100);
            for (m, sample) in output.iter().enumerate().skip(REACH + 1) {
                let (exact, (re, im)) = (tone(m as f64 * 0.999 - 0.25), sample.widen());
                let error = (f64::from(re) - exact.0).hypot(f64::from(im) - exact.1);
                assert!(error < AMPLITUDE / 1000.0, "{error} at {hundredths}/100, sample {m}");
            }
        }
    }
}
