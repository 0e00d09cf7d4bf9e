//! Reads the frame behind an 802.11a preamble.

use chirpline_dsp::{Sample, Sum, Turn};
use chirpline_protocol::job::{Correction, Decode, Deinterleave, Demap, Equalise, Settings};
use chirpline_protocol::wifi::{FCS_BYTES, Rate};
use chirpline_protocol::{Frame, Header, Refusal};

use super::layout::{BAND, DATA_BINS, PILOTS, PREAMBLE, PREFIX, SIZE, SYMBOL, Tables};
use super::scrambler;
use super::signal::{SERVICE_BYTES, SIGNAL_BYTES, SIGNAL_RATE, Signal};
use crate::burst::{Estimate, Framing, Lock, Pattern, Verdict};
use crate::fabric::Inputs;
use crate::stream::{Reception, Workspace};
use crate::symbol::{Points, emit_bins, soft_weight};

/// Rows of the first pass: the two long symbols, SIGNAL, and the symbols that may be HT-SIG.
const SIGNAL_ROW: usize = 2;
const HT_SIG_SYMBOLS: usize = 2;
/// Under this many symbols, the pilots know the frequency no better than the preamble does.
const SYMBOLS_TO_REFINE: usize = 3;
/// SIGNAL's one parity bit passes noise too often. So a frame that fails its FCS counts as one only
/// if this many of SIGNAL's 48 points lie nearer to I than to Q, as noise does once in 100,000 tries.
const CLEAR_POINTS: usize = 39;

pub(crate) struct Receiver;

impl Framing for Receiver {
    fn pattern(&self) -> Pattern {
        PREAMBLE.pattern()
    }

    fn receive(&mut self, lock: &Lock, rx: &mut Reception<'_, '_>) -> Result<Verdict, Refusal> {
        let after_signal = lock.start + (PREAMBLE.length() + SYMBOL) as i64;
        let head_end = after_signal + (HT_SIG_SYMBOLS * SYMBOL) as i64;
        if !rx.window.reaches(head_end) {
            return Ok(Verdict::WaitUntil(head_end));
        }
        let head = (0..=HT_SIG_SYMBOLS).map(|symbol| window_of(lock, symbol));
        lock.tuning.demodulate(
            rx,
            BAND.size(),
            lock.long_symbols(&PREAMBLE).into_iter().chain(head),
        )?;
        let estimate = PREAMBLE.estimate(rx.work);

        // A frame that is cut short may have the next one anywhere behind its preamble.
        let early_exit = Verdict::ResumeAt(lock.start + PREAMBLE.length() as i64);
        let Some(signal) = read_signal(&estimate, rx)? else {
            rx.seen.bad_headers += 1;
            return Ok(early_exit);
        };
        if signal.rate == SIGNAL_RATE && is_high_throughput(rx.work) {
            rx.seen.foreign += 1;
            return Ok(Verdict::ResumeAt(head_end));
        }
        let end = lock.start + signal.frame_samples() as i64;
        if !rx.window.reaches(end) {
            return Ok(Verdict::WaitUntil(end));
        }
        let signal_bins =
            bytemuck::cast_slice(&rx.work.bins[..(SIGNAL_ROW + 1) * SIZE])[SIGNAL_ROW];
        let ok = read_data(lock, (signal, &signal_bins), &estimate, rx)?;
        Ok(if ok { Verdict::ResumeAt(end - SYMBOL as i64) } else { early_exit })
    }
}

/// Where to take a symbol, counted from SIGNAL.
fn window_of(lock: &Lock, symbol: usize) -> i64 {
    lock.window_at(PREAMBLE.length() + symbol * SYMBOL + PREFIX)
}

/// The job that decodes `bits` bits from whole symbols of `bins`.
fn second_pass<'a>(
    rate: Rate,
    bits: usize,
    bins: &'a [Sample],
    channel: &'a [Sample],
    corrections: &'a [Correction],
) -> (Settings, Inputs<'a>) {
    let tables = Tables::of(rate);
    let decode = Decode {
        code: Some(rate.code()),
        bits: bits as u32,
        starts_at_zero: true,
        ends_at_zero: true,
    };
    let settings = Settings {
        equalise: Some(Equalise { noise: 0 }),
        demap: Some(Demap::default()),
        deinterleave: Some(Deinterleave { bits_per_symbol: tables.bits_per_symbol }),
        decode: Some(decode),
        ..Settings::bypass(BAND.size(), (bins.len() / SIZE) as u32)
    };
    let inputs = Inputs {
        input: bytemuck::cast_slice(bins),
        carriers: tables.carriers(),
        order: tables.order(),
        rows: bytemuck::cast_slice(channel),
        corrections: bytemuck::cast_slice(corrections),
    };
    (settings, inputs)
}

