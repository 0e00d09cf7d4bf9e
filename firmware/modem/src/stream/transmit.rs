//! Cuts the input into frames for a profile's transmitter.

use chirpline_protocol::{Progress, Refusal, Transmitter};

use super::{Io, StreamMemory, Workspace};
use crate::{dvbt, lte, native, wifi, wimax};

/// The most input bytes in one frame.
pub(super) const MAX_FRAME_BYTES: usize = 1 << 16;

/// A profile's transmitter.
pub(crate) trait Framer {
    /// Input bytes in the next frame, if it is full: 1 to [`MAX_FRAME_BYTES`].
    fn capacity(&self) -> usize;

    /// Outputs one frame. Only the `last` may be short, and it is empty only if all the input was.
    fn send(
        &mut self,
        payload: &[u8],
        last: bool,
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal>;

    /// Whether the signal goes on behind its last input. If so, [`send`](Self::send) is called
    /// again, with nothing.
    fn has_more(&self) -> bool {
        false
    }
}

enum Profile {
    Wifi(wifi::Transmitter),
    Native(native::Transmitter),
    Lte(lte::Transmitter),
    Dvbt(dvbt::Transmitter),
    Wimax(wimax::Transmitter),
}

pub(crate) struct Transmit {
    profile: Profile,
    pending: usize,
}

impl Transmit {
    pub(super) fn new(transmitter: &Transmitter) -> Result<Self, Refusal> {
        let profile = match transmitter {
            Transmitter::Dvbt { mode, .. } => Profile::Dvbt(dvbt::Transmitter::new(*mode)?),
            Transmitter::Wimax(settings) => Profile::Wimax(wimax::Transmitter::new(*settings)?),
            Transmitter::Wifi(settings) => Profile::Wifi(wifi::Transmitter::new(*settings)?),
            Transmitter::Lte(settings) => Profile::Lte(lte::Transmitter::new(*settings)?),
            Transmitter::Native(settings) => Profile::Native(native::Transmitter::new(settings)?),
        };
        Ok(Self { profile, pending: 0 })
    }

    pub(super) fn feed(
        &mut self,
        input: &[u8],
        last: bool,
        memory: &mut StreamMemory,
        io: &mut Io<'_>,
    ) -> Result<Progress, Refusal> {
        let framer: &mut dyn Framer = match &mut self.profile {
            Profile::Dvbt(transmitter) => transmitter,
            Profile::Wimax(transmitter) => transmitter,
            Profile::Wifi(transmitter) => transmitter,
            Profile::Lte(transmitter) => transmitter,
            Profile::Native(transmitter) => transmitter,
        };
        let mut rest = input;
        while io.has_room() {
            let taken;
            (taken, rest) = rest.split_at(rest.len().min(framer.capacity() - self.pending));
            memory.pending[self.pending..][..taken.len()].copy_from_slice(taken);
            self.pending += taken.len();
            // A full frame waits too, until it is known whether it is the last.
            if rest.is_empty() && !last {
                return Ok(Progress::Done);
            }
            framer.send(&memory.pending[..self.pending], rest.is_empty(), &mut memory.work, io)?;
            self.pending = 0;
            if rest.is_empty() && !framer.has_more() {
                return Ok(Progress::Done);
            }
        }
        Ok(Progress::Paused { consumed: (input.len() - rest.len()) as u32 })
    }
}
