//! Twin of the interleaver.

use chirpline_protocol::job::OrderEntry;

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
