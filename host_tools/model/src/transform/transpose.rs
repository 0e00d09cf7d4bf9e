//! Moves a batch of symbols into lanes and back.

use std::array;

use bytemuck::{cast_slice, cast_slice_mut};
use chirpline_modem::dsp::Sample;
use multiversion::multiversion;

use super::lanes::LANES;

/// The same sample of each symbol in a batch, with I in the low half.
pub type Row = [u32; LANES];

/// Fills a row for each sample. Lanes without a symbol get silence, which cannot overflow.
///
/// A full batch has a loop of its own, which the compiler turns into vector shuffles.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn gather(batch: &[Sample], rows: &mut [Row]) {
    let (words, points) = (cast_slice::<_, [u8; 4]>(batch), rows.len());
    if words.len() == points * LANES {
        let symbols: [_; LANES] = array::from_fn(|lane| &words[lane * points..][..points]);
        for n in 0..points {
            for lane in 0..LANES {
                rows[n][lane] = u32::from_le_bytes(symbols[lane][n]);
            }
        }
    } else {
        rows.fill([0; LANES]);
        for (lane, symbol) in words.chunks_exact(points).enumerate() {
            for (row, &word) in rows.iter_mut().zip(symbol) {
                row[lane] = u32::from_le_bytes(word);
            }
        }
    }
}

/// Undoes [`gather`].
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn scatter(rows: &[Row], batch: &mut [Sample]) {
    let (words, points) = (cast_slice_mut::<_, [u8; 4]>(batch), rows.len());
    if words.len() == points * LANES {
        for n in 0..points {
            for lane in 0..LANES {
                words[lane * points + n] = rows[n][lane].to_le_bytes();
            }
        }
    } else {
        for (lane, symbol) in words.chunks_exact_mut(points).enumerate() {
            for (row, word) in rows.iter().zip(symbol) {
                *word = row[lane].to_le_bytes();
            }
        }
    }
}
