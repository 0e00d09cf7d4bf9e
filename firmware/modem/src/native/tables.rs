//! The fabric's tables for a symbol: each carrier's constellation, and the interleaver.

use chirpline_protocol::job::{Modulation, OrderEntry, Size};

use crate::stream::Workspace;

/// 1/φ² with 16 fractional bits. Steps of this share of a circle never bunch up.
const GOLDEN: usize = 25_033;

/// Fills the workspace's `carriers` and `order`, and returns the bits in a symbol.
///
/// The places of a symbol's B bits are numbered along `carriers`. Coded bit `i` takes place
/// `i·s mod B`, where `s` is the first number above `0.382·B` that shares no factor with B.
pub(super) fn fill(
    size: Size,
    carriers: impl Iterator<Item = (usize, Modulation)> + Clone,
    work: &mut Workspace,
) -> usize {
    work.carriers[..size.get()].fill(Modulation::Unused as u8);
    let bits = carriers.clone().map(|(_, modulation)| modulation.bits()).sum::<usize>();
    // Going by place, the coded bit advances by the inverse of the stride.
    let step = (((bits * GOLDEN) >> 16) + 1..)
        .find_map(|stride| inverse(stride, bits.max(1)))
        .unwrap_or(0);
    let mut coded = 0;
    for (bin, modulation) in carriers {
        work.carriers[bin] = modulation as u8;
        for bit in 0..modulation.bits() {
            work.order[coded] = OrderEntry::new(bin, bit).0;
            coded += step;
            coded -= if coded >= bits { bits } else { 0 };
        }
    }
    bits
}

/// The inverse of `value` modulo `modulus`, by Euclid's algorithm, if it has one.
fn inverse(value: usize, modulus: usize) -> Option<usize> {
    let (mut before, mut now) = ((modulus as i32, 0), ((value % modulus) as i32, 1));
    while now.0 != 0 {
        let times = before.0 / now.0;
        (before, now) = (now, (before.0 - times * now.0, before.1 - times * now.1));
    }
    (before.0 == 1).then(|| before.1.rem_euclid(modulus as i32) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inverse_exists_exactly_without_a_common_factor() {
        for modulus in 1..60 {
            for value in 0..2 * modulus {
                assert_eq!(
                    inverse(value, modulus),
                    (0..modulus).find(|x| x * value % modulus == 1 % modulus)
                );
            }
        }
    }
}
