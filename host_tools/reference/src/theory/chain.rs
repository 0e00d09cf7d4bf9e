//! Linear maps of one symbol, made of DFTs and element-wise products.

use num_complex::Complex64;

use crate::{Transform, Waveform};

#[derive(Clone)]
enum Step {
    Times(Vec<Complex64>),
    Dft,
    InverseDft,
}

/// A matrix as a product of symmetric factors, so its transpose is the same steps backwards.
#[derive(Clone)]
pub struct Chain {
    dft: Transform,
    steps: Vec<Step>,
}

impl Chain {
    pub fn identity(size: usize) -> Self {
        Self { dft: Transform::new(size, Waveform::ofdm()), steps: Vec::new() }
    }

    /// Then multiplies element `i` by `factor(i)`.
    pub fn times(mut self, factor: impl Fn(usize) -> Complex64) -> Self {
        let factors: Vec<_> = (0..self.dft.size()).map(factor).collect();
        if factors.iter().any(|&factor| factor != Complex64::ONE) {
            self.steps.push(Step::Times(factors));
        }
        self
    }

    /// Then multiplies each bin of the DFT by `response`.
    pub fn filter(self, response: &[Complex64]) -> Self {
        self.dft().times(|k| response[k]).inverse_dft()
    }

    /// Then takes the transmitter's transform.
    pub fn modulate(self, waveform: Waveform) -> Self {
        self.times(|k| waveform.carrier_chirp(k).conj())
            .inverse_dft()
            .times(|n| waveform.time_chirp(n).conj())
    }

    /// Then takes the receiver's transform.
    pub fn demodulate(self, waveform: Waveform) -> Self {
        self.times(|n| waveform.time_chirp(n)).dft().times(|k| waveform.carrier_chirp(k))
    }

    fn dft(mut self) -> Self {
        if self.steps.pop_if(|last| matches!(last, Step::InverseDft)).is_none() {
            self.steps.push(Step::Dft);
        }
        self
    }

    fn inverse_dft(mut self) -> Self {
        if self.steps.pop_if(|last| matches!(last, Step::Dft)).is_none() {
            self.steps.push(Step::InverseDft);
        }
        self
    }

    /// Maps one symbol.
    pub fn apply(&self, symbol: &mut [Complex64]) {
        self.steps.iter().for_each(|step| self.take(step, symbol));
    }

    /// What each input adds to output `index`.
    pub fn row(&self, index: usize) -> Vec<Complex64> {
        let mut row = vec![Complex64::ZERO; self.dft.size()];
        row[index] = Complex64::ONE;
        self.steps.iter().rev().for_each(|step| self.take(step, &mut row));
        row
    }

    fn take(&self, step: &Step, symbol: &mut [Complex64]) {
        match step {
            Step::Times(factors) => {
                symbol.iter_mut().zip(factors).for_each(|(x, factor)| *x *= factor)
            }
            Step::Dft => self.dft.forward(symbol),
            Step::InverseDft => self.dft.inverse(symbol),
        }
    }
}
