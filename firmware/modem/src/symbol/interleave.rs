//! The block interleaver of 802.11 and 802.16.

/// The carrier, counted among the data carriers, and the bit within it of a symbol's `coded`th bit.
///
/// Neighbours go to distant carriers, and to strong and weak bits in turn.
pub(crate) const fn interleave(
    coded: usize,
    (carriers, per_carrier): (usize, usize),
    columns: usize,
) -> (usize, usize) {
    let (bits, per_axis) = (carriers * per_carrier, per_carrier.div_ceil(2));
    let spread = bits / columns * (coded % columns) + coded / columns;
    let place = spread / per_axis * per_axis + (spread + bits - columns * spread / bits) % per_axis;
    (place / per_carrier, place % per_carrier)
}
