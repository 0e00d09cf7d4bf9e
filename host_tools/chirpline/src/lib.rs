//! Chirpline on the host: open a [`Board`], give it work, and check what comes back.
//!
//! The `chirpline` program is a thin shell over this library. Nothing that a board is said to
//! compute is computed here: this crate converts files and units, and compares results.

pub mod analyse;
mod board;
pub mod channel;
mod constellation;
#[cfg(doctest)]
mod doc_pages;
mod error;
pub mod flags;
pub mod hil;
pub mod lab;
pub mod names;
pub mod passband;
pub mod picture;
pub mod profile;
pub mod receive;
pub mod report;
pub mod scope;
pub mod send;
pub mod signal;
mod stage;
pub mod transform;
pub mod transmit;
mod view;
mod waveform;

pub use board::{Board, BoardName, BoardOptions, Feeder, Sink, follow_log, start_virtual_board};
pub use chirpline_link::{Entry, Level, Record};
pub use chirpline_modem::dsp::Sample;
pub use chirpline_modem::fabric::Inputs;
pub use chirpline_modem::protocol::{self, job};
pub use chirpline_samples as files;
pub use chirpline_toolchain::UserBlock;
pub use error::{Cause, Error, Result};
pub use stage::Stage;
pub use waveform::{Waveform, parse_angle};
