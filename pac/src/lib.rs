//! The fabric's registers and the layout of its descriptors.
//!
//! Everything under `generated/` comes from `chirpline.svd`, by `cargo xtask generate`.
#![no_std]
#![allow(clippy::all, non_camel_case_types, reason = "the code is svd2rust's")]

include!("generated/registers.rs");
include!("generated/constants.rs");

/// Where each setting lies in a descriptor.
pub mod descriptor {
    /// A run of bits within one 64-bit word of a descriptor.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Field {
        /// The lowest bit, counted from the descriptor's start.
        pub lsb: usize,
        /// The number of bits, 1 to 64.
        pub width: u32,
    }

    include!("generated/descriptor.rs");
}
