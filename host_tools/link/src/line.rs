//! Packets over a transport, with the log taken out of the stream.

use std::time::{Duration, Instant};

use chirpline_protocol::Refusal;
use chirpline_protocol::link::{Deframer, MAX_FRAME, Packet};

use crate::{Error, Log, Pace, Transport};

pub(crate) struct Line {
    transport: Box<dyn Transport>,
    deframer: Deframer,
    log: Option<Log>,
}

impl Line {
    pub fn new(transport: Box<dyn Transport>, log: Option<Log>) -> Self {
        Self { transport, deframer: Deframer::new(), log }
    }

    pub fn into_log(self) -> Option<Log> {
        self.log
    }

    pub fn now(&self) -> Instant {
        self.transport.now()
    }

    pub fn pace(&self) -> Pace {
        self.transport.pace()
    }

    pub fn send(&mut self, packet: &Packet<'_>) -> Result<(), Error> {
        let mut buffer = [0; MAX_FRAME];
        let frame = packet.frame(&mut buffer).ok_or(Refusal::OutOfRange)?;
        self.transport.send(frame).map_err(Error::Lost)
    }

    /// Waits up to `wait` for bytes, and offers `visit` each packet that they complete.
    pub fn receive(
        &mut self,
        wait: Duration,
        mut visit: impl FnMut(Packet<'_>),
    ) -> Result<(), Error> {
        let mut bytes = [0; MAX_FRAME];
        let count = self.transport.receive(&mut bytes, wait).map_err(Error::Lost)?;
        for &byte in &bytes[..count] {
            match (self.deframer.push(byte).map(|frame| frame.map(Packet::parse)), &mut self.log) {
                (Some(Ok(Some(packet))), log) => {
                    if let (Packet::Log { image, number, bytes }, Some(log)) = (&packet, log) {
                        log.message(*image, *number, bytes);
                    }
                    visit(packet);
                }
                (Some(Err(damaged)), Some(log)) => log.damage(damaged.bytes),
                _ => {}
            }
        }
        Ok(())
    }
}
