//! Reads the FCH and the first burst behind a WiMAX preamble.

use core::ops::Range;

use chirpline_dsp::{Interpolator, Sample, Turn, energy};
use chirpline_protocol::job::{Correction, Decode, Deinterleave, Demap, Equalise, Settings};
use chirpline_protocol::wimax::{self, Rate, SIZE};
use chirpline_protocol::{Frame, Guard, Header, Ratio, Refusal};

use super::blocks::Blocks;
use super::fch::{self, Unreadable};
use super::layout::{self, BAND, HALF_BAND, HEAD_SYMBOLS, LONG_PHASE, PILOTS, PREAMBLE_SYMBOLS};
use super::mac;
use crate::burst::{Estimate, Framing, Lock, Pattern, Verdict};
use crate::coding::Randomiser;
use crate::fabric::Inputs;
use crate::stream::{MAX_FRAME_SAMPLES, Reception, Workspace};
use crate::symbol::{Points, emit_bins, soft_weight};

/// The inverse of the factor 2·exp(jπ/4) that all the long symbol's points have.
const LONG_INVERSE: Sample = Sample::from_bits(11_585, -11_585);
/// Under this many symbols, the pilots know the frequency no better than the preamble does.
const SYMBOLS_TO_REFINE: usize = 3;

pub(crate) struct Receiver {
    pub guard: Guard,
}

impl Framing for Receiver {
    fn pattern(&self) -> Pattern {
        layout::pattern(self.guard)
    }

    fn receive(&mut self, lock: &Lock, rx: &mut Reception<'_, '_>) -> Result<Verdict, Refusal> {
        let period = self.period();
        let after = |symbols: usize| lock.start + (symbols * period) as i64;
        if !rx.window.reaches(after(HEAD_SYMBOLS)) {
            return Ok(Verdict::WaitUntil(after(HEAD_SYMBOLS)));
        }
        self.demodulate(lock, PREAMBLE_SYMBOLS - 1..HEAD_SYMBOLS, rx)?;
        let estimate = self.estimate(rx.work);
        rx.work.bins.copy_within(SIZE..2 * SIZE, 0);
        let mut randomiser = Randomiser::START;
        rx.work.corrections[0] =
            Correction::weighted(soft_weight(fch::RATE.modulation(), estimate.power));
        decode(fch::RATE, 1, rx)?;

        // A frame that is cut short may have the next one anywhere behind its preamble.
        let early_exit = Verdict::ResumeAt(after(PREAMBLE_SYMBOLS));
        let symbols = |header: wimax::Header| HEAD_SYMBOLS + usize::from(header.symbols);
        let header =
            match fch::decode(Blocks::of(fch::RATE).decode(&mut rx.work.bytes, 1, &mut randomiser))
            {
                Ok(header) if symbols(header) * period <= MAX_FRAME_SAMPLES => header,
                Ok(_) | Err(Unreadable::Unsupported) => {
                    rx.seen.foreign += 1;
                    return Ok(early_exit);
                }
                Err(Unreadable::Damaged) => {
                    rx.seen.bad_headers += 1;
                    return Ok(early_exit);
                }
            };
        if !rx.window.reaches(after(symbols(header))) {
            return Ok(Verdict::WaitUntil(after(symbols(header))));
        }
        let ok = self.read_burst(lock, (header, randomiser), &estimate, rx)?;
        Ok(if ok { Verdict::ResumeAt(after(symbols(header) - 1)) } else { early_exit })
    }
}

impl Receiver {
    fn prefix(&self) -> usize {
        self.guard.samples(SIZE)
    }

    /// Samples from one symbol to the next.
    fn period(&self) -> usize {
        self.prefix() + SIZE
    }

    /// Transforms these symbols, counted from the frame's start.
    fn demodulate(
        &self,
        lock: &Lock,
        symbols: Range<usize>,
        rx: &mut Reception<'_, '_>,
    ) -> Result<(), Refusal> {
        let starts = symbols.map(|symbol| lock.window_at(symbol * self.period() + self.prefix()));
        lock.tuning.demodulate(rx, BAND.size(), starts)
    }

