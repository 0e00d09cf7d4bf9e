//! Decodes a block of symbols, about half a frame, into packets.
//!
//! A block stands alone: it reads a cycle more at each end, for the channel estimate and the
//! Viterbi decoder. Only the timing, the offset and the outer interleaver carry over.

use core::ops::Range;

use chirpline_dsp::{Sample, Turn};
use chirpline_protocol::dvbt::{Counts, Mode, PACKET_BYTES, SIZE};
use chirpline_protocol::job::{Correction, Decode, Deinterleave, Demap, Equalise, Settings};
use chirpline_protocol::{Ratio, Refusal};

use super::acquire::Timing;
use super::channel::Scattered;
use super::layout::{self, CYCLE, DATA_CARRIERS, TRANSFORM};
use super::{outer, pilots};
use crate::coding::reverse_bits;
use crate::fabric::Inputs;
use crate::stream::Reception;
use crate::symbol::{Band, Points, soft_weight};

/// A symbol's power in data carriers: those, 17 of the TPS, and 176 pilots at 16/9.
const SYMBOL_POWER: u64 = 1842;

/// What the blocks of a frame have given. The packets and points are in the workspace.
#[derive(Default)]
pub(super) struct Harvest {
    pub counts: Counts,
    pub bytes: usize,
    pub points: usize,
    /// From its first block.
    pub measures: Option<Measures>,
}

pub(super) struct Measures {
    /// Where symbol 0 would begin its prefix, by the earliest path.
    pub origin: i64,
    pub snr: Ratio,
    pub evm: Ratio,
    pub gain_log2: i32,
    /// The sample clock's offset, with 32 fractional bits.
    pub clock_drift: i32,
}

/// A signal that is being followed. Symbols count from the start of some superframe.
pub(super) struct Follower {
    pub mode: Mode,
    pub timing: Timing,
    /// The first symbol that may be used.
    pub from: i64,
    pub outer: outer::Decoder,
}

