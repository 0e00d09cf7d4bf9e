//! Makes 802.11a frames.

use chirpline_dsp::Sample;
use chirpline_protocol::Refusal;
use chirpline_protocol::job::{Labels, Map, Prefix, Settings, Transform};
use chirpline_protocol::wifi::{self, FCS_BYTES, MAX_LENGTH, Rate};

use super::layout::{BAND, PILOTS, PREAMBLE, PREFIX, SIZE, Tables};
use super::scrambler;
use super::signal::{SERVICE_BYTES, SIGNAL_BYTES, SIGNAL_RATE, Signal, TAIL_BITS};
use crate::burst::Preamble;
use crate::fabric::Inputs;
use crate::stream::{Framer, Io, Workspace};

/// A carrier's amplitude in LSB. Behind the unitary IFFT, that is the standard's scaling by 1/64.
const LEVEL: i16 = 4096;
/// Silence between frames: the short interframe space of 16 µs.
const GAP: usize = 320;
/// The standard's window overlaps neighbouring symbols by one sample.
const TAPER: usize = 1;

pub(crate) struct Transmitter {
    settings: wifi::Transmitter,
    gap: usize,
}

impl Transmitter {
    pub(crate) fn new(settings: wifi::Transmitter) -> Result<Self, Refusal> {
        let transmitter = Self { settings, gap: 0 };
        let valid = (transmitter.fcs_bytes() + 1..=MAX_LENGTH)
            .contains(&usize::from(settings.length))
            && (1..=scrambler::PERIOD).contains(&usize::from(settings.scrambler));
        valid.then_some(transmitter).ok_or(Refusal::InvalidSettings)
    }

    fn fcs_bytes(&self) -> usize {
        if self.settings.append_fcs { FCS_BYTES } else { 0 }
    }

    /// Lays out and scrambles SERVICE, the PSDU, the tail and the padding. Returns their bytes.
    fn data_field(&self, payload: &[u8], signal: Signal, bytes: &mut [u8]) -> usize {
        let field = &mut bytes[..(signal.symbols() * signal.symbol_bits()).div_ceil(8)];
        field.fill(0);
        let (body, rest) = field[SERVICE_BYTES..].split_at_mut(payload.len());
        body.copy_from_slice(payload);
        if self.settings.append_fcs {
            rest[..FCS_BYTES].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        }
        scrambler::apply(field, scrambler::first_byte(self.settings.scrambler));
        field[SERVICE_BYTES + signal.length] &= u8::MAX << TAIL_BITS;
        field.len()
    }
}

impl Framer for Transmitter {
    fn capacity(&self) -> usize {
        usize::from(self.settings.length) - self.fcs_bytes()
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
        let signal = Signal { rate: self.settings.rate, length: payload.len() + self.fcs_bytes() };
        PREAMBLE.fill(LEVEL, &mut work.bins);
        work.bytes[..SIGNAL_BYTES].copy_from_slice(&signal.encode());
        map(SIGNAL_RATE, SIGNAL_BYTES, 0..1, work, io)?;
        let bytes = self.data_field(payload, signal, &mut work.bytes);
        map(signal.rate, bytes, 1..1 + signal.symbols(), work, io)?;

        // An empty symbol lets the last one's window run out.
        let symbols = Preamble::SYMBOLS + 1 + signal.symbols() + 1;
        work.bins[(symbols - 1) * SIZE..symbols * SIZE].fill(Sample::ZERO);
        let settings = Settings {
            first: Some(Transform::IFFT),
            prefix: Some(Prefix { length: PREFIX as u16, taper: TAPER as u16 }),
            ..Settings::bypass(BAND.size(), symbols as u32)
        };
        let inputs = Inputs { input: work.bins.bytes(symbols * SIZE), ..Inputs::default() };
        io.run(&settings, inputs, work.time.output())?;
        io.emit_sent(self.gap, &work.time[..signal.frame_samples() + TAPER], signal.length)?;

        self.gap = GAP;
        self.settings.scrambler = scrambler::advance(self.settings.scrambler);
        Ok(())
    }
}

/// Maps the workspace's first `bytes` into the bins of these `symbols`, counted from SIGNAL.
fn map(
    rate: Rate,
    bytes: usize,
    symbols: core::ops::Range<usize>,
    work: &mut Workspace,
    io: &mut Io<'_>,
) -> Result<(), Refusal> {
    let pilot_rows = symbols.len().min(scrambler::PERIOD);
    for (symbol, row) in symbols.clone().zip(work.rows.chunks_exact_mut(SIZE).take(pilot_rows)) {
        PILOTS.fill(LEVEL, symbol, row);
    }
    let tables = Tables::of(rate);
    let map = Map {
        random: None,
        code: Some(rate.code()),
        bits_per_symbol: tables.bits_per_symbol,
        labels: Labels::Gray,
        level: LEVEL as u16,
    };
    let settings =
        Settings { map: Some(map), ..Settings::bypass(BAND.size(), symbols.len() as u32) };
    let inputs = Inputs {
        input: work.bytes.bytes(bytes),
        carriers: tables.carriers(),
        order: tables.order(),
        rows: work.rows.bytes(pilot_rows * SIZE),
        corrections: &[],
    };
    io.run(&settings, inputs, work.time.output())?;
    let length = symbols.len() * SIZE;
    work.bins[(Preamble::SYMBOLS + symbols.start) * SIZE..][..length]
        .copy_from_slice(&work.time[..length]);
    Ok(())
}
