//! The inner loops, which take most of the processor's time.
//!
//! [`plain`] defines them. The ARM image has twins in NEON, which give the same bits.

pub mod plain;

cfg_select! {
    all(target_arch = "arm", target_os = "none", not(without_neon)) => {
        mod neon;
        pub use neon::*;
    }
    _ => {
        pub use plain::*;
    }
}

/// Samples in a vector.
pub const LANES: usize = 8;
/// The lengths and strides of blocks are multiples of this many samples.
pub const GROUP: usize = 32;
