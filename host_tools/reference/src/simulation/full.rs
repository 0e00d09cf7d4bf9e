//! MMSE over a whole symbol's channel matrix `H`, in the time domain.
//!
//! `HᴴH + νI` is a band that wraps round its corners. Cholesky's factor keeps that envelope, so a
//! symbol takes O(N·D²) for a longest delay D.

use num_complex::Complex64;

use crate::Link;

/// One symbol's channel, with `HᴴH + νI = LLᴴ` factored.
pub struct ChannelMatrix {
    /// For each received sample, the sent samples in it and their taps.
    echoes: Vec<Vec<(usize, Complex64)>>,
    /// Each row of `L`, from the envelope's edge to the diagonal.
    rows: Vec<Vec<Complex64>>,
}

impl ChannelMatrix {
    /// `tap(path, n)` is a path's tap at sample `n`, and `term` is ν.
    pub fn new(link: &Link, term: f64, tap: impl Fn(usize, usize) -> Complex64) -> Self {
        let (size, band) = (link.size, link.longest_delay());
        let echoes_at = |n: usize| {
            let paths = link.paths.iter().enumerate();
            paths.map(|(i, path)| ((n + size - path.delay % size) % size, tap(i, n))).collect()
        };
        let echoes: Vec<Vec<_>> = (0..size).map(echoes_at).collect();

        let width = |row: usize| if row + band >= size { row + 1 } else { row.min(band) + 1 };
        let mut rows: Vec<_> = (0..size).map(|row| vec![Complex64::ZERO; width(row)]).collect();
        for echoes in &echoes {
            for &(row, row_tap) in echoes {
                for &(column, column_tap) in echoes.iter().filter(|(column, _)| *column <= row) {
                    rows[row][width(row) - 1 - (row - column)] += row_tap.conj() * column_tap;
                }
            }
        }
        for index in 0..size {
            let (above, rest) = rows.split_at_mut(index);
            let row = &mut rest[0];
            let diagonal = row.len() - 1;
            for (at, other) in above[index - diagonal..].iter().enumerate() {
                let (pivot, other) = split_diagonal(other);
                let shared = row[..at].iter().rev().zip(other.iter().rev());
                row[at] = (row[at] - shared.map(|(a, b)| a * b.conj()).sum::<Complex64>()) / pivot;
            }
            let taken: f64 = row[..diagonal].iter().map(Complex64::norm_sqr).sum();
            row[diagonal] = ((row[diagonal].re - taken).max(0.0) + term).sqrt().into();
        }
        Self { echoes, rows }
    }

    /// Replaces `y` by `(HᴴH + νI)⁻¹ Hᴴ y`.
    pub fn equalise(&self, symbol: &mut [Complex64]) {
        let received = symbol.to_vec();
        symbol.fill(Complex64::ZERO);
        for (echoes, sample) in self.echoes.iter().zip(received) {
            echoes.iter().for_each(|&(n, tap)| symbol[n] += tap.conj() * sample);
        }
        self.solve_lower(symbol);
        for (index, row) in self.rows.iter().enumerate().rev() {
            let (pivot, row) = split_diagonal(row);
            symbol[index] /= pivot;
            let solved = symbol[index];
            for (value, factor) in symbol[index - row.len()..index].iter_mut().zip(row) {
                *value -= factor.conj() * solved;
            }
        }
    }

    /// `vᴴ (HᴴH + νI)⁻¹ v`. It overwrites `v`.
    pub fn error_along(&self, direction: &mut [Complex64]) -> f64 {
        self.solve_lower(direction);
        direction.iter().map(Complex64::norm_sqr).sum()
    }

    fn solve_lower(&self, values: &mut [Complex64]) {
        for (index, row) in self.rows.iter().enumerate() {
            let (pivot, row) = split_diagonal(row);
            let known = values[index - row.len()..index].iter().zip(row);
            values[index] = (values[index] - known.map(|(a, b)| a * b).sum::<Complex64>()) / pivot;
        }
    }
}

fn split_diagonal(row: &[Complex64]) -> (f64, &[Complex64]) {
    (row[row.len() - 1].re, &row[..row.len() - 1])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::Path;
    use crate::{Constellation, Waveform};

    #[test]
    fn the_estimate_solves_the_normal_equations() {
        let (size, term) = (16, 0.1);
        for delays in [vec![0], vec![0, 1, 3], vec![2, 9], vec![0, 15, 20]] {
            let mut link = Link::new(size, Waveform::ofdm(), Constellation::Bpsk);
            link.paths = delays.iter().map(|&delay| Path::rayleigh(delay, 1.0)).collect();
            let tap = |path: usize, n: usize| Complex64::cis((7 * path + n * n) as f64);
            let received: Vec<_> = (0..size).map(|n| tap(5, n)).collect();
            let mut estimate = received.clone();
            ChannelMatrix::new(&link, term, tap).equalise(&mut estimate);

            let mut gradient: Vec<_> = estimate.iter().map(|value| value * term).collect();
            for (n, sample) in received.iter().enumerate() {
                let echoes =
                    || delays.iter().enumerate().map(|(i, d)| ((n + 32 - d) % size, tap(i, n)));
                let residual =
                    echoes().map(|(m, tap)| tap * estimate[m]).sum::<Complex64>() - sample;
                echoes().for_each(|(m, tap)| gradient[m] += tap.conj() * residual);
            }
            assert!(gradient.iter().all(|value| value.norm() < 1e-12), "{delays:?}");
        }
    }
}
