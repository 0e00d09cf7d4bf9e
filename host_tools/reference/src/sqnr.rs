//! The ratio of a signal to the error in a copy of it.

use num_complex::Complex64;

/// Gathers the signal-to-quantisation-noise ratio over any number of samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sqnr {
    signal: f64,
    error: f64,
}

impl Sqnr {
    /// Takes in one sample and the value that it should have had.
    pub fn add(&mut self, exact: Complex64, actual: Complex64) {
        self.signal += exact.norm_sqr();
        self.error += (actual - exact).norm_sqr();
    }

    /// The ratio in decibels, unless there was no signal or no error.
    pub fn db(&self) -> Option<f64> {
        Some(10.0 * (self.signal / self.error).log10()).filter(|db| db.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_of_a_thousandth_is_60_db_and_none_has_no_ratio() {
        let mut sqnr = Sqnr::default();
        assert_eq!(sqnr.db(), None);
        sqnr.add(Complex64::new(0.0, 3.0), Complex64::new(0.0, 3.0));
        assert_eq!(sqnr.db(), None);
        sqnr.add(Complex64::new(4.0, 0.0), Complex64::new(4.0, 0.005));
        assert!((sqnr.db().unwrap() - 60.0).abs() < 1e-9);
    }
}
