//! Chirpline's own frames, for OFDM and its chirp relatives. docs/native-frames.md has the format.
//!
//! ```text
//! | preamble | header | loading table | T | data … | T | data … | T |
//! ```

mod field;
mod header;
mod layout;
mod loading;
mod measures;
mod receive;
mod sequences;
mod tables;
mod tracking;
mod transmit;

use chirpline_protocol::Refusal;
use chirpline_protocol::native::{Format, Numerology};
pub use measures::{NativeMeasures, measure_native};
pub(crate) use receive::Receiver;
pub(crate) use transmit::Transmitter;

/// The RMS amplitude in LSB with which a frame's points are sent.
pub fn point_level(numerology: Numerology, format: &Format) -> Result<i16, Refusal> {
    Ok(transmit::level(layout::Layout::new(numerology)?.training_band(format)))
}
