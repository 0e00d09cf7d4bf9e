//! Twin of the RTL's bit source.

use chirpline_protocol::job::RandomBits;
use multiversion::multiversion;

use crate::threefry::{threefry, threefry_after};

/// Word `index` of the source, counted from its first. Bit 0 comes first.
#[inline(always)]
pub fn word(source: RandomBits, index: u64) -> u64 {
    let [low, high] = threefry(source.key, source.first_word.wrapping_add(index));
    u64::from(high) << 32 | u64::from(low)
}

/// Fills `bytes` with the source's first bits, least significant first.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn random_bits(source: RandomBits, bytes: &mut [u8]) {
    let (words, rest) = bytes.as_chunks_mut::<8>();
    for (index, bytes) in words.iter_mut().enumerate() {
        *bytes = bytemuck::cast(
            threefry_after(source.key, source.first_word, index as u32).map(u32::to_le),
        );
    }
    rest.copy_from_slice(&word(source, words.len() as u64).to_le_bytes()[..rest.len()]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_first_word_gives_the_same_stream_further_on() {
        let (mut whole, mut part) = ([0; 64], [0; 13]);
        random_bits(RandomBits { key: 0, first_word: 0 }, &mut whole);
        random_bits(RandomBits { key: 0, first_word: 3 }, &mut part);
        assert_eq!(whole[..8], 0x8BD5_0731_9D1C_5EC6_u64.to_le_bytes());
        assert_eq!(whole[24..37], part);
    }
}
