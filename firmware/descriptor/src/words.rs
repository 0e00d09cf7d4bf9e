//! Fields in little-endian words.

use chirpline_pac::descriptor::Field;

use crate::WORDS;

/// A descriptor that is being filled, each field once.
pub struct Words(pub [u32; WORDS]);

impl Words {
    /// Stores the low bits of `value`.
    #[inline]
    pub fn set(&mut self, field: Field, value: impl Into<u64>) {
        let (low, shift, mask) = place(field);
        let bits = (value.into() & mask) << shift;
        self.0[low] |= bits as u32;
        self.0[low + 1] |= (bits >> 32) as u32;
    }
}

pub fn get(words: &[u32], field: Field) -> u64 {
    let (low, shift, mask) = place(field);
    (u64::from(words[low + 1]) << 32 | u64::from(words[low])) >> shift & mask
}

/// The low half of the field's 64-bit word, the field's place in that word, and its mask.
const fn place(field: Field) -> (usize, usize, u64) {
    (field.lsb / 64 * 2, field.lsb % 64, u64::MAX >> (64 - field.width))
}
