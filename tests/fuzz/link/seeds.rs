//! Conversations that the modem accepts, one or more for each command.

use chirpline_fuzz::{FORMAT, NUMEROLOGY, Profile, profiles, sow};
use chirpline_protocol::emulation::{Clock, Emulation};
use chirpline_protocol::job::*;
use chirpline_protocol::link::{MAX_FRAME, Packet, Tag};
use chirpline_protocol::tester::*;
use chirpline_protocol::{Command, Extras, Refusal, Request, Slot, Stream};

use crate::Board;

const ECHO: Path = Path { delay: 3, re: 1000, im: -500, scatter: 2000 };
const CHANNEL: Channel = Channel {
    period: 80,
    filter: Some(Filter([1000; _])),
    path_count: 2,
    paths: [ECHO; _],
    fading: Fading::Doppler(Doppler { step: 100, knot_log2: 4 }),
    offset: Some(Offset { phase: 1, step: 100_000, restart: false }),
    noise: 5000,
    ..Channel::IDEAL
};
const EMULATION: Emulation = Emulation {
    channel: Channel { path_count: 0, ..CHANNEL },
    path_count: 2,
    delay: 200,
    tail: 20,
    clock: Some(Clock { step: Clock::ONE + (1 << 35), lag: 1 << 40 }),
};
const INPUT_BYTES: u32 = 256;

pub fn write() {
    let input: Vec<u8> = (0..INPUT_BYTES).map(|at| (at * at / 3) as u8).collect();
    let mut conversations = Vec::new();
    for Profile { transmitter, message, receiver } in profiles() {
        conversations.push(stream(Stream::Transmit(transmitter), &message));
        let extras = Extras::default();
        conversations.push(stream(Stream::Receive { receiver, extras }, &input));
    }
    let others =
        [Stream::Clip { limit: 9000 }, Stream::Convert(Convert::Up), Stream::Channel(EMULATION)];
    conversations.extend(others.map(|other| stream(other, &input)));
    let commands = jobs().into_iter().chain(experiments());
    conversations.extend(commands.map(|command| conversation(&input, vec![command])));
    for (number, requests) in conversations.iter().enumerate() {
        // The search for an LTE cell takes more than its ration.
        let refusals = Board::new().carry_out(requests);
        assert!(
            matches!(refusals[..], [] | [Refusal::Fabric(Fault::Stuck)]),
            "seed {number}: {refusals:?}"
        );
    }

    let tag = Tag { session: 0, sequence: 1, part: 0 };
    for packet in [Packet::Open { nonce: 9 }, Packet::Call(tag, Request::Hello), Packet::Reset(tag)]
    {
        conversations.push(packet.frame(&mut [0; MAX_FRAME]).unwrap().to_vec());
        conversations.push(postcard::to_allocvec(&packet).unwrap());
    }
    sow("link", conversations);
}

/// Fills the slots, runs the commands, and reads some of the output.
fn conversation(input: &[u8], commands: Vec<Command>) -> Vec<u8> {
    let write = |slot, bytes| Request::Write { slot, offset: 0, bytes };
    let mut requests = vec![
        write(Slot::Input, input),
        write(Slot::Carriers, &[Modulation::Qpsk as u8; 8]),
        write(Slot::Order, &[0, 0, 1, 0, 8, 0, 9, 0]),
        write(Slot::Rows, bytemuck::cast_slice(&[Path::DIRECT, ECHO])),
    ];
    requests.extend(commands.into_iter().map(Request::Run));
    requests.push(Request::Read { slot: Slot::Output, offset: 0, length: 100 });
    requests.iter().flat_map(|request| postcard::to_allocvec(request).unwrap()).collect()
}

fn stream(stream: Stream, input: &[u8]) -> Vec<u8> {
    let to = input.len() as u32;
    let feeds = [false, true].map(|last| Command::Feed { from: 0, to, last });
    conversation(input, [Command::Start(stream)].into_iter().chain(feeds).collect())
}

fn jobs() -> [Command; 3] {
    let (bypass, code) = (Settings::bypass(Size::MIN, 8), Some(Code::THREE_QUARTERS));
    let sent = RandomBits { key: 1, first_word: 2 };
    let map =
        Map { random: Some(sent), code, bits_per_symbol: 4, labels: Labels::Gray, level: 4000 };
    let transmit = Settings {
        map: Some(map),
        first: Some(Transform { chirps: Chirps { c1: 1 << 44, c2: 5, phase: 9 }, inverse: true }),
        quantise: Some(Quantise { step_log2: 4 }),
        prefix: Some(Prefix { length: 4, taper: 2 }),
        channel: Some(CHANNEL),
        strip: Some(4),
        second: Some(Transform::FFT),
        ..bypass
    };
    let receive = Settings {
        equalise: Some(Equalise { noise: 100 }),
        demap: Some(Demap::default()),
        deinterleave: Some(Deinterleave { bits_per_symbol: 4 }),
        decode: Some(Decode { code, bits: 24, starts_at_zero: true, ends_at_zero: false }),
        count: Some(Count { sent, block_bits: 8, group_bits: 2 }),
        ..bypass
    };
    let lengths = Lengths { input: INPUT_BYTES, carriers: 8, order: 8, rows: 32, corrections: 16 };
    [transmit, receive, Settings { convert: Some(Convert::Down), ..bypass }]
        .map(|settings| Command::Job { settings, lengths })
}

fn experiments() -> [Command; 4] {
    let plain = Experiment {
        size: NUMEROLOGY.size,
        used: 52,
        prefix: 16,
        chirps: Chirps::NONE,
        modulation: Modulation::Qpsk,
        labels: Labels::Gray,
        code: None,
        stride: 1,
        level: 2900,
        expected_level: 2900,
        sample_step: None,
        carrier_step: None,
        delay_slope: 0,
        channel: Channel { period: 80, noise: 5000, ..Channel::IDEAL },
        block: None,
        path_count: 2,
        paths_on_carriers: true,
        probe: Probe { level: 2900, chirps: Chirps::NONE },
        mmse_term: None,
        weight: 1000,
        search: None,
        counting: Counting { block_bits: 2, group_bits: 2, cluster_blocks: 52, by_carrier: true },
    };
    let rich = Experiment {
        chirps: Chirps { c1: 1 << 41, c2: 1 << 41, phase: 0 },
        code: Some(Code::HALF),
        sample_step: Some(Quantise { step_log2: 3 }),
        carrier_step: Some(Quantise { step_log2: 3 }),
        channel: EMULATION.channel,
        paths_on_carriers: false,
        mmse_term: Some(10_000),
        counting: Counting { block_bits: 104, group_bits: 1, cluster_blocks: 1, by_carrier: false },
        ..plain
    };
    let search = Experiment { search: Some(PrefixSearch { delay: 5, likeness: 30_000 }), ..rich };
    let frames = FrameExperiment {
        numerology: NUMEROLOGY,
        format: FORMAT,
        bytes: 13,
        back_off_log2: 1,
        emulation: EMULATION,
    };
    let batches = Batches { first: 0, count: 1, bits: 208 };
    let test = |experiment| Command::Test { experiment, batches };
    [test(plain), test(rich), test(search), Command::TestFrames { experiment: frames, batches }]
}
