//! Twin of the RTL's mixer at a quarter of the sample rate.

use chirpline_dsp::{Q15, Sample};
use chirpline_protocol::job::Convert;

/// Multiplies sample `m` by `j^m` and keeps the real part, or on the way down by `j^−m`.
pub(super) fn quarter_mixer(convert: Convert, samples: &mut [Sample]) {
    for (m, sample) in samples.iter_mut().enumerate() {
        let Sample { re, im } = *sample;
        let quarters = if convert == Convert::Up { m } else { m.wrapping_neg() };
        let (re, im) = match quarters % 4 {
            0 => (re, im),
            1 => (im.saturating_neg(), re),
            2 => (re.saturating_neg(), im.saturating_neg()),
            _ => (im, re.saturating_neg()),
        };
        *sample = Sample { re, im: if convert == Convert::Up { Q15::ZERO } else { im } };
    }
}
