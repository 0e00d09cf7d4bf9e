//! The firmware's modem under damaged commands and damaged signals. Overflow checks are on, so
//! these hold that nothing panics, wraps or hangs.

use bytemuck::cast_slice;
use chirpline::job::Size;
use chirpline::protocol::{Command, Extras, Receiver, Slot, Stream, Transmitter};
use chirpline::transmit::modulate;
use chirpline::{Board, Sample, Waveform, channel, profile};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::random_bytes;

const EVERYTHING: Extras = Extras {
    channel: true,
    symbols: true,
    bins: true,
    timing: true,
    no_cfo_correction: false,
    no_equaliser: false,
};

/// A transmitter of each kind with its receiver, and input that it takes.
fn links() -> Vec<(Transmitter, Receiver, Vec<u8>)> {
    let mut links = vec![(
        profile::Wifi::default().transmitter().unwrap(),
        Receiver::Wifi,
        random_bytes(1, 300),
    )];
    for (size, waveform) in
        [(8, Waveform::OFDM), (64, Waveform::OCDM), (1536, Waveform::OFDM), (4096, Waveform::OCDM)]
    {
        let mut native = profile::Native::default();
        (native.size, native.waveform) = (Size::new(size).unwrap(), waveform);
        let (transmitter, receiver) = (native.transmitter().unwrap(), native.receiver().unwrap());
        links.push((
            Transmitter::Native(transmitter),
            Receiver::Native(receiver),
            random_bytes(2, 600),
        ));
    }
    let (dvbt, wimax) = (profile::Dvbt::default(), profile::Wimax::default());
    let packet = [&[0x47][..], &random_bytes(6, 187)].concat();
    links.push((dvbt.transmitter().unwrap(), dvbt.receiver().unwrap(), packet.repeat(70)));
    links.push((wimax.transmitter().unwrap(), wimax.receiver().unwrap(), random_bytes(7, 300)));
    let search = Receiver::Lte(chirpline::protocol::lte::Receiver::Search);
    links.push((profile::Lte::default().transmitter().unwrap(), search, random_bytes(8, 300)));
    links
}

/// Feeds a stream to its end. It may be refused.
fn play(board: &mut Board, stream: Stream, input: &[u8]) -> chirpline::Result<usize> {
    const ENOUGH: usize = 1 << 23;
    let mut output = 0;
    // A damaged setting may ask for a very long output, which a host need not take.
    let mut sink = |bytes: &[u8]| {
        output += bytes.len();
        if output < ENOUGH { Ok(()) } else { Err(chirpline::Error::input("enough")) }
    };
    let mut feeder = board.start(stream)?;
    feeder.feed(input, &mut sink)?;
    feeder.finish(&mut sink).map(|_| output)
}

fn damaged_commands(rounds: u64) {
    let mut board = Board::model();
    let size = Size::new(64).unwrap();
    let fading = channel::Channel {
        paths: channel::Paths::rayleigh(3, None).unwrap(),
        cfo: 0.3,
        sto: 2.5,
        clock_ppm: 40.0,
        doppler: 0.1,
    };
    let transform =
        chirpline::transform::Transform { size, waveform: Waveform::OCDM, inverse: true };
    let job = transform.settings(4);
    let lengths = chirpline::job::Lengths { input: 1024, ..Default::default() };
    let mut commands = vec![
        (Command::Job { settings: job, lengths }, random_bytes(3, 1024)),
        (
            Command::Start(Stream::Channel(fading.setup(size, 1, 50.0).unwrap().emulation)),
            random_bytes(4, 4000),
        ),
        (Command::Start(Stream::Clip { limit: 9000 }), random_bytes(5, 4000)),
    ];
    for (transmitter, receiver, input) in links() {
        let signal = modulate(&mut board, &transmitter, &input).unwrap();
        let heard = cast_slice(&signal[..signal.len().min(40_000)]).to_vec();
        commands.push((Command::Start(Stream::Transmit(transmitter)), input));
        commands.push((Command::Start(Stream::Receive { receiver, extras: EVERYTHING }), heard));
    }

    let (mut decoded, mut refused) = (0, 0);
    for round in 0..rounds {
        let mut random = ChaCha8Rng::seed_from_u64(round);
        let (command, input) = &commands[round as usize % commands.len()];
        let mut bytes = postcard::to_slice(command, &mut [0; 2048]).unwrap().to_vec();
        for _ in 0..random.random_range(1..=3) {
            let at = random.random_range(0..bytes.len());
            let value = [0, 1, 0x7F, 0xFF, random.random()][random.random_range(0..5)];
            if random.random_ratio(1, 4) {
                bytes.insert(at, value | 0x80)
            } else {
                bytes[at] = value
            }
        }
        bytes.extend(random_bytes(round, 200));
        let Ok(command) = postcard::from_bytes::<Command>(&bytes) else { continue };
        decoded += 1;
        let attempt =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| match command.clone() {
                Command::Start(stream) => play(&mut board, stream, input).is_err(),
                other => board.write(Slot::Input, input).and_then(|()| board.run(other)).is_err(),
            }));
        refused += u64::from(attempt.unwrap_or_else(|_| panic!("round {round}: {command:?}")));
    }
    assert!(refused > 0 && refused < decoded, "{refused} of {decoded} were refused");
}

fn damaged_signals(rounds: u64) {
    let mut board = Board::model();
    for (transmitter, receiver, input) in links() {
        let clean = modulate(&mut board, &transmitter, &input).unwrap();
        for round in 0..rounds {
            let mut random = ChaCha8Rng::seed_from_u64(round);
            // The level may change by any factor anywhere, as far as silence and hard limiting.
            let mut signal = clean.clone();
            for _ in 0..random.random_range(1..=3) {
                let from =
                    random.random_range(0..signal.len()) * usize::from(random.random_ratio(3, 4));
                let to = random
                    .random_range(from..=signal.len())
                    .max(signal.len() * usize::from(random.random_bool(0.5)));
                let (shift, kind) = (random.random_range(0..=16), random.random_range(0..6));
                for sample in &mut signal[from..to] {
                    let (re, im) = sample.widen();
                    *sample = match kind {
                        0 | 1 => Sample::saturating(re << shift, im << shift),
                        2 | 3 => Sample::saturating(re >> shift, im >> shift),
                        4 => Sample::from_bits(random.random(), random.random()),
                        _ => Sample::from_bits(i16::MIN, i16::MIN),
                    };
                }
            }
            let extras = Extras {
                no_cfo_correction: round % 7 == 0,
                no_equaliser: round % 5 == 0,
                ..EVERYTHING
            };
            let stream = Stream::Receive { receiver, extras };
            let attempt = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                play(&mut board, stream, cast_slice(&signal))
            }));
            let output = attempt.unwrap_or_else(|_| panic!("round {round}: {receiver:?}"));
            assert!(output.is_ok_and(|bytes| bytes > 0), "round {round}: {receiver:?}");
        }
    }
}

#[test]
fn a_damaged_command_is_run_or_refused() {
    damaged_commands(1000);
}

#[test]
fn a_damaged_signal_is_taken_to_its_end() {
    damaged_signals(20);
}

#[test]
#[ignore = "takes minutes"]
fn many_more_damaged_commands() {
    damaged_commands(40_000);
}

#[test]
#[ignore = "takes minutes"]
fn many_more_damaged_signals() {
    damaged_signals(1000);
}
