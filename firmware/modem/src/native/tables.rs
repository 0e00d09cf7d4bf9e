//! The fabric's tables for a symbol: each carrier's constellation, and the interleaver.

use chirpline_protocol::job::{Modulation, OrderEntry, Size};

use crate::stream::Workspace;
use crate::symbol::spread;

/// Fills the workspace's `carriers` and `order`, and returns the bits in a symbol.
///
/// The places of a symbol's bits are numbered along `carriers`, and the coded bits [`spread`] over them.
pub(super) fn fill(
    size: Size,
    carriers: impl Iterator<Item = (usize, Modulation)> + Clone,
    work: &mut Workspace,
) -> usize {
    work.carriers[..size.get()].fill(Modulation::Unused as u8);
    let bits = carriers.clone().map(|(_, modulation)| modulation.bits()).sum::<usize>();
    let mut coded = spread(bits);
    for (bin, modulation) in carriers {
        work.carriers[bin] = modulation as u8;
        for (bit, coded) in (0..modulation.bits()).zip(&mut coded) {
            work.order[coded] = OrderEntry::new(bin, bit).0;
        }
    }
    bits
}
