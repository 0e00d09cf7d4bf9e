//! The core's arithmetic in plain integers, one symbol at a time, for tests to hold the fast code to.

use chirpline_modem::dsp::Sample;
use chirpline_modem::protocol::job::{Chirps, Transform};
use num_complex::Complex;

use crate::phasor::{Phasor, table_point};
use crate::round_saturate::{round, round_saturate};

type Word = Complex<i64>;

/// One transformed symbol, and how many of its samples saturated.
pub fn transform(transform: &Transform, symbol: &[Sample]) -> (Vec<Sample>, u64) {
    let Chirps { c1, c2, phase } = transform.chirps;
    let (before, after) = if transform.inverse { (c2, c1) } else { (c1, c2) };
    let exchange = |z: Word| if transform.inverse { Word::new(z.im, z.re) } else { z };
    let chirp = |rate: u64, phase: u64, n: u64| {
        word(Phasor::shared().at((phase.wrapping_add(rate.wrapping_mul(n * n)) >> 16) as u32))
    };

    let mixed: Vec<_> = (0..)
        .zip(symbol)
        .map(|(n, sample)| rounded(exchange(word(sample.widen())) * chirp(before, 0, n), 14))
        .collect();
    let bins = if symbol.len() == 1536 {
        prime_factor(&mixed)
    } else {
        let odd_power = symbol.len().ilog2() % 2 == 1;
        stages(&mixed, 17, if odd_power { 0.5f64.sqrt() } else { 1.0 })
    };

    let mut overflows = 0;
    let output = (0..).zip(bins).map(|(k, bin)| {
        let exact = exchange(bin * chirp(after, phase, k));
        let [re, im] = [exact.re, exact.im].map(|part| round_saturate(part, 18, 16));
        overflows += u64::from(re.1 || im.1);
        Sample::from_bits(re.0 as i16, im.0 as i16)
    });
    (output.collect(), overflows)
}

fn prime_factor(x: &[Word]) -> Vec<Word> {
    let roots = [(1 << 17, 0), (-1 << 16, 113_512), (-1 << 16, -113_512)].map(word);
    let blocks = [0, 1, 2].map(|r| {
        let butterfly = |n| [n, n + 512, n + 1024].map(|i: usize| x[i] * roots[r * i % 3]);
        let block: Vec<_> = (0..512).map(|n| rounded(butterfly(n).iter().sum(), 18)).collect();
        stages(&block, 17, (2.0f64 / 3.0).sqrt())
    });
    (0..1536).map(|k| blocks[k % 3][171 * k % 512]).collect()
}

/// The bins of `x`, which has `fraction` fractional bits, in natural order and Q8.17.
fn stages(x: &[Word], fraction: u32, gain: f64) -> Vec<Word> {
    let (radix, halvings) = if x.len().ilog2().is_multiple_of(2) { (4, 1) } else { (2, 0) };
    let length = x.len() / radix;
    let butterfly = |q: usize, n: usize| -> Word {
        (0..radix).map(|m| x[n + m * length] * (-Word::I).powu((q * m * 4 / radix) as u32)).sum()
    };
    if length == 1 {
        return (0..radix).map(|q| butterfly(q, 0)).collect();
    }

    let kept = (15 + length.ilog2() / 2).min(18);
    let blocks: Vec<_> = (0..radix)
        .map(|q| {
            let twiddled = (0..length).map(|n| {
                let twiddle = table_point(if length == 4 { gain } else { 1.0 }, q * n, x.len());
                rounded(butterfly(q, n) * word(twiddle).conj(), fraction + halvings + 16 - kept)
            });
            stages(&twiddled.collect::<Vec<_>>(), kept, gain)
        })
        .collect();
    (0..x.len()).map(|k| blocks[k % radix][k / radix]).collect()
}

fn word((re, im): (i32, i32)) -> Word {
    Word::new(re.into(), im.into())
}

fn rounded(z: Word, shift: u32) -> Word {
    Word::new(round(z.re, shift), round(z.im, shift))
}
