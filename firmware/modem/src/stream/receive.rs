//! Feeds a profile's receiver from the input.

use chirpline_dsp::Sample;
use chirpline_protocol::lte::Receiver::{Payload, Search};
use chirpline_protocol::{Extras, Progress, Receiver, Record, Refusal, Seen};

use super::{Io, StreamMemory, Window, Workspace};
use crate::burst::BurstReceiver;
use crate::{dvbt, lte, native, wifi, wimax};

/// All that a receiver works with.
pub(crate) struct Reception<'a, 'io> {
    pub window: &'a Window,
    pub work: &'a mut Workspace,
    pub io: &'a mut Io<'io>,
    pub extras: Extras,
    pub seen: &'a mut Seen,
}

/// How a receiver's step ended.
#[derive(PartialEq, Eq)]
pub(crate) enum Step {
    /// It got further, and may have more to do.
    Advanced,
    /// It can do nothing without more samples.
    Starved,
}

/// A profile's receiver.
pub(crate) trait Listener {
    /// Does some work, and outputs at most one frame.
    fn step(&mut self, rx: &mut Reception<'_, '_>) -> Result<Step, Refusal>;

    /// The earliest position that it may still read. Once starved, that is less than four of the
    /// longest frames before the window's end.
    fn needed_from(&self) -> i64;
}

enum Profile {
    Wifi(BurstReceiver<wifi::Receiver>),
    Native(BurstReceiver<native::Receiver>),
    LteSearch(lte::Search),
    Lte(lte::Receiver),
    Dvbt(dvbt::Receiver),
    Wimax(BurstReceiver<wimax::Receiver>),
}

pub(crate) struct Receive {
    profile: Profile,
    extras: Extras,
    seen: Seen,
    closed: bool,
}

impl Receive {
    pub(super) fn new(
        receiver: &Receiver,
        extras: Extras,
        window: &mut Window,
    ) -> Result<Self, Refusal> {
        let profile = match *receiver {
            Receiver::Dvbt { .. } => Profile::Dvbt(dvbt::Receiver::default()),
            Receiver::Wimax(link) => {
                Profile::Wimax(BurstReceiver::new(wimax::Receiver { guard: link.guard }))
            }
            Receiver::Wifi => Profile::Wifi(BurstReceiver::new(wifi::Receiver)),
            Receiver::Lte(Search) => Profile::LteSearch(lte::Search::new()),
            Receiver::Lte(Payload(cell)) => Profile::Lte(lte::Receiver::new(cell)?),
            Receiver::Native(settings) => {
                Profile::Native(BurstReceiver::new(native::Receiver::new(settings)?))
            }
        };
        window.open(matches!(receiver, Receiver::Dvbt { .. }));
        Ok(Self { profile, extras, seen: Seen::default(), closed: false })
    }

    pub(super) fn feed(
        &mut self,
        input: &[u8],
        last: bool,
        memory: &mut StreamMemory,
        io: &mut Io<'_>,
    ) -> Result<Progress, Refusal> {
        let mut rest: &[Sample] =
            bytemuck::try_cast_slice(input).map_err(|_| Refusal::OutOfRange)?;
        let listener: &mut dyn Listener = match &mut self.profile {
            Profile::Dvbt(receiver) => receiver,
            Profile::Wimax(receiver) => receiver,
            Profile::Wifi(receiver) => receiver,
            Profile::LteSearch(search) => search,
            Profile::Lte(receiver) => receiver,
            Profile::Native(receiver) => receiver,
        };
        while io.has_room() {
            let (window, work) = (&memory.window, &mut memory.work);
            let mut rx = Reception { window, work, io, extras: self.extras, seen: &mut self.seen };
            if listener.step(&mut rx)? == Step::Advanced {
                continue;
            }
            if self.closed {
                io.emit(&Record::Seen(self.seen))?;
                return Ok(Progress::Done);
            } else if !rest.is_empty() {
                let piece;
                (piece, rest) = rest.split_at(rest.len().min(Window::PIECE));
                memory.window.append(piece, listener.needed_from());
            } else if last {
                memory.window.close(listener.needed_from());
                self.closed = true;
            } else {
                return Ok(Progress::Done);
            }
        }
        Ok(Progress::Paused { consumed: (input.len() - size_of_val(rest)) as u32 })
    }
}