impl Follower {
    /// Decodes those of `symbols`, which are whole cycles, that are there. Returns the symbol after
    /// the last of them.
    pub(super) fn decode(
        &mut self,
        symbols: Range<i64>,
        harvest: &mut Harvest,
        rx: &mut Reception<'_, '_>,
    ) -> Result<i64, Refusal> {
        let (mode, timing, cycle) = (self.mode, self.timing, CYCLE as i64);
        let read = (symbols.start - cycle).max(self.from / cycle * cycle)..symbols.end + cycle;
        let index = |symbol: i64| (symbol.clamp(read.start, read.end) - read.start) as usize;
        let cut = timing.first_from(rx.window.received() + 1 - SIZE as i64);
        let tuning = timing.demodulate(read.clone(), rx)?;

        let work = &mut *rx.work;
        work.corrections[..index(read.end)].fill(Correction::weighted(0));
        let usable = index(self.from)..index(cut);
        let Some(track) = pilots::track(&work.bins, usable, &mut work.corrections) else {
            return Ok(symbols.start);
        };
        let present = &track.present;
        let taken = present.start.max(index(symbols.start))..present.end.min(index(symbols.end));
        let scattered = Scattered::new(&work.bins, &work.corrections, &track);
        let spans = scattered.spans(timing.prefix(), work, rx.io)?;
        let middle = timing.prefix() as i64 / 2;
        let nearest = spans.into_iter().min_by_key(|span| span.centre().abs_diff(middle));
        let Some(span) = nearest.filter(|_| !taken.is_empty()) else { return Ok(symbols.start) };
        self.timing = timing.centred_on(span.centre());
        self.timing.offset += track.step / timing.period() as usize;

        // One more symbol settles the decoder's last decisions.
        let count = present.end.min(taken.end + 1);
        let (rows, power) = scattered.estimate(span, count, &mut work.rows);
        for correction in &mut work.corrections[present.clone()] {
            correction.weight = soft_weight(mode.modulation, power);
        }
        let inputs = Inputs {
            input: work.bins.bytes(count * SIZE),
            carriers: &work.dvbt.tables.carriers,
            order: work.dvbt.tables.order(mode),
            rows: work.rows.bytes(rows * SIZE),
            corrections: work.corrections.bytes(count),
        };
        rx.io.run(&second_pass(mode, count), inputs, work.bytes.output())?;

        let bits = layout::data_bits(mode);
        let bytes = (taken.start * bits).div_ceil(8)..taken.end * bits / 8;
        let position = read.start as u64 * bits as u64 / 8 + bytes.start as u64;
        let bytes = &mut work.bytes[bytes];
        reverse_bits(bytes);
        let memory = &mut work.dvbt;
        self.outer.push((position, bytes), &mut memory.outer, &mut harvest.counts, |packet| {
            memory.bytes[harvest.bytes..][..PACKET_BYTES].copy_from_slice(packet);
            harvest.bytes += PACKET_BYTES;
        });

        if rx.extras.symbols {
            for symbol in taken.clone() {
                measure(mode, (symbol, rows), Some(harvest.points), rx)?;
                harvest.points += DATA_CARRIERS;
            }
        }
        if harvest.measures.is_none() {
            let channel = &mut rx.work.dvbt.channel;
            channel.copy_from_slice(&rx.work.rows[taken.start % rows * SIZE..][..SIZE]);
            Band::new(TRANSFORM, SIZE).turn(channel, Turn::ZERO, Turn::ratio(span.first, SIZE));
            harvest.measures = Some(Measures {
                origin: timing.origin + span.first - timing.prefix() as i64,
                snr: Ratio { of: power * SYMBOL_POWER, to: track.noise * SIZE as u64 },
                evm: measure(mode, (taken.start, rows), None, rx)?,
                gain_log2: tuning.gain_log2,
                clock_drift: (-i64::from(track.drift.0) * SIZE as i64 / timing.period()) as i32,
            });
        }
        Ok(read.start + taken.end as i64)
    }
}

fn second_pass(mode: Mode, symbols: usize) -> Settings {
    let decode = Decode {
        code: Some(layout::inner_code(mode)),
        bits: (symbols * layout::data_bits(mode)) as u32,
        starts_at_zero: false,
        ends_at_zero: false,
    };
    Settings {
        equalise: Some(Equalise { noise: 0 }),
        demap: Some(Demap::default()),
        deinterleave: Some(Deinterleave { bits_per_symbol: layout::coded_bits(mode) as u16 }),
        decode: Some(decode),
        ..Settings::bypass(TRANSFORM, symbols as u32)
    }
}

/// The error of one symbol of a block that has this many `rows`. Its points may go to a place
/// among the frame's.
fn measure(
    mode: Mode,
    (symbol, rows): (usize, usize),
    keep_at: Option<usize>,
    rx: &mut Reception<'_, '_>,
) -> Result<Ratio, Refusal> {
    let work = &mut *rx.work;
    let bytes = bytemuck::cast_slice::<Sample, u8>;
    let inputs = Inputs {
        input: bytes(&work.bins[symbol * SIZE..][..SIZE]),
        carriers: &work.dvbt.tables.carriers[symbol % CYCLE * SIZE..][..SIZE],
        order: &[],
        rows: bytes(&work.rows[symbol % rows * SIZE..][..SIZE]),
        corrections: bytemuck::bytes_of(&work.corrections[symbol]),
    };
    let bins = layout::data_bins(symbol);
    let points = Points::measure(
        rx.io,
        (&second_pass(mode, 1), inputs),
        bins.iter().map(|&bin| bin.into()),
        keep_at.is_some(),
        (&mut work.time, &mut work.scratch),
    )?;
    if let Some(place) = keep_at {
        work.dvbt.points[place..][..DATA_CARRIERS].copy_from_slice(points.all);
    }
    Ok(points.error)
}
