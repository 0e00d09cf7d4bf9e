//! A receiver takes any signal, with any headers, to its end without a panic or a refusal.
//!
//! Random samples would never pass a preamble's detector, nor a random header its CRC. So the input
//! is a recipe: a profile, changes to its headers that keep their checks right, and harm to do to
//! its good signal.
#![no_main]

mod decoders;
mod forger;
mod harm;

use std::sync::LazyLock;

use bytemuck::{cast_slice, pod_collect_to_vec};
use chirpline_fuzz::{MEMORY, Profile, profiles, sow};
use chirpline_model::ModelFabric;
use chirpline_modem::dsp::Sample;
use chirpline_modem::{Fabric, Memory, Modem};
use chirpline_protocol::{
    Command, Extras, Outcome, Progress, Record, Request, Response, SLOT_BYTES, Slot, Stream,
};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libfuzzer_sys::fuzz_target;

use self::decoders::HCS;
use self::forger::Forger;

/// Each profile with the signal of its transmitter.
static SIGNALS: LazyLock<Vec<(Profile, Vec<Sample>)>> = LazyLock::new(|| {
    let with_signal = |profile: Profile| {
        let stream = Stream::Transmit(profile.transmitter.clone());
        let mut signal = Vec::new();
        for record in records(&run(ModelFabric::default(), stream, &profile.message, SLOT_BYTES)) {
            if let Record::Sent { gap, samples } = record {
                signal.resize(signal.len() + gap as usize, Sample::ZERO);
                signal.extend(pod_collect_to_vec::<u8, Sample>(samples));
            }
        }
        (profile, signal)
    };
    profiles().into_iter().map(with_signal).collect()
});

fuzz_target!(init: write_seeds(), |input: &[u8]| {
    decoders::decode(input);
    receive(&mut Unstructured::new(input)).ok();
});

/// The records that a receiver makes of the recipe's signal.
fn receive(recipe: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let (Profile { receiver, .. }, signal) = recipe.choose(&SIGNALS)?;
    let flags: u8 = recipe.arbitrary()?;
    let [channel, symbols, bins, timing, no_cfo_correction, no_equaliser] =
        std::array::from_fn(|bit| flags >> bit & 1 == 1);
    let extras = Extras { channel, symbols, bins, timing, no_cfo_correction, no_equaliser };
    let piece = SLOT_BYTES >> recipe.int_in_range(0..=12)?;
    let forger = Forger::new(*receiver, recipe)?;
    let signal = harm::apply(signal, recipe)?;
    Ok(run(forger, Stream::Receive { receiver: *receiver, extras }, cast_slice(&signal), piece))
}

/// The output of `stream` for `input`, which is fed `piece` bytes at a time.
fn run(fabric: impl Fabric, stream: Stream, input: &[u8], piece: usize) -> Vec<u8> {
    MEMORY.with_borrow_mut(|memory| run_in(memory, Modem::new(fabric, 0), stream, input, piece))
}

fn run_in(
    memory: &mut Memory,
    mut modem: Modem<impl Fabric>,
    stream: Stream,
    input: &[u8],
    piece: usize,
) -> Vec<u8> {
    let mut output = Vec::new();
    let mut command = |bytes: &[u8], command| {
        let write = Request::Write { slot: Slot::Input, offset: 0, bytes };
        assert_eq!(modem.handle(memory, &write, &mut drop), Response::Written);
        let Outcome { output_bytes: length, progress, .. } =
            match modem.handle(memory, &Request::Run(command), &mut drop) {
                Response::Done(outcome) => outcome,
                other => panic!("{other:?}"),
            };
        let read = Request::Read { slot: Slot::Output, offset: 0, length };
        match modem.handle(memory, &read, &mut drop) {
            Response::Data(data) => output.extend(data),
            other => panic!("{other:?}"),
        }
        progress
    };
    command(&[], Command::Start(stream));
    for mut bytes in input.chunks(piece).chain([&[][..]]) {
        let last = bytes.is_empty();
        while let Progress::Paused { consumed } =
            command(bytes, Command::Feed { from: 0, to: bytes.len() as u32, last })
        {
            bytes = &bytes[consumed as usize..];
        }
    }
    output
}

fn records(mut bytes: &[u8]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        let record;
        (record, bytes) = (!bytes.is_empty()).then(|| postcard::take_from_bytes(bytes).unwrap())?;
        Some(record)
    })
}

/// Each profile unharmed, and with a header changed in a way that only a right check lets through.
fn write_seeds() {
    let frames = |recipe: &[u8]| {
        let output = receive(&mut Unstructured::new(recipe)).unwrap();
        let is_good = |record: &Record<'_>| {
            matches!(record, Record::Cell(_)) || matches!(record, Record::Frame(frame) if frame.ok)
        };
        records(&output).filter(is_good).count()
    };
    let mut seeds = Vec::new();
    for (choice, (profile, _)) in (0u8..).zip(&*SIGNALS) {
        let unharmed = vec![choice, 0, 0];
        let good = frames(&unharmed);
        assert!(good > 0, "profile {choice} gives no frame");
        if let Some(change) = forger::harmless_change(profile.receiver) {
            let forged = [&unharmed[..], &change].concat();
            assert_eq!(frames(&forged), good, "profile {choice} sees through the forger");
            seeds.push(forged);
        }
        seeds.push(unharmed);
    }
    sow("frames", seeds);
}
