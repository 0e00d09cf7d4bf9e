//! Streams: input of any length, through fixed buffers.

mod io;
mod passband;
mod receive;
mod transmit;
mod window;
mod workspace;

use bytemuck::Zeroable;
use chirpline_protocol::{Progress, Refusal, Stream};

pub(crate) use io::Io;
pub(crate) use receive::{Listener, Reception, Step};
pub(crate) use transmit::Framer;
pub(crate) use window::Window;
pub(crate) use workspace::{MAX_FRAME_SAMPLES, Scratch, Workspace};

use crate::emulator::{self, Emulator};
use crate::fabric::Buffer;

/// The buffers of the one running stream.
#[derive(Zeroable)]
pub(crate) struct StreamMemory {
    window: Window,
    /// The bytes of a transmitter's next frame.
    pending: Buffer<u8, { transmit::MAX_FRAME_BYTES }>,
    work: Workspace,
    emulator: emulator::Memory,
}

/// The state of a stream between two pieces of input.
pub(crate) enum Running {
    Clip(u16),
    Convert(passband::Converter),
    Transmit(transmit::Transmit),
    Receive(receive::Receive),
    Channel(Emulator),
}

impl Running {
    pub(crate) fn start(
        stream: &Stream,
        rows: &[u8],
        memory: &mut StreamMemory,
    ) -> Result<Self, Refusal> {
        Ok(match stream {
            Stream::Clip { limit } => Self::Clip(*limit),
            Stream::Convert(convert) => {
                Self::Convert(passband::Converter::new(*convert, &mut memory.work))
            }
            Stream::Transmit(transmitter) => Self::Transmit(transmit::Transmit::new(transmitter)?),
            Stream::Receive { receiver, extras } => {
                Self::Receive(receive::Receive::new(receiver, *extras, &mut memory.window)?)
            }
            Stream::Channel(emulation) => {
                Self::Channel(Emulator::new(emulation, rows, &mut memory.emulator)?)
            }
        })
    }

    pub(crate) fn feed(
        &mut self,
        input: &[u8],
        last: bool,
        memory: &mut StreamMemory,
        io: &mut Io<'_>,
    ) -> Result<Progress, Refusal> {
        match self {
            Self::Clip(limit) => passband::feed_clipper(*limit, input, &mut memory.work, io),
            Self::Convert(converter) => converter.feed(input, last, &mut memory.work, io),
            Self::Transmit(transmit) => transmit.feed(input, last, memory, io),
            Self::Receive(receive) => receive.feed(input, last, memory, io),
            Self::Channel(emulator) => emulator.feed(input, last, &mut memory.emulator, io),
        }
    }
}