fn read_signal(estimate: &Estimate, rx: &mut Reception<'_, '_>) -> Result<Option<Signal>, Refusal> {
    let work = &mut *rx.work;
    work.corrections[0] =
        Correction::weighted(soft_weight(SIGNAL_RATE.modulation(), estimate.power));
    let bins = &work.bins[SIGNAL_ROW * SIZE..][..SIZE];
    let (settings, inputs) = second_pass(
        SIGNAL_RATE,
        8 * SIGNAL_BYTES,
        bins,
        &work.rows[..SIZE],
        &work.corrections[..1],
    );
    rx.io.run(&settings, inputs, work.bytes.output())?;
    Ok(work.bytes.first_chunk().copied().and_then(Signal::decode))
}

/// The data carriers of a symbol's bins, matched to the channel.
fn matched<'a>(bins: &'a [Sample], channel: &'a [Sample]) -> impl Iterator<Item = Sum> {
    DATA_BINS.iter().map(move |&bin| Sum::product(bins[bin], channel[bin]))
}

fn is_clear(signal_bins: &[Sample], channel: &[Sample]) -> bool {
    matched(signal_bins, channel).filter(|point| point.re.abs() > point.im.abs()).count()
        >= CLEAR_POINTS
}

/// 802.11n hides behind a SIGNAL of 6 Mbit/s, and shows itself by BPSK on Q in the next symbols.
fn is_high_throughput(work: &Workspace) -> bool {
    let points = (1..=HT_SIG_SYMBOLS)
        .flat_map(|symbol| matched(&work.bins[(SIGNAL_ROW + symbol) * SIZE..], &work.rows));
    let (on_i, on_q) =
        points.fold((0, 0), |(i, q), point| (i + point.re.abs(), q + point.im.abs()));
    3 * on_q > 4 * on_i
}

/// Decodes and outputs the frame, and says whether its FCS holds.
fn read_data(
    lock: &Lock,
    (signal, signal_bins): (Signal, &[Sample; SIZE]),
    estimate: &Estimate,
    rx: &mut Reception<'_, '_>,
) -> Result<bool, Refusal> {
    let symbols = signal.symbols();
    let windows = (1..=symbols).map(|symbol| window_of(lock, symbol));
    lock.tuning.demodulate(rx, BAND.size(), windows.clone())?;
    let work = &mut *rx.work;
    let (bins, channel) = (&work.bins[..symbols * SIZE], &mut work.rows[..SIZE]);
    let corrections = &mut work.corrections[..symbols];
    corrections.fill(Correction::weighted(soft_weight(signal.rate.modulation(), estimate.power)));
    let step = PILOTS.track(bins, (channel, estimate), corrections, &mut work.scratch);
    let residual = if symbols >= SYMBOLS_TO_REFINE { step / SYMBOL } else { Turn::ZERO };

    let rows = lock.withhold(rx, BAND, windows, 1)?;
    let work = &mut *rx.work;
    let (bins, corrections) = (&work.bins[..symbols * SIZE], &work.corrections[..symbols]);
    let (settings, inputs) =
        second_pass(signal.rate, signal.bits(), bins, &work.rows[rows], corrections);
    rx.io.run(&settings, inputs, work.bytes.output())?;
    if rx.extras.bins {
        emit_bins(rx.io, (&settings, inputs), DATA_BINS.iter().copied(), &mut work.scratch)?;
    }
    let buffers = (&mut work.time, &mut work.scratch);
    let points = Points::measure(
        rx.io,
        (&settings, inputs),
        DATA_BINS.iter().copied(),
        rx.extras.symbols,
        buffers,
    )?;

    let data = &mut work.bytes[..SERVICE_BYTES + signal.length];
    scrambler::apply(data, data[0]);
    let payload = &data[SERVICE_BYTES..];
    let ok = payload.split_last_chunk::<FCS_BYTES>().is_some_and(|(body, fcs)| {
        !body.is_empty() && crc32fast::hash(body) == u32::from_le_bytes(*fcs)
    });
    if !ok && !is_clear(signal_bins, &work.rows) {
        rx.seen.bad_headers += 1;
        return Ok(false);
    }
    let channel = &mut work.rows[..SIZE];
    rx.io.emit_frame(Frame {
        start: lock.start,
        samples: signal.frame_samples() as u32,
        ok,
        offset: (lock.tuning.offset + residual).0,
        snr: estimate.snr,
        evm: points.error,
        header: Header::Wifi(signal.rate),
        payload,
        gain_log2: lock.tuning.gain_log2 as i8,
        channel: if rx.extras.channel { lock.channel_from_start(BAND, channel) } else { &[] },
        symbols: bytemuck::cast_slice(points.all),
    })?;
    Ok(ok)
}
