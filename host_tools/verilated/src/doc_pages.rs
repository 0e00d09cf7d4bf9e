//! The manual's pages whose Rust uses this crate, so that their examples run as doctests.

#[doc = include_str!("../../../docs/fabric.md")]
struct Fabric;