    /// Estimates the channel from the long symbol's even bins, and the noise from its odd ones.
    fn estimate(&self, work: &mut Workspace) -> Estimate {
        let mut even = [Sample::ZERO; HALF_BAND.width()];
        for (value, carrier) in even.iter_mut().zip(HALF_BAND.span()).filter(|(_, at)| *at != 0) {
            let bin = work.bins[BAND.bin(2 * carrier)].turned(LONG_INVERSE);
            *value = LONG_PHASE.remove(carrier, bin);
        }
        // The lock put the strong paths round the middle of the prefix. Weak ones may lie beyond it.
        let (centre, width) = (self.prefix() as i64 / 2, self.prefix() * 3 / 2);
        let series = &mut work.scratch.series[..BAND.width()];
        Interpolator::<2>::new(SIZE, centre, width).run(
            &mut even,
            Some(HALF_BAND.used() / 2),
            series,
        );
        BAND.scatter(series, &mut work.rows);

        let odd = work.bins[1..SIZE].iter().step_by(2);
        let noise = odd.map(|bin| u64::from(bin.power())).sum::<u64>() / (SIZE as u64 / 2);
        let signal = energy(&work.rows[..SIZE]);
        let snr = Ratio { of: signal, to: noise * SIZE as u64 };
        Estimate { power: signal / BAND.used() as u64, noise, snr }
    }

    /// Decodes and outputs the frame, and says whether its CRCs hold.
    fn read_burst(
        &self,
        lock: &Lock,
        (header, mut randomiser): (wimax::Header, Randomiser),
        estimate: &Estimate,
        rx: &mut Reception<'_, '_>,
    ) -> Result<bool, Refusal> {
        let (rate, symbols) = (header.rate, usize::from(header.symbols));
        self.demodulate(lock, HEAD_SYMBOLS..HEAD_SYMBOLS + symbols, rx)?;
        let work = &mut *rx.work;
        let corrections = &mut work.corrections[..symbols];
        corrections.fill(Correction::weighted(soft_weight(rate.modulation(), estimate.power)));
        let step = PILOTS.track(&work.bins, (&work.rows, estimate), corrections, &mut work.scratch);
        let residual = if symbols >= SYMBOLS_TO_REFINE { step / self.period() } else { Turn::ZERO };
        let settings = decode(rate, symbols, rx)?;

        let work = &mut *rx.work;
        let inputs = Inputs {
            input: work.bins.bytes(symbols * SIZE),
            carriers: work.carriers.bytes(SIZE),
            order: &[],
            rows: work.rows.bytes(SIZE),
            corrections: work.corrections.bytes(symbols),
        };
        if rx.extras.bins {
            emit_bins(rx.io, (&settings, inputs), layout::data_bins(), &mut work.scratch)?;
        }
        let (keep, buffers) = (rx.extras.symbols, (&mut work.time, &mut work.scratch));
        let points =
            Points::measure(rx.io, (&settings, inputs), layout::data_bins(), keep, buffers)?;

        let burst = Blocks::of(rate).decode(&mut work.bytes, symbols, &mut randomiser);
        let length = mac::unwrap(burst);
        let channel = &mut work.rows[..SIZE];
        rx.io.emit_frame(Frame {
            start: lock.start,
            samples: ((HEAD_SYMBOLS + symbols) * self.period()) as u32,
            ok: length.is_some(),
            offset: (lock.tuning.offset + residual).0,
            snr: estimate.snr,
            evm: points.error,
            header: Header::Wimax(header),
            payload: &burst[..length.unwrap_or(burst.len())],
            gain_log2: lock.tuning.gain_log2 as i8,
            channel: if rx.extras.channel { lock.channel_from_start(BAND, channel) } else { &[] },
            symbols: bytemuck::cast_slice(points.all),
        })?;
        Ok(length.is_some())
    }
}

/// Runs the second pass over the workspace's first `symbols` into its bytes, and returns its settings.
fn decode(rate: Rate, symbols: usize, rx: &mut Reception<'_, '_>) -> Result<Settings, Refusal> {
    let (work, blocks) = (&mut *rx.work, Blocks::of(rate));
    layout::fill_tables(rate, &mut work.carriers, &mut work.order);
    let decode = Decode {
        code: Some(blocks.inner),
        bits: (8 * symbols * blocks.coded()) as u32,
        starts_at_zero: true,
        ends_at_zero: true,
    };
    let settings = Settings {
        equalise: Some(Equalise { noise: 0 }),
        demap: Some(Demap::default()),
        deinterleave: Some(Deinterleave { bits_per_symbol: layout::coded_bits(rate) as u16 }),
        decode: Some(decode),
        ..Settings::bypass(BAND.size(), symbols as u32)
    };
    let inputs = Inputs {
        input: work.bins.bytes(symbols * SIZE),
        carriers: work.carriers.bytes(SIZE),
        order: work.order.bytes(layout::coded_bits(rate)),
        rows: work.rows.bytes(SIZE),
        corrections: work.corrections.bytes(symbols),
    };
    rx.io.run(&settings, inputs, work.bytes.output())?;
    Ok(settings)
}
