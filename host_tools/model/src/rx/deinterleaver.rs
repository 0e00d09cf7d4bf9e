//! Twin of the de-interleaver.

use super::SoftBits;

/// Picks one symbol's soft bits: `picked[i]` is the one that `order[i]` names.
///
/// `order` holds the symbol's [`OrderEntry`](chirpline_protocol::job::OrderEntry) values. An entry
/// beyond the last carrier, which no valid job has, picks zero.
pub fn deinterleaver(soft: &[SoftBits], order: &[u16], picked: &mut [i8]) {
    let soft = soft.as_flattened();
    for (picked, &entry) in picked.iter_mut().zip(order) {
        // Without its top bit, an entry is the index of its soft bit.
        let value = soft.get(usize::from(entry & 0x7FFF)).copied().unwrap_or(0);
        let inverted = (entry as i16 >> 15) as i8;
        *picked = (value ^ inverted).wrapping_sub(inverted);
    }
}
