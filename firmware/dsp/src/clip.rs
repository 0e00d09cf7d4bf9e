//! Limits a signal's magnitude and keeps its phase.

use crate::Sample;

/// Draws every sample whose magnitude exceeds `limit` LSB back to that circle.
///
/// Such a sample ends inside the circle, with each part within 2 LSB of the exact value.
pub fn clip(samples: &mut [Sample], limit: u16) {
    let most = u32::from(limit).pow(2);
    for sample in samples.iter_mut().filter(|sample| sample.power() > most) {
        let magnitude = (sample.power() - 1).isqrt() as i32 + 1;
        let scaled = |part: i32| part * i32::from(limit) / magnitude;
        let (re, im) = sample.widen();
        *sample = Sample::saturating(scaled(re), scaled(im));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_stays_or_moves_straight_to_the_circle() {
        let parts = || (i16::MIN..=i16::MAX).step_by(257);
        for limit in [0, 1, 700, 9000, 32767, 46340, u16::MAX] {
            for (re, im) in parts().flat_map(|re| parts().map(move |im| (re, im))) {
                let mut clipped = [Sample::from_bits(re, im)];
                clip(&mut clipped, limit);
                let (re, im) = (f64::from(re), f64::from(im));
                let scale = (f64::from(limit) / re.hypot(im)).min(1.0);
                let found = clipped[0].widen();
                let error = (f64::from(found.0) - re * scale).abs();
                assert!(error.max((f64::from(found.1) - im * scale).abs()) < 2.0);
                assert!(scale < 1.0 || error == 0.0);
                assert!(clipped[0].power() <= u32::from(limit).pow(2));
            }
        }
    }
}
