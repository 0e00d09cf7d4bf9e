//! Twin of the RTL's error counter.

use chirpline_protocol::job::{BlockErrors, Count, RandomBits};

use crate::random_bits::random_bits;

/// Words of the source that are made at a time.
const BATCH_WORDS: usize = 64;

/// Compares the first `bits` bits of `decided` with the source's, and writes each block's errors.
pub fn error_counter(count: Count, bits: u32, decided: &[u8], blocks: &mut [BlockErrors]) {
    let (block_bits, group_bits) = (u32::from(count.block_bits), u32::from(count.group_bits));
    assert_eq!(blocks.len(), bits.div_ceil(block_bits) as usize);
    blocks.fill(BlockErrors::default());

    let mut last_wrong_group = None;
    let mut wrong = [[0; 8]; BATCH_WORDS];
    let batches = decided[..bits.div_ceil(8) as usize].chunks(size_of_val(&wrong));
    for (first, decided) in (0u32..).step_by(BATCH_WORDS).zip(batches) {
        let words = &mut wrong[..decided.len().div_ceil(8)];
        let first_word = count.sent.first_word.wrapping_add(first.into());
        random_bits(RandomBits { first_word, ..count.sent }, words.as_flattened_mut());
        for (sent, decided) in words.as_flattened_mut().iter_mut().zip(decided) {
            *sent ^= decided;
        }
        // Errors are rare, so only they are visited.
        for (index, word) in (first..).zip(words) {
            let mut word = u64::from_le_bytes(*word);
            while word != 0 {
                let bit = index * u64::BITS + word.trailing_zeros();
                if bit >= bits {
                    return;
                }
                word &= word - 1;
                let group = Some(bit / group_bits);
                let block = &mut blocks[(bit / block_bits) as usize];
                block.bits += 1;
                block.groups += u16::from(group != last_wrong_group);
                last_wrong_group = group;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn flipped_bits_are_counted_in_their_blocks_and_groups(
            key: u64,
            first_word: u64,
            group_bits in 1..=8u8,
            groups in 1..200u16,
            flips in prop::collection::vec(prop::bool::weighted(0.1), 1..6000),
        ) {
            let sent = RandomBits { key, first_word };
            let count = Count { sent, block_bits: groups * u16::from(group_bits), group_bits };
            let mut decided = vec![0; flips.len().div_ceil(8)];
            random_bits(sent, &mut decided);
            for (bit, &flip) in flips.iter().enumerate() {
                decided[bit / 8] ^= u8::from(flip) << (bit % 8);
            }
            let expected: Vec<_> = flips.chunks(count.block_bits.into()).map(|block| BlockErrors {
                bits: block.iter().filter(|&&flip| flip).count() as u16,
                groups: block.chunks(group_bits.into()).filter(|g| g.contains(&true)).count() as u16,
            }).collect();
            let mut blocks = vec![BlockErrors { bits: 9, groups: 9 }; expected.len()];
            error_counter(count, flips.len() as u32, &decided, &mut blocks);
            prop_assert_eq!(blocks, expected);
        }
    }
}
