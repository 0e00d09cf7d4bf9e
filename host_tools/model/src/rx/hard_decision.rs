//! Twin of the decision on uncoded bits.

use multiversion::multiversion;

/// Packs `soft` into `bytes`, least significant bit first: 1 for a positive soft bit.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub(super) fn hard_decision(soft: &[i8], bytes: &mut [u8]) {
    let (whole, rest) = soft.as_chunks::<8>();
    for (byte, &soft) in bytes.iter_mut().zip(whole) {
        *byte = pack(soft);
    }
    if !rest.is_empty() {
        bytes[whole.len()] = pack(std::array::from_fn(|bit| rest.get(bit).copied().unwrap_or(0)));
    }
}

/// All eight in one word, so that a loop over words is one of vectors.
#[inline(always)]
fn pack(soft: [i8; 8]) -> u8 {
    const SIGNS: u64 = 0x8080_8080_8080_8080;
    let word = u64::from_le_bytes(bytemuck::cast(soft));
    // The low seven bits carry into the sign's place unless they are zero.
    let positive = (((word & !SIGNS) + !SIGNS) & !word & SIGNS) >> 7;
    let pairs = positive | positive >> 7;
    let fours = pairs | pairs >> 14;
    (fours | fours >> 28) as u8
}
