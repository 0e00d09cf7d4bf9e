//! A receiver takes any samples without a panic or a refusal. The first byte chooses the profile.
#![no_main]

use std::cell::RefCell;
use std::fs;
use std::path::Path;

use chirpline_model::ModelFabric;
use chirpline_modem::dsp::Sample;
use chirpline_modem::{Memory, Modem};
use chirpline_protocol::job::{Chirps, Modulation, Size};
use chirpline_protocol::{
    Command, Extras, Guard, Progress, Receiver, Record, Request, Response, Slot, Stream,
    Transmitter, native, wifi, wimax,
};
use libfuzzer_sys::fuzz_target;

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/frames");

const NUMEROLOGY: native::Numerology =
    native::Numerology { size: Size::new(64).unwrap(), prefix: 16, real: false };
const LINK: wimax::Link = wimax::Link { guard: Guard::Eighth, sample_rate: None };

const PROFILES: [(Transmitter, Receiver); 3] = [
    (
        Transmitter::Wifi(wifi::Transmitter {
            rate: wifi::Rate::Mbps12,
            length: 100,
            append_fcs: true,
            scrambler: 1,
        }),
        Receiver::Wifi,
    ),
    (
        Transmitter::Native(native::Transmitter {
            numerology: NUMEROLOGY,
            format: native::Format {
                chirps: Chirps::NONE,
                used: 52,
                modulation: Modulation::Qpsk,
                code: native::CodeRate::Half,
            },
            loading: None,
            length: None,
            taper: 0,
            first_sequence: 0,
            ends_message: true,
        }),
        Receiver::Native(native::Receiver { numerology: NUMEROLOGY, needed_snr: None }),
    ),
    (
        Transmitter::Wimax(wimax::Transmitter {
            link: LINK,
            rate: wimax::Rate::QpskHalf,
            length: 100,
        }),
        Receiver::Wimax(LINK),
    ),
];

thread_local! {
    static BOARD: RefCell<(Modem<ModelFabric>, Box<Memory>)> =
        RefCell::new((Modem::new(ModelFabric::default(), 0), bytemuck::zeroed_box()));
}

fuzz_target!(init: write_seeds(), |input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    receive(choice, bytes);
});

fn receive(choice: u8, bytes: &[u8]) -> Vec<u8> {
    let receiver = PROFILES[usize::from(choice) % PROFILES.len()].1;
    let extras = Extras { channel: true, symbols: true, timing: true, ..Extras::default() };
    let whole = bytes.len() - bytes.len() % size_of::<Sample>();
    run(Stream::Receive { receiver, extras }, &bytes[..whole])
}

/// The records that `stream` makes of `input`.
fn run(stream: Stream, input: &[u8]) -> Vec<u8> {
    BOARD.with_borrow_mut(|(modem, memory)| {
        let write = Request::Write { slot: Slot::Input, offset: 0, bytes: input };
        assert_eq!(modem.handle(memory, &write, &mut drop), Response::Written);
        let mut command = |command| {
            let outcome = match modem.handle(memory, &Request::Run(command), &mut drop) {
                Response::Done(outcome) => outcome,
                other => panic!("{other:?}"),
            };
            let read =
                Request::Read { slot: Slot::Output, offset: 0, length: outcome.output_bytes };
            match modem.handle(memory, &read, &mut drop) {
                Response::Data(output) => (output.to_vec(), outcome.progress),
                other => panic!("{other:?}"),
            }
        };
        command(Command::Start(stream));
        let (mut records, mut from, to) = (Vec::new(), 0, input.len() as u32);
        loop {
            let (output, progress) = command(Command::Feed { from, to, last: true });
            records.extend(output);
            match progress {
                Progress::Done => return records,
                Progress::Paused { consumed } => from += consumed,
            }
        }
    })
}

/// A good frame of each profile, so that mutations start behind the preamble's detector.
fn write_seeds() {
    fs::create_dir_all(CORPUS).unwrap();
    for (choice, (transmitter, _)) in (0u8..).zip(PROFILES) {
        let sent = run(Stream::Transmit(transmitter), b"a short payload");
        let Ok(Record::Sent { samples, .. }) = postcard::from_bytes(&sent) else {
            panic!("profile {choice} sent no frame");
        };
        assert!(has_good_frame(&receive(choice, samples)), "profile {choice}");
        let seed = [&[choice], samples].concat();
        fs::write(Path::new(CORPUS).join(format!("profile-{choice}")), seed).unwrap();
    }
}

fn has_good_frame(mut records: &[u8]) -> bool {
    while let Ok((record, rest)) = postcard::take_from_bytes(records) {
        if matches!(record, Record::Frame(frame) if frame.ok) {
            return true;
        }
        records = rest;
    }
    false
}
