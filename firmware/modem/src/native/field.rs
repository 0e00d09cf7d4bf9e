//! The protected fields behind the preamble: the header, and the loading table.
//!
//! A field is its bytes and a CRC-16 at rate 1/2, interleaved as one BPSK symbol of the fabric's
//! would be. That symbol's points then fill whole OFDM symbols, repeating as often as they fit.

use chirpline_dsp::series::{accumulate, negate_where};
use chirpline_dsp::vector::{copy_with_moments, match_to};
use chirpline_dsp::{Sample, Sum, Turn, angle, rotate};
use chirpline_protocol::Refusal;
use chirpline_protocol::job::{
    Code, Correction, Decode, Deinterleave, Demap, Labels, Map, Modulation, Settings, Size, UNIT,
};
use chirpline_protocol::native::{Format, Loading};

use super::header::HEADER_BYTES;
use super::layout::{Layout, TAIL_BITS};
use super::{sequences, tables};
use crate::burst::{Estimate, Lock};
use crate::fabric::Inputs;
use crate::stream::{Io, Reception, Workspace};
use crate::symbol::soft_weight;

static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740);
const CRC_BYTES: usize = 2;
/// Rows of bins that the two long symbols take before a field's own.
const LONG_ROWS: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub bytes: usize,
    /// Samples of the frame before it.
    pub start: usize,
}

impl Field {
    pub(super) fn header(layout: &Layout) -> Self {
        Self { bytes: HEADER_BYTES, start: layout.preamble.length() }
    }

    /// The loading table, if the format has one: four bits for each group of carriers.
    pub(super) fn loading(layout: &Layout, format: &Format) -> Option<Self> {
        let bytes = usize::from(format.used).min(Loading::GROUPS).div_ceil(2);
        (format.modulation == Modulation::Unused)
            .then(|| Self { bytes, start: Self::header(layout).end(layout) })
    }

    pub(super) fn symbols(self, layout: &Layout) -> usize {
        self.coded_bits().div_ceil(layout.independent(layout.preamble.band))
    }

    /// Samples of the frame up to its end.
    pub(super) fn end(self, layout: &Layout) -> usize {
        self.start + self.symbols(layout) * layout.field_symbol()
    }

    /// Codes `contents` into the workspace's `bins`, with carriers of amplitude `level`.
    pub(super) fn write(
        self,
        layout: &Layout,
        contents: &[u8],
        level: i16,
        work: &mut Workspace,
        io: &mut Io<'_>,
    ) -> Result<(), Refusal> {
        work.bytes[..self.bytes].copy_from_slice(contents);
        work.bytes[self.bytes..][..CRC_BYTES].copy_from_slice(&check(layout, contents));
        let size = self.fill_tables(work);
        let map = Map {
            random: None,
            code: Some(Code::HALF),
            bits_per_symbol: self.coded_bits() as u16,
            labels: Labels::Gray,
            level: level as u16,
        };
        let inputs = Inputs {
            input: work.bytes.bytes(self.bytes + CRC_BYTES),
            carriers: work.carriers.bytes(size.get()),
            order: work.order.bytes(self.coded_bits()),
            ..Inputs::default()
        };
        io.run(
            &Settings { map: Some(map), ..Settings::bypass(size, 1) },
            inputs,
            work.time.output(),
        )?;

        let rows = &mut work.bins[..self.symbols(layout) * layout.preamble.size()];
        rows.fill(Sample::ZERO);
        let mut points =
            self.places(layout).map(|(place, negative)| work.time[place].negated_if(negative));
        for row in rows.chunks_exact_mut(layout.preamble.size()) {
            layout.preamble.band.bins().zip(&mut points).for_each(|(bin, point)| row[bin] = point);
        }
        Ok(())
    }

