//! Smoothing a noisy series by as much as it can bear.

use crate::{Sample, Turn, distance, frequency, rotate, round_shift};

/// Smooths `series`, each of whose samples carries noise of power `noise` LSB².
///
/// It tries triangular windows of doubling width, and keeps the one with the least error by Stein's
/// unbiased estimate: the distance moved, plus twice the noise that the window's centre lets
/// through. A series that changes faster than its noise is left alone. `scratch` is three times as
/// long as `series`.
pub fn smooth(series: &mut [Sample], noise: u64, scratch: &mut [Sample]) {
    let length = series.len();
    let (raw, rest) = scratch.split_at_mut(length);
    let (mut narrow, rest) = rest.split_at_mut(length);
    let mut wide = &mut rest[..length];
    raw.copy_from_slice(series);
    narrow.copy_from_slice(series);

    let all_noise = noise * length as u64;
    let (mut least_risk, mut stride) = (2 * all_noise, 1);
    while stride < length {
        widen(narrow, wide, stride);
        let moved = distance(raw, wide);
        if moved >= least_risk {
            break;
        }
        let risk = moved + (all_noise >> stride.ilog2());
        if risk < least_risk {
            least_risk = risk;
            series.copy_from_slice(wide);
        }
        (narrow, wide, stride) = (wide, narrow, 2 * stride);
    }
}

/// Smooths a series that also turns steadily, as a delayed channel does across its carriers.
///
/// The sample at `hole`, which is not at an end, was not measured and must be zero. Returns the
/// turn for each step.
pub fn smooth_turning(
    series: &mut [Sample],
    hole: Option<usize>,
    noise: u64,
    scratch: &mut [Sample],
) -> Turn {
    let step = frequency(series);
    rotate(series, Turn::ZERO, -step);
    if let Some(hole) = hole {
        series[hole] = series[hole - 1].midpoint(series[hole + 1]);
    }
    smooth(series, noise, scratch);
    rotate(series, Turn::ZERO, step);
    step
}

/// Filters by ¼, ½, ¼ with taps `stride` apart, mirrored at the ends. Doubling strides in turn
/// make a triangle.
fn widen(from: &[Sample], to: &mut [Sample], stride: usize) {
    let length = from.len();
    let blend = |before: Sample, centre: Sample, after: Sample| {
        let ((a, b), (c, d), (e, f)) = (before.widen(), centre.widen(), after.widen());
        Sample::from_bits(
            round_shift(a + 2 * c + e, 2) as i16,
            round_shift(b + 2 * d + f, 2) as i16,
        )
    };
    let inner = stride..(length - stride).max(stride);
    let after = from.get(2 * stride..).unwrap_or_default();
    for (((to, &before), &centre), &after) in
        to[stride..].iter_mut().zip(from).zip(&from[stride..]).zip(after)
    {
        *to = blend(before, centre, after);
    }
    for index in (0..inner.start).chain(inner.end..length) {
        let before = if index >= stride { index - stride } else { stride - index - 1 };
        let after = (index + stride).min(2 * length - 1 - index - stride);
        to[index] = blend(from[before], from[index], from[after]);
    }
}
