//! Follows a board's log without disturbing its session.

use std::time::{Duration, Instant};

use chirpline_protocol::link::Packet;

use crate::line::Line;
use crate::{Error, Log, Transport};

/// How often to ask for the log, since a restarted board forgets who listens.
const RENEWAL: Duration = Duration::from_millis(500);

/// A reader of the log. It outlasts damage, silence and restarts.
pub struct Listener {
    line: Line,
    renew_at: Instant,
}

impl Listener {
    /// Will pass what `transport` brings to `log`.
    pub fn new(transport: Box<dyn Transport>, log: Log) -> Self {
        let line = Line::new(transport, Some(log));
        Self { renew_at: line.now(), line }
    }

    /// Waits up to `wait` for bytes, and decodes the messages that they complete. Returns whether
    /// any sound frame arrived.
    pub fn poll(&mut self, wait: Duration) -> Result<bool, Error> {
        let now = self.line.now();
        if now >= self.renew_at {
            self.line.send(&Packet::Listen)?;
            self.renew_at = now + RENEWAL;
        }
        let mut heard = false;
        self.line.receive(wait.min(self.renew_at - now), |_| heard = true)?;
        Ok(heard)
    }

    /// Closes the transport, so that the log can go on over another.
    pub fn into_log(self) -> Log {
        self.line.into_log().expect("a listener has a log")
    }
}
