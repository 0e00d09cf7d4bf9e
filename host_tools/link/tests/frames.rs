//! The frame format, and the board's half of the link under bad input.

use chirpline_protocol::link::{Action, Deframer, MAX_FRAME, Packet, Responder, Tag};
use chirpline_protocol::{Identity, MAX_CHUNK, Refusal, Request, Response, Slot};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const LONGEST_TAG: Tag = Tag { session: u32::MAX, sequence: u32::MAX, part: u32::MAX };

fn frame(packet: &Packet<'_>) -> Vec<u8> {
    packet.frame(&mut [0; MAX_FRAME]).unwrap().to_vec()
}

fn payloads(stream: &[u8]) -> Vec<Vec<u8>> {
    let mut deframer = Deframer::new();
    stream.iter().filter_map(|&byte| Some(deframer.push(byte)?.ok()?.to_vec())).collect()
}

fn log(bytes: &[u8]) -> Packet<'_> {
    Packet::Log { image: 1, number: 2, bytes }
}

fn hello(_: &Request<'_>) -> Response<'static> {
    Response::Identity(Identity { protocol: 0, firmware_build: 0, fabric_build: None })
}

#[test]
fn a_frame_is_cobs_around_the_packet_and_its_zlib_crc() {
    // zlib.crc32(bytes([0, 5])) is 0x31b3e670.
    assert_eq!(frame(&Packet::Open { nonce: 5 }), [0, 1, 6, 5, 0x70, 0xE6, 0xB3, 0x31, 0]);
}

#[test]
fn each_byte_of_the_crc_is_checked() {
    let sound = frame(&Packet::Open { nonce: 5 });
    assert_eq!(payloads(&sound).len(), 1);
    for at in 4..8 {
        let mut damaged = sound.clone();
        damaged[at] ^= 1;
        assert!(payloads(&damaged).is_empty(), "byte {at}");
    }
}

#[test]
fn the_longest_write_fits_a_frame() {
    let write = Request::Write { slot: Slot::Output, offset: u32::MAX, bytes: &[1; MAX_CHUNK] };
    let call = Packet::Call(LONGEST_TAG, write);
    assert_eq!(Packet::parse(&payloads(&frame(&call))[0]), Some(call));
}

#[test]
fn an_unknown_request_is_refused_under_its_tag() {
    let mut payload = payloads(&frame(&Packet::Call(LONGEST_TAG, Request::Hello))).remove(0);
    *payload.last_mut().unwrap() = 127;
    let refusal = Packet::Reply(LONGEST_TAG, Response::Refused(Refusal::Malformed));
    assert_eq!(Responder::default().accept(&payload, 0, hello), Action::Send(refusal));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_frame_survives_any_bytes_before_it(
        noise in vec(any::<u8>(), 0..2 * MAX_FRAME),
        bytes in vec(any::<u8>(), 0..MAX_CHUNK),
    ) {
        let found = payloads(&[noise, frame(&log(&bytes))].concat());
        let packets: Vec<_> = found.iter().map(|payload| Packet::parse(payload)).collect();
        prop_assert_eq!(packets, [Some(log(&bytes))]);
    }

    #[test]
    fn a_flipped_bit_never_gives_another_packet(
        bytes in vec(any::<u8>(), 0..300),
        bit in any::<prop::sample::Index>(),
    ) {
        let mut stream = frame(&log(&bytes));
        let bit = bit.index(8 * stream.len());
        stream[bit / 8] ^= 1 << (bit % 8);
        for payload in payloads(&stream) {
            prop_assert_eq!(Packet::parse(&payload), Some(log(&bytes)));
        }
    }

    #[test]
    fn no_request_is_carried_out_without_a_session(payload in vec(0..9u8, 0..12)) {
        Responder::default().accept(&payload, 0, |request| {
            assert_eq!(*request, Request::Hello);
            hello(request)
        });
    }
}