    /// Reads the field into the workspace's `bytes`, and refines the lock's frequency by it.
    /// Returns what the preamble told of the channel, if the field's check holds.
    pub(super) fn read(
        self,
        layout: &Layout,
        lock: &mut Lock,
        rx: &mut Reception<'_, '_>,
    ) -> Result<Option<Estimate>, Refusal> {
        let (preamble, size) = (&layout.preamble, layout.preamble.size());
        let bodies = (0..self.symbols(layout))
            .map(|symbol| self.start + symbol * layout.field_symbol() + layout.prefix());
        let windows = lock
            .long_symbols(preamble)
            .into_iter()
            .chain(bodies.clone().map(|body| lock.window_at(body)));
        lock.tuning.demodulate(rx, preamble.band.size(), windows)?;
        let work = &mut *rx.work;
        let estimate = preamble.estimate(work);

        // Matched to the channel, and scaled so that the sum of all repeats stays well in range.
        let repeats = (self.symbols(layout) * preamble.band.used()).div_ceil(self.coded_bits());
        let mean = estimate.power.max(1) * repeats as u64;
        let shift = mean.ilog2().saturating_sub(UNIT.ilog2() - 1).max(1);
        let rows = &mut work.bins[LONG_ROWS * size..][..self.symbols(layout) * size];
        rows.chunks_exact_mut(size).for_each(|row| match_to(None, &work.rows, shift, row));
        let delays = bodies.map(|body| (body - preamble.long_start() - size / 2) as i64);
        let timed = rows.chunks_exact(size).zip(delays.clone());
        let residual = residual_offset(size, timed, &mut work.scratch.series);
        lock.tuning.offset += residual;

        // All carriers in the order of `places`, each twin added to its own.
        let (points, line) = work.time.split_at_mut(Size::MAX.get());
        let (own, used) = (layout.independent(preamble.band), preamble.band.used());
        let line = &mut line[..self.symbols(layout) * own];
        for ((row, delay), line) in
            rows.chunks_exact_mut(size).zip(delays).zip(line.chunks_exact_mut(own))
        {
            rotate(row, -residual * delay, Turn::ZERO);
            let (twins, carriers) =
                preamble.band.pack(row, &mut work.scratch.series).split_at_mut(used - own);
            line.copy_from_slice(carriers);
            twins.reverse();
            accumulate(line, twins);
        }
        negate_where(line, |index| sequences::is_negative(sequences::FIELD, index as i32));
        points[..self.coded_bits().next_power_of_two()].fill(Sample::ZERO);
        line.chunks(self.coded_bits()).for_each(|repeat| accumulate(points, repeat));
        self.decode((mean >> shift) * u64::from(UNIT.unsigned_abs()), work, rx.io)?;
        let (contents, rest) = work.bytes.split_at(self.bytes);
        Ok((rest[..CRC_BYTES] == check(layout, contents)).then_some(estimate))
    }

    /// Decodes the points in the workspace's `time`, whose amplitude times [`UNIT`] is `power`.
    fn decode(self, power: u64, work: &mut Workspace, io: &mut Io<'_>) -> Result<(), Refusal> {
        let size = self.fill_tables(work);
        work.corrections[0] = Correction::weighted(soft_weight(Modulation::Bpsk, power));
        let decode = Decode {
            code: Some(Code::HALF),
            bits: self.bits() as u32,
            starts_at_zero: true,
            ends_at_zero: true,
        };
        let settings = Settings {
            demap: Some(Demap::default()),
            deinterleave: Some(Deinterleave { bits_per_symbol: self.coded_bits() as u16 }),
            decode: Some(decode),
            ..Settings::bypass(size, 1)
        };
        let inputs = Inputs {
            input: work.time.bytes(size.get()),
            carriers: work.carriers.bytes(size.get()),
            order: work.order.bytes(self.coded_bits()),
            rows: &[],
            corrections: work.corrections.bytes(1),
        };
        io.run(&settings, inputs, work.bytes.output())
    }

    fn bits(self) -> usize {
        8 * (self.bytes + CRC_BYTES) + TAIL_BITS
    }

    fn coded_bits(self) -> usize {
        2 * self.bits()
    }

    /// For each carrier of the field in turn: which point it holds, and whether negated.
    fn places(self, layout: &Layout) -> impl Iterator<Item = (usize, bool)> + use<> {
        let own = layout.independent(layout.preamble.band);
        let twins = layout.preamble.band.used() - own;
        let row = move |first: usize| (first..first + twins).rev().chain(first..first + own);
        (0..).step_by(own).flat_map(row).map(move |index| {
            (index % self.coded_bits(), sequences::is_negative(sequences::FIELD, index as i32))
        })
    }

    /// Describes the field as one symbol to the fabric, and returns that symbol's size.
    fn fill_tables(self, work: &mut Workspace) -> Size {
        let size = Size::new(self.coded_bits().next_power_of_two() as u32).unwrap_or(Size::MAX);
        tables::fill(size, (0..self.coded_bits()).map(|bin| (bin, Modulation::Bpsk)), work);
        size
    }
}

/// The check also covers the size and the prefix, so that a receiver with others reads no header.
fn check(layout: &Layout, contents: &[u8]) -> [u8; CRC_BYTES] {
    let mut digest = CRC.digest();
    digest.update(&(layout.size().get() as u16).to_le_bytes());
    digest.update(&layout.numerology.prefix.to_le_bytes());
    digest.update(contents);
    digest.finalize().to_le_bytes()
}

/// The frequency offset left in rows of matched BPSK, each so many samples after its estimate.
///
/// Squaring takes the data out and doubles the phase. A line through the origin is fitted row by
/// row, so that each row unwraps the next.
fn residual_offset<'a>(
    size: usize,
    rows: impl Iterator<Item = (&'a [Sample], i64)>,
    spare: &mut [Sample],
) -> Turn {
    // The preamble's own estimate weighs as much as a row one symbol away.
    let (mut offset, mut weight) = (Turn::ZERO, (size as i64).pow(2));
    for (row, delay) in rows {
        let [_, _, re_re, im_im, re_im] = copy_with_moments(row, spare);
        let doubled = angle(Sum { re: re_re - im_im, im: 2 * re_im });
        let miss = (doubled - offset * (2 * delay)) / 2;
        weight += delay * delay;
        offset += Turn((i64::from(miss.0) * delay / weight) as i32);
    }
    offset
}
