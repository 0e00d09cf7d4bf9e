//! Twin of the interleaver.

use chirpline_protocol::job::OrderEntry;
use multiversion::multiversion;

/// Places one symbol's `coded` bits, one to a byte, by its entries of `order`.
///
/// Bit `i` of a label is bit `i` of its carrier. A place that no entry names holds 0, and one that
/// several name holds the OR of their bits. An entry beyond the last carrier, which no valid job
/// has, is ignored.
pub fn interleaver(coded: &[u8], order: &[u16], labels: &mut [u8]) {
    labels.fill(0);
    for (&bit, &entry) in coded.iter().zip(order) {
        let entry = OrderEntry(entry);
        if let Some(label) = labels.get_mut(entry.carrier()) {
            *label |= (bit ^ u8::from(entry.is_inverted())) << entry.bit();
        }
    }
}

/// The same for any number of symbols whose carriers each take the next `bits` bits, 1 to 8.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub(crate) fn straight_interleaver(coded: &[u8], bits: usize, labels: &mut [u8]) {
    #[inline(always)]
    fn pack(coded: &[u8], bits: usize, labels: &mut [u8]) {
        for (label, coded) in labels.iter_mut().zip(coded.chunks_exact(bits)) {
            *label = coded.iter().rev().fold(0, |label, bit| label << 1 | bit);
        }
    }
    // A constant count makes the loop one of vectors.
    match bits {
        1 => pack(coded, 1, labels),
        2 => pack(coded, 2, labels),
        4 => pack(coded, 4, labels),
        _ => pack(coded, bits, labels),
    }
}
