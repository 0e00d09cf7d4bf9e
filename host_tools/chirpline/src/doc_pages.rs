//! The manual's pages that have Rust in them, so that their examples run as doctests.

#[doc = include_str!("../../../docs/hil.md")]
struct Hil;
