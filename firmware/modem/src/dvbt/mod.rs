//! DVB-T: EN 300 744 in its 2K mode, without hierarchy.
//!
//! ```text
//! packets → dispersal → Reed–Solomon → outer interleaver   (the processor)
//!         → inner code → inner interleaver → map → IFFT → prefix   (the fabric)
//! ```

mod acquire;
mod block;
mod channel;
mod layout;
mod outer;
mod pilots;
mod receive;
mod tps;
mod transmit;

use bytemuck::Zeroable;
use chirpline_dsp::Sample;
use chirpline_protocol::dvbt::{FRAME_SYMBOLS, SIZE};

pub(crate) use receive::Receiver;
pub(crate) use transmit::Transmitter;

/// No frame holds as many bytes as it has coded bits in eights.
const FRAME_BYTES: usize = FRAME_SYMBOLS * layout::MAX_SYMBOL_BITS / 8;

/// What a stream keeps from one block of symbols to the next.
#[derive(Zeroable)]
pub(crate) struct Memory {
    tables: layout::Tables,
    outer: outer::Ring,
    /// A transmitter's coded bytes that wait for their block, or a received frame's packets.
    bytes: [u8; FRAME_BYTES],
    /// A received frame's channel estimate and equalised points.
    channel: [Sample; SIZE],
    points: [Sample; FRAME_SYMBOLS * layout::DATA_CARRIERS],
}
