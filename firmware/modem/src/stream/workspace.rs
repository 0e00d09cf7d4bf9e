//! The buffers in which one frame is made or taken apart. Few outlive the frame.

use bytemuck::Zeroable;
use chirpline_dsp::Sample;
use chirpline_protocol::job::{CARRIER_BITS, Correction, Size};

use crate::fabric::Buffer;

/// Samples in the longest frame of any profile. 802.11a's has 109,680.
pub(crate) const MAX_FRAME_SAMPLES: usize = 1 << 17;
const MAX_SYMBOLS: usize = MAX_FRAME_SAMPLES / Size::MIN.get();
const MAX_CARRIERS: usize = Size::MAX.get();

#[derive(Zeroable)]
pub(crate) struct Workspace {
    /// Symbols in time.
    pub time: Buffer<Sample, MAX_FRAME_SAMPLES>,
    /// Symbols as bins.
    pub bins: Buffer<Sample, MAX_FRAME_SAMPLES>,
    /// Channel estimates, or pilots.
    pub rows: Buffer<Sample, MAX_FRAME_SAMPLES>,
    pub carriers: Buffer<u8, MAX_CARRIERS>,
    pub order: Buffer<u16, { MAX_CARRIERS * CARRIER_BITS }>,
    pub corrections: Buffer<Correction, MAX_SYMBOLS>,
    /// What goes to the encoder or comes from the decoder.
    pub bytes: Buffer<u8, MAX_FRAME_SAMPLES>,
    /// The bins of a burst preamble's long symbol, for the whole stream.
    pub long_symbol: [Sample; MAX_CARRIERS],
    pub scratch: Scratch,
    pub dvbt: crate::dvbt::Memory,
}

/// Room to smooth one value for each carrier or symbol.
#[derive(Zeroable)]
#[repr(C, align(4))]
pub(crate) struct Scratch {
    pub series: [Sample; MAX_CARRIERS],
    pub smoothing: [Sample; 3 * MAX_CARRIERS],
}
