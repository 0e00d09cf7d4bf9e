//! The `model` board: the firmware's modem, called directly.

use chirpline_model::ModelFabric;
use chirpline_modem::{Event, Memory, Modem};

use super::Port;
use super::log::Latest;
use crate::protocol::{Command, Identity, Outcome, Request, Response, Slot};
use crate::{Entry, Error, Level, Record, Result};

/// The model is built from the same sources as its host, so it has no build of its own to tell.
const FIRMWARE_BUILD: u32 = 0;

pub(super) struct Model {
    modem: Modem<ModelFabric>,
    memory: Box<Memory>,
    events: Latest<Event>,
}

impl Model {
    pub(super) fn new() -> Self {
        let modem = Modem::new(ModelFabric::default(), FIRMWARE_BUILD);
        Self { modem, memory: bytemuck::zeroed_box(), events: Latest(Default::default()) }
    }

    fn ask<T>(
        &mut self,
        request: &Request<'_>,
        answer: impl FnOnce(Response<'_>) -> Option<T>,
    ) -> Result<T> {
        match self.modem.handle(&mut self.memory, request, &mut |event| self.events.push(event)) {
            Response::Refused(refusal) => Err(refusal.into()),
            response => answer(response).ok_or_else(|| Error::board("the model answered wrongly")),
        }
    }
}

impl Port for Model {
    fn identity(&mut self) -> Result<Identity> {
        self.ask(&Request::Hello, |response| match response {
            Response::Identity(identity) => Some(identity),
            _ => None,
        })
    }

    fn write(&mut self, slot: Slot, bytes: &[u8]) -> Result<()> {
        let request = Request::Write { slot, offset: 0, bytes };
        self.ask(&request, |response| (response == Response::Written).then_some(()))
    }

    fn read(&mut self, slot: Slot, length: u32) -> Result<Vec<u8>> {
        self.ask(&Request::Read { slot, offset: 0, length }, |response| match response {
            Response::Data(bytes) => Some(bytes.to_vec()),
            _ => None,
        })
    }

    fn take_log(&mut self) -> Vec<Entry> {
        let record = |event: Event| {
            let level = if matches!(event, Event::Refused(_)) { Level::Warn } else { Level::Info };
            let message = match event {
                Event::FrameSent { bytes, .. } => format!("sent {bytes} bytes"),
                Event::FrameReceived { start, bytes, ok } => {
                    format!("received {bytes} at {start}: {}", if ok { "good" } else { "bad" })
                }
                other => format!("{other:?}"),
            };
            Record { seconds: None, level, message, location: None }
        };
        self.events.0.drain(..).map(record).map(Entry::Record).collect()
    }

    fn reset(&mut self) -> Result<()> {
        *self = Self::new();
        Ok(())
    }

    fn run(&mut self, command: Command) -> Result<Outcome> {
        self.ask(&Request::Run(command), |response| match response {
            Response::Done(outcome) => Some(outcome),
            _ => None,
        })
    }
}
