//! Conversions between floating-point samples, where full scale is 1, and Q1.15.

use num_complex::{Complex32, Complex64};

use crate::Sample;

/// Full scale in LSB.
pub const FULL_SCALE: f64 = 32768.0;

/// The nearest Q1.15 sample, ties to even. The flag says that it saturated.
pub fn to_fixed(sample: Complex64) -> (Sample, bool) {
    let lsb = |part: f64| (part * FULL_SCALE).round_ties_even() as i32;
    let exact = (lsb(sample.re), lsb(sample.im));
    let fixed = Sample::saturating(exact.0, exact.1);
    (fixed, fixed.widen() != exact)
}

/// Converts a block times `gain`, replacing the contents of `fixed`. Returns how many saturated.
pub fn block_to_fixed(block: &[Complex32], gain: f64, fixed: &mut Vec<Sample>) -> u64 {
    let mut saturated = 0;
    fixed.clear();
    fixed.extend(block.iter().map(|&sample| {
        let (sample, clipped) = to_fixed(widen(sample) * gain);
        saturated += u64::from(clipped);
        sample
    }));
    saturated
}

/// The exact value of a Q1.15 sample.
pub fn to_float(sample: Sample) -> Complex64 {
    Complex64::new(sample.re.to_num(), sample.im.to_num())
}

/// The exact values of a block, as files take them.
pub fn block_to_float(block: &[Sample]) -> Vec<Complex32> {
    block.iter().map(|sample| Complex32::new(sample.re.to_num(), sample.im.to_num())).collect()
}

/// The samples in a board's output.
pub fn from_bytes(bytes: &[u8]) -> Vec<Sample> {
    bytemuck::pod_collect_to_vec(bytes)
}

/// A file's sample in double precision.
pub fn widen(sample: Complex32) -> Complex64 {
    Complex64::new(sample.re.into(), sample.im.into())
}

/// A ratio of powers in decibels, if it is finite.
pub fn decibels(ratio: f64) -> Option<f64> {
    Some(10.0 * ratio.log10()).filter(|db| db.is_finite())
}
