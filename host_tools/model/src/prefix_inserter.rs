//! Twin of the RTL's cyclic prefix and window.

use std::f64::consts::FRAC_PI_2;

use chirpline_dsp::Sample;
use chirpline_protocol::job::{Prefix, Size};

use crate::round_saturate::round;

/// Fractional bits of a weight.
const WEIGHT_BITS: u32 = 16;

/// The weight of the new symbol at sample `index` of the edge. The second half mirrors the first.
fn weight(index: usize, taper: usize) -> i64 {
    let mirrored = taper - 1 - index;
    if mirrored < index {
        return (1 << WEIGHT_BITS) - weight(mirrored, taper);
    }
    let sine = (FRAC_PI_2 * (index + 1) as f64 / (taper + 1) as f64).sin();
    (sine * sine * f64::from(1 << WEIGHT_BITS) + 0.5) as i64
}

/// Writes each symbol of `input` to `output` behind its prefix. `output` is exactly that long.
///
/// A windowed sample is within 1 LSB of the exact one, and cannot saturate.
pub fn prefix_inserter(size: Size, prefix: Prefix, input: &[Sample], output: &mut [Sample]) {
    const MAX_TAPER: usize = Prefix::MAX_TAPER as usize;
    let (size, length, taper) = (size.get(), usize::from(prefix.length), usize::from(prefix.taper));
    assert_eq!(output.len(), input.len() / size * (size + length));
    let weights: [i64; MAX_TAPER] =
        std::array::from_fn(|index| if index < taper { weight(index, taper) } else { 0 });

    let mut fading_out = &[Sample::ZERO; MAX_TAPER][..taper];
    for (symbol, extended) in input.chunks_exact(size).zip(output.chunks_exact_mut(size + length)) {
        extended[..length].copy_from_slice(&symbol[size - length..]);
        extended[length..].copy_from_slice(symbol);
        for ((sample, old), weight) in extended.iter_mut().zip(fading_out).zip(weights) {
            let blend = |old: i32, new: i32| {
                let exact = (i64::from(old) << WEIGHT_BITS) + weight * i64::from(new - old);
                round(exact, WEIGHT_BITS) as i16
            };
            let (old, new) = (old.widen(), sample.widen());
            *sample = Sample::from_bits(blend(old.0, new.0), blend(old.1, new.1));
        }
        fading_out = &symbol[..taper];
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn symbols_cross_fade_by_a_raised_cosine_and_are_otherwise_copied() {
        let (size, length) = (128, 70);
        let input: Vec<_> = (0..3 * size as i32)
            .map(|n| Sample::from_bits((n * n * 911) as i16, i16::MIN))
            .collect();
        for taper in 0..=Prefix::MAX_TAPER {
            let mut output = vec![Sample::ZERO; 3 * (size + length)];
            let prefix = Prefix { length: length as u16, taper };
            prefix_inserter(Size::new(size as u32).unwrap(), prefix, &input, &mut output);
            for (n, sample) in output.iter().enumerate() {
                let (symbol, i) = (n / (size + length), n % (size + length));
                let new = input[symbol * size + (i + size - length) % size];
                if i >= usize::from(taper) {
                    assert_eq!(*sample, new);
                    continue;
                }
                let old = symbol.checked_sub(1).map_or(Sample::ZERO, |s| input[s * size + i]);
                let weight = 0.5 - 0.5 * (PI * (i + 1) as f64 / f64::from(taper + 1)).cos();
                let parts = |sample: Sample| <[i32; 2]>::from(sample.widen()).map(f64::from);
                for part in 0..2 {
                    let exact = weight * parts(new)[part] + (1.0 - weight) * parts(old)[part];
                    assert!((parts(*sample)[part] - exact).abs() <= 1.0, "taper {taper}, {n}");
                }
            }
        }
    }
}
