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
    heard: bool,
}

impl Listener {
    /// Will pass what `transport` brings to `log`.
    pub fn new(transport: Box<dyn Transport>, log: Log) -> Self {
        let line = Line::new(transport, Some(log));
        Self { renew_at: line.now(), line, heard: false }
    }

    /// Waits up to `wait` for bytes, and decodes the messages that they complete.
    pub fn poll(&mut self, wait: Duration) -> Result<(), Error> {
        let now = self.line.now();
        if now >= self.renew_at {
            self.line.send(&Packet::Listen)?;
            self.renew_at = now + RENEWAL;
        }
        self.line.receive(wait.min(self.renew_at - now), |_| self.heard = true)
    }

    /// Whether any sound frame has arrived.
    pub fn heard(&self) -> bool {
        self.heard
    }
}
