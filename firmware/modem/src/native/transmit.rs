//! Makes native frames.

use chirpline_dsp::{Q15, Sample, Turn, phasor};
use chirpline_protocol::Refusal;
use chirpline_protocol::job::{Labels, Map, Modulation, Prefix, Settings, Size, Transform};
use chirpline_protocol::native::{self, SEQUENCE_BITS};

use super::field::Field;
use super::header::{self, Header};
use super::layout::{CRC_BYTES, Layout, Plan, TAIL_BITS};
use super::{loading, sequences, tables};
use crate::burst::Preamble;
use crate::fabric::Inputs;
use crate::stream::{Framer, Io, Workspace};
use crate::symbol::Band;

/// The signal's RMS amplitude in LSB: −18 dBFS, where Gaussian peaks never clip.
const RMS: usize = 4096;
/// A narrow band gets at most this many times the power on each carrier, to keep it in range.
const MOST_BOOST: usize = 4;
/// Left to itself, a frame has this many bytes, or these symbols' worth if that is more.
const USUAL_BYTES: usize = 1024;
const USUAL_SYMBOLS: usize = 60;

pub(crate) struct Transmitter {
    settings: native::Transmitter,
    layout: Layout,
    pub(super) bits_per_symbol: usize,
    capacity: usize,
    sequence: u32,
}

impl Transmitter {
    pub(crate) fn new(settings: &native::Transmitter) -> Result<Self, Refusal> {
        let (layout, mut settings) = (Layout::new(settings.numerology)?, *settings);
        settings.format.chirps = header::nameable(settings.format.chirps);
        let format = &settings.format;
        let valid = header::fits(format, layout.size())
            && settings.loading.is_some() == (format.modulation == Modulation::Unused)
            && settings.taper <= settings.numerology.longest_taper();
        valid.then_some(()).ok_or(Refusal::InvalidSettings)?;

        let carriers = loading::carriers(&layout, format, settings.loading.as_ref());
        let bits_per_symbol = carriers.map(|(_, modulation)| modulation.bits()).sum();
        let plan = |length| layout.plan(format, bits_per_symbol, length);
        let usual = |length| {
            length <= USUAL_BYTES
                || plan(length).is_some_and(|plan| plan.data_symbols() <= USUAL_SYMBOLS)
        };
        let wanted = |length| {
            settings.length.map_or_else(|| usual(length), |most| length <= usize::from(most))
        };
        // The longest length that is wanted and fits, bit by bit.
        let capacity = (0..u16::BITS).rev().fold(0, |length, bit| {
            Some(length | 1 << bit)
                .filter(|&longer| wanted(longer) && plan(longer).is_some())
                .unwrap_or(length)
        });
        let transmitter =
            Self { settings, layout, bits_per_symbol, capacity, sequence: settings.first_sequence };
        (capacity > 0).then_some(transmitter).ok_or(Refusal::InvalidSettings)
    }

