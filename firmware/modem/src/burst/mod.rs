//! Frames that come in bursts, each behind a preamble: finding them and locking on.

mod acquire;
mod pattern;
mod pilots;
mod preamble;
mod screen;
mod search;
mod withhold;

use chirpline_protocol::Refusal;

pub(crate) use acquire::Lock;
pub(crate) use pattern::{LongPhase, Pattern};
pub(crate) use pilots::Pilots;
pub(crate) use preamble::{Estimate, Preamble};
use search::{Candidate, Search};

use crate::stream::{Listener, Reception, Step};

/// How many symbols of the preamble a receiver may look back from where it stands.
const HISTORY_SYMBOLS: i64 = 8;

/// What comes of a preamble.
pub(crate) enum Verdict {
    /// Try again once the stream reaches this position.
    WaitUntil(i64),
    /// Done: search on from this position.
    ResumeAt(i64),
}

/// A profile's frames.
pub(crate) trait Framing {
    fn pattern(&self) -> Pattern;

    /// Reads the frame behind a preamble, and outputs it.
    fn receive(&mut self, lock: &Lock, rx: &mut Reception<'_, '_>) -> Result<Verdict, Refusal>;
}

enum State {
    New,
    Searching,
    Found(Candidate),
    Locked { lock: Lock, until: i64 },
}

/// Searches, locks on, and hands each frame to its profile.
pub(crate) struct BurstReceiver<F> {
    framing: F,
    search: Search,
    state: State,
}

impl<F: Framing> BurstReceiver<F> {
    pub(crate) fn new(framing: F) -> Self {
        let pattern = framing.pattern();
        // The stream may begin within a preamble.
        let search = Search::new(&pattern, -(pattern.short_length as i64));
        Self { framing, search, state: State::New }
    }
}

impl<F: Framing> Listener for BurstReceiver<F> {
    fn step(&mut self, rx: &mut Reception<'_, '_>) -> Result<Step, Refusal> {
        let pattern = self.framing.pattern();
        self.state = match self.state {
            State::New => {
                pattern.fill_long_symbol(&mut rx.work.long_symbol);
                State::Searching
            }
            State::Searching => match self.search.run(rx.window) {
                Some(candidate) => State::Found(candidate),
                None => return Ok(Step::Starved),
            },
            State::Found(candidate) if rx.window.reaches(Lock::reach(&pattern, &candidate)) => {
                let lock = Lock::acquire(&pattern, &candidate, rx)?;
                rx.seen.preambles += u64::from(lock.is_some());
                if let Some(lock) = lock.filter(|_| rx.extras.timing) {
                    self.search.emit_metric(lock.start, rx)?;
                }
                lock.map_or(State::Searching, |lock| State::Locked { lock, until: lock.start })
            }
            State::Locked { lock, until } if rx.window.reaches(until) => {
                match self.framing.receive(&lock, rx)? {
                    Verdict::WaitUntil(until) => State::Locked { lock, until },
                    Verdict::ResumeAt(position) => {
                        self.search = Search::new(&pattern, position);
                        State::Searching
                    }
                }
            }
            State::Found(_) | State::Locked { .. } => return Ok(Step::Starved),
        };
        Ok(Step::Advanced)
    }

    fn needed_from(&self) -> i64 {
        self.search.position() - HISTORY_SYMBOLS * self.framing.pattern().size() as i64
    }
}
