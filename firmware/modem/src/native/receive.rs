//! Reads the frame behind a native preamble.

use chirpline_dsp::Sample;
use chirpline_protocol::job::{
    Chirps, Correction, Decode, Deinterleave, Demap, Equalise, Modulation, Settings, Transform,
    UNIT,
};
use chirpline_protocol::native::{self, Format, Loading};
use chirpline_protocol::{Frame, Ratio, Refusal};

use super::field::Field;
use super::header::Header;
use super::layout::{CRC_BYTES, Layout, Plan};
use super::tracking::{Tracked, track};
use super::{loading, sequences, tables};
use crate::burst::{Estimate, Framing, Lock, Pattern, Verdict};
use crate::fabric::Inputs;
use crate::stream::{Reception, Workspace};
use crate::symbol::{Points, emit_bins, soft_weight};

pub(crate) struct Receiver {
    layout: Layout,
    needed_snr: Option<[u32; Modulation::ALL.len()]>,
}

/// All that is known of a frame once its fields are read.
struct Opened {
    lock: Lock,
    header: Header,
    loading: Option<Loading>,
    estimate: Estimate,
    bits_per_symbol: usize,
    plan: Plan,
}

impl Framing for Receiver {
    fn pattern(&self) -> Pattern {
        self.layout.preamble.pattern()
    }

    fn receive(&mut self, lock: &Lock, rx: &mut Reception<'_, '_>) -> Result<Verdict, Refusal> {
        // A frame that is cut short may have the next one anywhere behind its preamble.
        let early_exit = Verdict::ResumeAt(lock.start + self.layout.preamble.length() as i64);
        let frame = match self.open(*lock, rx)? {
            Ok(frame) => frame,
            Err(wait) => return Ok(wait.map_or(early_exit, Verdict::WaitUntil)),
        };
        let ok = self.read_payload(&frame, rx)?;
        let near_end = lock.start + (frame.plan.samples - self.layout.preamble.size()) as i64;
        Ok(if ok { Verdict::ResumeAt(near_end) } else { early_exit })
    }
}

impl Receiver {
    pub(crate) fn new(settings: native::Receiver) -> Result<Self, Refusal> {
        Ok(Self { layout: Layout::new(settings.numerology)?, needed_snr: settings.needed_snr })
    }

    /// Reads the fields and fills the fabric's tables. Where that fails for want of samples, the
    /// inner error is the position to wait for.
    fn open(
        &self,
        mut lock: Lock,
        rx: &mut Reception<'_, '_>,
    ) -> Result<Result<Opened, Option<i64>>, Refusal> {
        let (layout, window, start) = (&self.layout, rx.window, lock.start);
        let lacks =
            |samples: usize| Some(start + samples as i64).filter(|&end| !window.reaches(end));
        let mut read = |field: Field, rx: &mut Reception<'_, '_>| -> Result<_, Refusal> {
            if let Some(end) = lacks(field.end(layout)) {
                return Ok(Err(Some(end)));
            }
            let estimate = field.read(layout, &mut lock, rx)?;
            rx.seen.bad_headers += u64::from(estimate.is_none());
            Ok(estimate.ok_or(None))
        };

        let estimate = match read(Field::header(layout), rx)? {
            Ok(estimate) => estimate,
            Err(wait) => return Ok(Err(wait)),
        };
        let Some(header) =
            rx.work.bytes.first_chunk().and_then(|bytes| Header::decode(bytes, layout.size()))
        else {
            rx.seen.foreign += 1;
            return Ok(Err(None));
        };
        let mut loading = None;
        if let Some(field) = Field::loading(layout, &header.format) {
            if let Err(wait) = read(field, rx)? {
                return Ok(Err(wait));
            }
            loading = Some(loading::decode(&rx.work.bytes[..field.bytes]));
        }
        let carriers = loading::carriers(layout, &header.format, loading.as_ref());
        let bits_per_symbol = tables::fill(layout.size(), carriers, rx.work);
        let Some(plan) = layout.plan(&header.format, bits_per_symbol, header.length) else {
            rx.seen.foreign += 1;
            return Ok(Err(None));
        };
        Ok(match lacks(plan.samples) {
            None => Ok(Opened { lock, header, loading, estimate, bits_per_symbol, plan }),
            wait => Err(wait),
        })
    }

