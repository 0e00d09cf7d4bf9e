//! Makes WiMAX frames.

use chirpline_protocol::Refusal;
use chirpline_protocol::job::{Labels, Map, Prefix, Settings, Transform};
use chirpline_protocol::wimax::{self, Header, MAX_LENGTH, Rate, SIZE};

use super::blocks::Blocks;
use super::layout::{self, BAND, HEAD_SYMBOLS, PILOTS, PREAMBLE_SYMBOLS};
use super::{fch, mac};
use crate::coding::Randomiser;
use crate::fabric::Inputs;
use crate::stream::{Framer, Io, Workspace};

/// A carrier's RMS amplitude in LSB, which gives the data −19 dBFS.
const LEVEL: i16 = 4096;
/// Symbols of silence between frames.
const GAP_SYMBOLS: usize = 2;
const STATION: u8 = 1;
/// The FCH has four bits for the frame's number.
const NUMBERS: u8 = 16;

pub(crate) struct Transmitter {
    settings: wimax::Transmitter,
    number: u8,
    gap: usize,
}

impl Transmitter {
    pub(crate) fn new(settings: wimax::Transmitter) -> Result<Self, Refusal> {
        let valid = (1..=MAX_LENGTH).contains(&usize::from(settings.length));
        valid.then_some(Self { settings, number: 0, gap: 0 }).ok_or(Refusal::InvalidSettings)
    }
}

impl Framer for Transmitter {
    fn capacity(&self) -> usize {
        self.settings.length.into()
    }

    fn send(
        &mut self,
        payload: &[u8],
        _last: bool,
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal> {
        if payload.is_empty() {
            return Ok(());
        }
        // The FCH needs the burst's length, and the burst goes on with the FCH's randomiser.
        let (rate, mut randomiser) = (self.settings.rate, Randomiser::START);
        randomiser.apply(&mut [0; fch::BYTES]);
        let length = mac::wrap(payload, &mut work.bytes);
        let symbols = Blocks::of(rate).encode(&mut work.bytes, length, &mut randomiser);
        map(rate, 1..1 + symbols, work, io)?;

        let header =
            Header { station: STATION, number: self.number, rate, symbols: symbols as u16 };
        work.bytes[..fch::BYTES].copy_from_slice(&fch::encode(header));
        Blocks::of(fch::RATE).encode(&mut work.bytes, fch::BYTES, &mut { Randomiser::START });
        map(fch::RATE, 0..1, work, io)?;
        layout::fill_preamble(LEVEL, &mut work.bins);

        let (prefix, symbols) = (self.settings.link.guard.samples(SIZE), HEAD_SYMBOLS + symbols);
        let settings = Settings {
            first: Some(Transform::IFFT),
            prefix: Some(Prefix { length: prefix as u16, taper: 0 }),
            ..Settings::bypass(BAND.size(), symbols as u32)
        };
        let inputs = Inputs { input: work.bins.bytes(symbols * SIZE), ..Inputs::default() };
        io.run(&settings, inputs, work.time.output())?;
        io.emit_sent(self.gap, &work.time[..symbols * (prefix + SIZE)], payload.len())?;

        self.gap = GAP_SYMBOLS * (prefix + SIZE);
        self.number = (self.number + 1) % NUMBERS;
        Ok(())
    }
}

/// Maps the workspace's coded bytes into the bins of these `symbols`, counted from the FCH.
fn map(
    rate: Rate,
    symbols: core::ops::Range<usize>,
    work: &mut Workspace,
    io: &mut Io<'_>,
) -> Result<(), Refusal> {
    for (symbol, row) in symbols.clone().zip(work.rows.chunks_exact_mut(SIZE)) {
        PILOTS.fill(LEVEL, symbol, row);
    }
    layout::fill_tables(rate, &mut work.carriers, &mut work.order);
    let (blocks, length) = (Blocks::of(rate), symbols.len() * SIZE);
    let map = Map {
        random: None,
        code: Some(blocks.inner),
        bits_per_symbol: layout::coded_bits(rate) as u16,
        labels: Labels::Gray,
        level: LEVEL as u16,
    };
    let settings =
        Settings { map: Some(map), ..Settings::bypass(BAND.size(), symbols.len() as u32) };
    let inputs = Inputs {
        input: work.bytes.bytes(symbols.len() * blocks.coded()),
        carriers: work.carriers.bytes(SIZE),
        order: work.order.bytes(layout::coded_bits(rate)),
        rows: work.rows.bytes(length),
        corrections: &[],
    };
    io.run(&settings, inputs, work.time.output())?;
    work.bins[(PREAMBLE_SYMBOLS + symbols.start) * SIZE..][..length]
        .copy_from_slice(&work.time[..length]);
    Ok(())
}
