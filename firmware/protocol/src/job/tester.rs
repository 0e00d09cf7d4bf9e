//! Settings of the error-rate tester: its bit source and its counter.

use serde::{Deserialize, Serialize};

/// A stretch of the endless bit stream that a key defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RandomBits {
    /// The generator's key.
    pub key: u64,
    /// Which 64 bits of the stream come first.
    pub first_word: u64,
}

/// Compares the decided bits with the source's, block by block. A last, partial block counts too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Count {
    /// The bits that were sent.
    pub sent: RandomBits,
    /// Bits in a block, a multiple of `group_bits`.
    pub block_bits: u16,
    /// Bits in a group, 1 to 8: one constellation point's, to count symbol errors.
    pub group_bits: u8,
}

/// One block's errors: an element of the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct BlockErrors {
    /// Wrong bits.
    pub bits: u16,
    /// Groups with a wrong bit.
    pub groups: u16,
}
