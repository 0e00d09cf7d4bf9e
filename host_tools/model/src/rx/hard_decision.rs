//! Twin of the decision on uncoded bits.

/// Packs `soft` into `bytes`, least significant bit first: 1 for a positive soft bit.
pub(super) fn hard_decision(soft: &[i8], bytes: &mut [u8]) {
    let (whole, rest) = soft.as_chunks::<8>();
    for (byte, &soft) in bytes.iter_mut().zip(whole) {
        *byte = pack(soft);
    }
    if !rest.is_empty() {
        bytes[whole.len()] = pack(std::array::from_fn(|bit| rest.get(bit).copied().unwrap_or(0)));
    }
}

#[inline]
fn pack(soft: [i8; 8]) -> u8 {
    /// Moves the low bit of byte `i` to bit `56 + i`.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    (u64::from_le_bytes(soft.map(|soft| u8::from(soft > 0))).wrapping_mul(GATHER) >> 56) as u8
}
