//! Framing, synchronisation, the profiles and the handling of commands, over a [`Fabric`].
//!
//! No hardware, no heap and no floating point. The Cortex-A9 image runs this crate over the FPGA,
//! and the `model` board runs it on the host over the bit-exact model.
#![no_std]

mod burst;
mod coding;
mod commands;
mod dvbt;
mod emulator;
mod event;
pub mod fabric;
mod lte;
mod native;
mod stream;
mod symbol;
mod tester;
mod wifi;
mod wimax;

pub use chirpline_dsp as dsp;
pub use chirpline_protocol as protocol;
pub use commands::{Memory, Modem};
pub use event::Event;
pub use fabric::Fabric;
pub use native::{NativeMeasures, measure_native, point_level};
