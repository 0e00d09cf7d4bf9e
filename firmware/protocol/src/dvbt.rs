//! The settings of the DVB-T profile: EN 300 744, 2K and non-hierarchical.

use serde::{Deserialize, Serialize};

use crate::Guard;
use crate::job::{Code, Modulation};

/// Samples in a symbol's body.
pub const SIZE: usize = 2048;
/// Symbols in a frame.
pub const FRAME_SYMBOLS: usize = 68;
/// Bytes in a packet of a transport stream.
pub const PACKET_BYTES: usize = 188;
/// The same with its Reed–Solomon parity.
pub const CODED_PACKET_BYTES: usize = 204;
/// The first byte of every packet.
pub const SYNC: u8 = 0x47;

/// What a transmitter is told, and tells its receivers in the TPS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mode {
    /// One of [`Mode::MODULATIONS`].
    pub modulation: Modulation,
    /// One of [`Mode::CODES`].
    pub code: Code,
    /// The prefix.
    pub guard: Guard,
}

impl Mode {
    /// The constellations, as the TPS numbers them.
    pub const MODULATIONS: [Modulation; 3] =
        [Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64];
    /// The code rates, as the TPS numbers them.
    pub const CODES: [Code; 5] = [
        Code::HALF,
        Code::TWO_THIRDS,
        Code::THREE_QUARTERS,
        Code::FIVE_SIXTHS,
        Code::SEVEN_EIGHTHS,
    ];

    /// Samples in a frame.
    pub const fn frame_samples(self) -> usize {
        FRAME_SYMBOLS * (SIZE + self.guard.samples(SIZE))
    }
}

/// A received frame. Its payload is the good packets that ended in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    /// What the TPS said when the receiver locked on.
    pub mode: Mode,
    /// Its place in the superframe, 0 to 3.
    pub number: u8,
    /// It is the first since the receiver locked on.
    pub first: bool,
    /// How its packets fared.
    pub counts: Counts,
    /// The sample clock's offset with 32 fractional bits. A positive one adds samples.
    pub clock_drift: i32,
}

/// What the Reed–Solomon decoder made of some packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    /// Packets that it passed, the transmitter's padding included.
    pub good: u16,
    /// Packets beyond repair.
    pub bad: u16,
    /// Bits that it repaired in the good ones.
    pub repaired_bits: u32,
}
