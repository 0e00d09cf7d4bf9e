//! The board's half of the link: which requests to carry out, and which only to answer.

use super::{Packet, Tag};
use crate::{MAX_CHUNK, Outcome, Refusal, Request, Response};

/// What the board does about a frame.
#[derive(Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "the board has no heap to box a packet in")]
pub enum Action<'a> {
    /// Sends this to where the frame came from.
    Send(Packet<'a>),
    /// Restarts.
    Restart,
    /// Nothing: the frame is stale, or not meant for a board.
    Ignore,
}

struct Session {
    nonce: u32,
    id: u32,
    sequence: u32,
    /// The result of operation `sequence`, if that was a command.
    result: Option<Result<Outcome, Refusal>>,
}

/// Sees to it that each command runs once, and that no late request undoes a newer one.
#[derive(Default)]
pub struct Responder {
    session: Option<Session>,
}

impl Responder {
    /// Deals with the contents of a sound frame, calling `handle` if there is work to do.
    ///
    /// `entropy` names a new session. It must be unlikely to recur: a fast timer will do.
    pub fn accept<'m>(
        &mut self,
        payload: &[u8],
        entropy: u32,
        handle: impl FnOnce(&Request<'_>) -> Response<'m>,
    ) -> Action<'m> {
        match Packet::parse(payload) {
            Some(Packet::Open { nonce }) => match handle(&Request::Hello) {
                Response::Identity(identity) => {
                    let session = self.open(nonce, entropy);
                    Action::Send(Packet::Welcome { nonce, session, identity })
                }
                _ => Action::Ignore,
            },
            Some(Packet::Call(tag, request)) => self.within(tag, |session| {
                Action::Send(Packet::Reply(tag, session.respond(&request, handle)))
            }),
            Some(Packet::Reset(tag)) => self.within(tag, |_| Action::Restart),
            Some(Packet::Listen) => Action::Send(Packet::Listen),
            Some(_) => Action::Ignore,
            // A request from a newer host still starts with its kind and its tag.
            None => postcard::from_bytes::<(u8, Tag)>(payload)
                .map_or(Action::Ignore, |(_, tag)| {
                    Action::Send(Packet::Reply(tag, Response::Refused(Refusal::Malformed)))
                }),
        }
    }

    fn open(&mut self, nonce: u32, entropy: u32) -> u32 {
        self.session.take_if(|session| session.nonce != nonce);
        let id = nonce ^ entropy;
        self.session.get_or_insert(Session { nonce, id, sequence: 0, result: None }).id
    }

    fn within<'m>(&mut self, tag: Tag, act: impl FnOnce(&mut Session) -> Action<'m>) -> Action<'m> {
        let taken = self.session.is_some();
        let Some(session) = self.session.as_mut().filter(|session| session.id == tag.session)
        else {
            return Action::Send(Packet::NoSession { tag, taken });
        };
        match tag.sequence.wrapping_sub(session.sequence).cast_signed() {
            ..0 => return Action::Ignore,
            0 => {}
            1.. => (session.sequence, session.result) = (tag.sequence, None),
        }
        act(session)
    }
}

impl Session {
    fn respond<'m>(
        &mut self,
        request: &Request<'_>,
        handle: impl FnOnce(&Request<'_>) -> Response<'m>,
    ) -> Response<'m> {
        match *request {
            Request::Read { length, .. } if length as usize > MAX_CHUNK => {
                Response::Refused(Refusal::OutOfRange)
            }
            Request::Run(_) => {
                let result = self.result.get_or_insert_with(|| match handle(request) {
                    Response::Done(outcome) => Ok(outcome),
                    Response::Refused(refusal) => Err(refusal),
                    _ => Err(Refusal::Malformed),
                });
                result.map_or_else(Response::Refused, Response::Done)
            }
            _ => handle(request),
        }
    }
}