    /// Decodes and outputs the frame, and says whether its CRC holds.
    fn read_payload(&self, frame: &Opened, rx: &mut Reception<'_, '_>) -> Result<bool, Refusal> {
        let Opened { lock, header, plan, .. } = frame;
        let (layout, format, size) = (&self.layout, &header.format, self.layout.size());
        let window =
            |place: usize| lock.window_at(plan.start + place * layout.symbol() + layout.prefix());
        let band = layout.training_band(format);

        lock.tuning.demodulate(rx, size, plan.training_places().map(window))?;
        let tracked = track(band, plan, frame.estimate.noise, rx.work);
        lock.tuning.demodulate(rx, size, plan.data_places().map(window))?;
        self.weigh(frame, &tracked, rx.work);
        let rows = lock.withhold(rx, band, plan.data_places().map(window), tracked.rows)?;
        let work = &mut *rx.work;

        let settings = self.second_pass(frame, &tracked);
        let inputs = Inputs {
            input: work.bins.bytes(plan.data_symbols() * size.get()),
            carriers: work.carriers.bytes(size.get()),
            order: work.order.bytes(frame.bits_per_symbol),
            rows: bytemuck::cast_slice(&work.rows[rows]),
            corrections: work.corrections.bytes(plan.data_symbols()),
        };
        rx.io.run(&settings, inputs, work.bytes.output())?;
        let loaded = layout
            .data_band(format)
            .bins()
            .filter(|&bin| inputs.carriers[bin] != Modulation::Unused as u8);
        if rx.extras.bins {
            emit_bins(rx.io, (&settings, inputs), loaded.clone(), &mut work.scratch)?;
        }
        let buffers = (&mut work.time, &mut work.scratch);
        let points =
            Points::measure(rx.io, (&settings, inputs), loaded, rx.extras.symbols, buffers)?;

        let data = &mut work.bytes[..header.length + CRC_BYTES];
        sequences::scramble(data, header.sequence);
        let (payload, crc) = data.split_at(header.length);
        let ok = crc32fast::hash(payload).to_le_bytes() == crc;

        let segment_samples = plan.period() * layout.symbol();
        let latest = &work.rows[(tracked.rows - 1) * size.get()..][..size.get()];
        let told = native::Header {
            sequence: header.sequence,
            last: header.last,
            format: *format,
            bits_per_symbol: frame.bits_per_symbol as u16,
            // A delay of one sample is a slope of −1/N.
            clock_drift: (-i64::from(tracked.drift.0) * size.get() as i64 / segment_samples as i64)
                as i32,
            advice: self
                .needed_snr
                .map(|needed| loading::advise(band, latest, tracked.noise, &needed)),
        };
        let channel = &mut work.rows[..size.get()];
        rx.io.emit_frame(Frame {
            start: lock.start,
            samples: plan.samples as u32,
            ok,
            offset: (lock.tuning.offset + tracked.step / segment_samples).0,
            snr: Ratio {
                of: tracked.power * band.used() as u64,
                to: tracked.noise * size.get() as u64,
            },
            evm: points.error,
            header: chirpline_protocol::Header::Native(told),
            payload,
            gain_log2: lock.tuning.gain_log2 as i8,
            channel: if rx.extras.channel { lock.channel_from_start(band, channel) } else { &[] },
            symbols: bytemuck::cast_slice(points.all),
        })?;
        Ok(ok)
    }

    /// OFDM gets one zero-forcing tap and soft bits weighted by the channel, which loses nothing.
    /// Chirps get an MMSE tap, and the way back from the bins to their own domain.
    fn second_pass(&self, frame: &Opened, tracked: &Tracked) -> Settings {
        let Format { chirps, code, .. } = frame.header.format;
        let is_chirped = chirps != Chirps::NONE;
        let code = code.code();
        Settings {
            equalise: Some(Equalise { noise: if is_chirped { mmse_noise(tracked) } else { 0 } }),
            first: is_chirped.then_some(Transform::IFFT),
            second: is_chirped.then_some(Transform { chirps, inverse: false }),
            demap: Some(Demap::default()),
            deinterleave: Some(Deinterleave { bits_per_symbol: frame.bits_per_symbol as u16 }),
            decode: Some(Decode {
                code,
                bits: frame.plan.bits as u32,
                starts_at_zero: true,
                ends_at_zero: code.is_some(),
            }),
            ..Settings::bypass(self.layout.size(), frame.plan.data_symbols() as u32)
        }
    }

    /// Gives each data symbol its gain and its weight.
    fn weigh(&self, frame: &Opened, tracked: &Tracked, work: &mut Workspace) {
        let (format, size, segment) =
            (&frame.header.format, self.layout.size().get(), frame.plan.segment);
        let is_chirped = format.chirps != Chirps::NONE;
        let weight = match &frame.loading {
            // The densest constellation sits on the strongest carriers.
            Some(table) => {
                let strongest = work.rows[..size].iter().map(|tap| tap.power()).max().unwrap_or(0);
                soft_weight(
                    table.groups().iter().copied().max().unwrap_or(Modulation::Bpsk),
                    strongest.into(),
                )
            }
            None if is_chirped => {
                soft_weight(format.modulation, u64::from(UNIT.unsigned_abs()).pow(2))
            }
            None => soft_weight(format.modulation, tracked.power),
        };
        let mut gain = Correction::UNITY_GAIN;
        let segments = work.corrections.chunks_exact_mut(segment).take(frame.plan.segments);
        for (index, corrections) in segments.enumerate() {
            if is_chirped && (index == 0 || tracked.rows > 1) {
                let middle = (index * segment + segment / 2).min(tracked.rows - 1);
                gain = unbiasing_gain(&work.rows[middle * size..][..size], mmse_noise(tracked));
            }
            corrections
                .iter_mut()
                .for_each(|correction| (correction.gain, correction.weight) = (gain, weight));
        }
    }
}

/// The estimate's own error is interference too: about an eighth of the noise.
fn mmse_noise(tracked: &Tracked) -> u32 {
    u32::try_from(tracked.noise + tracked.noise / 8).unwrap_or(u32::MAX)
}

/// The inverse of the mean of `|H|² / (|H|² + noise)`, by which MMSE taps shrink every chirp.
fn unbiasing_gain(channel: &[Sample], noise: u32) -> u16 {
    const FRACTION_BITS: u32 = 14;
    // Scaled so that each division fits 32 bits.
    let shift = (noise.ilog2() + 1).saturating_sub(u32::BITS - FRACTION_BITS - 1);
    let noise = noise >> shift;
    let lost = |tap: &Sample| (noise << FRACTION_BITS) / ((tap.power() >> shift) + noise);
    let all = (channel.len() as u64) << FRACTION_BITS;
    let kept = all - channel.iter().map(|tap| u64::from(lost(tap))).sum::<u64>();
    u16::try_from(all * u64::from(Correction::UNITY_GAIN) / kept.max(1)).unwrap_or(u16::MAX)
}
