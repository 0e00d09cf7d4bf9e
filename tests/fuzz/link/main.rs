//! Any bytes on the line leave the link able to take the next frame, and every answer fits one.
#![no_main]

use chirpline_protocol::link::{Action, Deframer, MAX_FRAME, Packet, Responder, unframe};
use chirpline_protocol::{Identity, Refusal, Request, Response, VERSION};
use libfuzzer_sys::fuzz_target;

const IDENTITY: Identity = Identity { protocol: VERSION, firmware_build: 0, fabric_build: None };
/// `Packet::Open` with a nonce of zero, which starts session zero.
const OPEN: &[u8] = &[0, 0];

fuzz_target!(|input: &[u8]| {
    let mut responder = Responder::default();
    accept(&mut responder, OPEN);

    let mut deframer = Deframer::new();
    for &byte in input {
        if let Some(Ok(payload)) = deframer.push(byte) {
            accept(&mut responder, payload);
        }
    }
    assert_arrives(&mut deframer, &Packet::Listen);

    if let Ok(payload) = unframe(&mut input.to_vec()) {
        accept(&mut responder, payload);
    }

    // A mutation seldom passes the CRC, so the input also stands for a sound frame's contents.
    accept(&mut responder, input);
    if let Some(packet) = Packet::parse(input) {
        assert_arrives(&mut deframer, &packet);
    }
});

fn accept(responder: &mut Responder, payload: &[u8]) {
    let action = responder.accept(payload, 0, |request| match request {
        Request::Hello => Response::Identity(IDENTITY),
        _ => Response::Refused(Refusal::NoStream),
    });
    if let Action::Send(answer) = action {
        assert!(answer.frame(&mut [0; MAX_FRAME]).is_some());
    }
}

/// A packet that fits a frame comes out as it went in, whatever the deframer met before.
fn assert_arrives(deframer: &mut Deframer, packet: &Packet<'_>) {
    let mut buffer = [0; MAX_FRAME];
    let Some((&last, frame)) = packet.frame(&mut buffer).and_then(<[u8]>::split_last) else {
        return;
    };
    for &byte in frame {
        deframer.push(byte);
    }
    let payload = deframer.push(last).unwrap().unwrap();
    assert_eq!(Packet::parse(payload).as_ref(), Some(packet));
}