    /// Turns the first rows of the workspace's `bins` into symbols with a prefix, and adds them to
    /// the frame in its `rows`, from sample `at`.
    fn append(
        &self,
        section: Section,
        at: usize,
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal> {
        let Section { size, prefix, symbols, transform } = section;
        // An empty symbol lets the last one's window run out.
        work.bins[symbols * size.get()..][..size.get()].fill(Sample::ZERO);
        let settings = Settings {
            first: transform,
            prefix: Some(Prefix { length: prefix as u16, taper: self.settings.taper }),
            ..Settings::bypass(size, symbols as u32 + 1)
        };
        let inputs =
            Inputs { input: work.bins.bytes((symbols + 1) * size.get()), ..Inputs::default() };
        io.run(&settings, inputs, work.time.output())?;
        let length = symbols * (size.get() + prefix) + usize::from(self.settings.taper);
        work.rows[at..]
            .iter_mut()
            .zip(&work.time[..length])
            .for_each(|(sum, &sample)| *sum = *sum + sample);
        Ok(())
    }

    fn append_field(
        &self,
        field: Field,
        contents: &[u8],
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal> {
        let (layout, band) = (&self.layout, self.layout.preamble.band);
        field.write(layout, &contents[..field.bytes], level(band), work, io)?;
        let symbols = field.symbols(layout);
        let section = Section {
            size: band.size(),
            prefix: layout.prefix(),
            symbols,
            transform: Some(Transform::IFFT),
        };
        self.append(section, field.start, work, io)
    }

    /// Puts the training symbols, in time, in their places among the workspace's `bins`.
    fn place_trainings(
        &self,
        plan: &Plan,
        level: i16,
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal> {
        let band = self.layout.training_band(&self.settings.format);
        let (size, length) = (band.size(), plan.trainings() * band.size().get());
        work.bins[..length].fill(Sample::ZERO);
        for (index, row) in work.bins[..length].chunks_exact_mut(size.get()).enumerate() {
            for carrier in band.carriers() {
                let negative = plan.training_negative(index, carrier);
                row[band.bin(carrier)] = Sample::from_bits(level, 0).negated_if(negative);
            }
        }
        let settings = Settings {
            first: Some(Transform::IFFT),
            ..Settings::bypass(size, plan.trainings() as u32)
        };
        io.run(
            &settings,
            Inputs { input: work.bins.bytes(length), ..Inputs::default() },
            work.time.output(),
        )?;
        distribute(size, plan.training_places(), work);
        Ok(())
    }

    /// Puts the data symbols, in time, in their places among the workspace's `bins`.
    fn place_data(
        &self,
        plan: &Plan,
        payload: &[u8],
        level: i16,
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal> {
        let (format, size) = (&self.settings.format, self.layout.size());
        let carriers = loading::carriers(&self.layout, format, self.settings.loading.as_ref());
        tables::fill(size, carriers, work);

        // The padding is scrambled too, or its equal points would add up to one high peak.
        let length = (plan.data_symbols() * self.bits_per_symbol).div_ceil(8);
        let bytes = &mut work.bytes[..length];
        bytes.fill(0);
        bytes[..payload.len()].copy_from_slice(payload);
        bytes[payload.len()..][..CRC_BYTES]
            .copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        sequences::scramble(bytes, self.sequence);
        if let Some(tail) = bytes.get_mut(payload.len() + CRC_BYTES) {
            *tail &= u8::MAX << TAIL_BITS;
        }

        let map = Map {
            random: None,
            code: format.code.code(),
            bits_per_symbol: self.bits_per_symbol as u16,
            labels: Labels::Gray,
            // Carriers and their conjugate twins add up to twice the real part of the former.
            level: (level as u16) << u32::from(self.layout.numerology.real),
        };
        let settings = Settings {
            map: Some(map),
            first: Some(Transform { chirps: format.chirps, inverse: true }),
            ..Settings::bypass(size, plan.data_symbols() as u32)
        };
        let inputs = Inputs {
            input: work.bytes.bytes(length),
            carriers: work.carriers.bytes(size.get()),
            order: work.order.bytes(self.bits_per_symbol),
            ..Inputs::default()
        };
        io.run(&settings, inputs, work.time.output())?;
        distribute(size, plan.data_places(), work);
        Ok(())
    }
}

impl Framer for Transmitter {
    fn capacity(&self) -> usize {
        self.capacity
    }

    fn send(
        &mut self,
        payload: &[u8],
        last: bool,
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal> {
        let (layout, format) = (&self.layout, self.settings.format);
        let plan = layout
            .plan(&format, self.bits_per_symbol, payload.len())
            .ok_or(Refusal::InvalidSettings)?;
        let length = plan.samples + usize::from(self.settings.taper);
        work.rows[..length].fill(Sample::ZERO);
        self.sequence %= 1 << SEQUENCE_BITS;

        let preamble = &layout.preamble;
        preamble.fill(level(preamble.band), &mut work.bins);
        let (size, prefix) = (preamble.band.size(), preamble.period());
        if layout.numerology.real {
            // The short symbols' points lie on a diagonal, and twins of equal sign must be real.
            let back = phasor(-Turn::QUARTER / 2);
            work.bins[..2 * size.get()].iter_mut().for_each(|bin| *bin = bin.turned(back));
        }
        self.append(
            Section { size, prefix, symbols: Preamble::SYMBOLS, transform: Some(Transform::IFFT) },
            0,
            work,
            io,
        )?;

        let last = last && self.settings.ends_message;
        let header = Header { sequence: self.sequence, last, length: payload.len(), format };
        self.append_field(Field::header(layout), &header.encode(), work, io)?;
        if let Some((field, table)) =
            Field::loading(layout, &format).zip(self.settings.loading.as_ref())
        {
            self.append_field(field, &loading::encode(table), work, io)?;
        }

        // The receiver takes the points' amplitude from the training symbols, so they share it.
        let level = level(layout.training_band(&format));
        self.place_trainings(&plan, level, work, io)?;
        self.place_data(&plan, payload, level, work, io)?;
        let section = Section {
            size: layout.size(),
            prefix: layout.prefix(),
            symbols: plan.symbols(),
            transform: None,
        };
        self.append(section, plan.start, work, io)?;
        if layout.numerology.real {
            work.rows[..length].iter_mut().for_each(|sample| sample.im = Q15::ZERO);
        }

        self.sequence += 1;
        io.emit_sent(0, &work.rows[..length], payload.len())
    }
}

/// Symbols of one size and prefix.
struct Section {
    size: Size,
    prefix: usize,
    symbols: usize,
    /// What brings them into time, unless they are there already.
    transform: Option<Transform>,
}

/// The amplitude of a band's carriers in LSB.
pub(super) fn level(band: Band) -> i16 {
    let size = band.size().get() as u64;
    let power =
        (RMS as u64).pow(2) * size.min((MOST_BOOST * band.used()) as u64) / band.used() as u64;
    power.isqrt() as i16
}

/// Copies the symbols in the workspace's `time` to these places among its `bins`.
fn distribute(size: Size, places: impl Iterator<Item = usize>, work: &mut Workspace) {
    for (symbol, place) in work.time.chunks_exact(size.get()).zip(places) {
        work.bins[place * size.get()..][..size.get()].copy_from_slice(symbol);
    }
}
