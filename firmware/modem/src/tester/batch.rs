//! One batch of an experiment: probe, transmit, receive.

use chirpline_dsp::series::{RECIPROCAL_BITS, reciprocals};
use chirpline_dsp::{Sample, Sum};
use chirpline_protocol::Refusal;
use chirpline_protocol::job::{
    Channel, Correction, Count, Decode, Deinterleave, Demap, Equalise, Fading, Map, Modulation,
    Path, RandomBits, Settings, Transform, UNIT,
};
use chirpline_protocol::tester::{Batches, Experiment, Tally};

use super::passes::Passes;
use super::prefix::Lock;
use super::{Memory, bits_per_symbol, needs_probe};
use crate::fabric::Inputs;
use crate::stream::Io;

/// Fractional bits of the ratio of the points' level to the probe's.
const RATIO_BITS: u32 = 16;

pub(super) struct Batch<'a> {
    pub experiment: &'a Experiment,
    pub batches: &'a Batches,
    pub key: u64,
    pub symbols: usize,
}

impl Batch<'_> {
    /// Adds the batch to `tally`, and to the first `carriers` of the counts by carrier.
    pub(super) fn run(
        &self,
        io: &mut Io<'_>,
        memory: &mut Memory,
        tally: &mut Tally,
        carriers: usize,
    ) -> Result<(), Refusal> {
        let Memory { tables, signals, responses, corrections, by_carrier } = memory;
        let Experiment { size, path_count, delay_slope, counting, .. } = *self.experiment;
        let paths = &tables.paths[..path_count.into()];
        let (flat, probe) = (tables.flat.bytes(size.get()), &tables.probe[..size.get()]);
        let tables = Inputs {
            carriers: tables.carriers.bytes(size.get()),
            order: tables.order.bytes(bits_per_symbol(self.experiment)),
            ..Inputs::default()
        };
        let passes = &mut Passes::new(io, signals, Settings::bypass(size, self.symbols as u32));

        corrections[0] = Correction { slope: delay_slope, ..Correction::weighted(0) };
        let delay = Inputs { rows: flat, corrections: corrections.bytes(1), ..tables };
        let lock = self.transmit(passes, paths, [tables, delay])?;

        // Where the channel is the same for all symbols and flat, one row serves.
        let rows = if needs_probe(self.experiment) {
            passes.swap_aside();
            self.probe(passes, (probe, paths), lock, &mut responses[..self.symbols * size.get()])?;
            passes.swap_aside();
            self.symbols
        } else {
            let level = Sample::saturating(self.experiment.expected_level.into(), 0);
            responses[..size.get()].fill(level);
            1
        };

        for (correction, row) in corrections[..rows].iter_mut().zip(responses.chunks(size.get())) {
            *correction = self.correction(row);
        }
        self.receive(
            passes,
            Inputs {
                rows: responses.bytes(rows * size.get()),
                corrections: corrections.bytes(rows),
                ..tables
            },
        )?;
        let blocks = (self.batches.bits / u32::from(counting.block_bits)) as usize;
        tally.count(
            &counting,
            bytemuck::cast_slice(&passes.signal()[..blocks]),
            &mut by_carrier[..carriers],
        );
        Ok(())
    }

    fn bits(&self) -> RandomBits {
        RandomBits { key: self.key, first_word: 0 }
    }

    /// The channel with nothing but its fading.
    fn fading(&self) -> Channel {
        Channel { key: self.key, offset: None, noise: 0, ..self.experiment.channel }
    }

    /// The probe's prefix and its channel. Taps that change only from symbol to symbol give the same
    /// bins behind any prefix that outlasts the paths, so the shortest serves.
    fn probed(&self, paths: &[Path], lock: Option<Lock>) -> (u16, Channel) {
        let Experiment { size, prefix, channel, .. } = *self.experiment;
        let whole = Channel { offset: lock.and(channel.offset), ..self.fading() };
        let period = |prefix: u16| u32::from(size) + u32::from(prefix);
        let symbols_stand_alone = lock.is_none()
            && !matches!(channel.fading, Fading::Doppler(_))
            && (channel.filter, channel.advance) == (None, 0)
            && (channel.first_sample, channel.period) == (0, period(prefix));
        let longest = paths.iter().map(|path| path.delay).max().unwrap_or(0);
        // More paths could saturate in the prefix, and so change the count of overflows.
        if symbols_stand_alone && longest < prefix && paths.len() <= Channel::MAX_PATHS {
            (longest, Channel { period: period(longest), ..whole })
        } else {
            (prefix, whole)
        }
    }

    /// Fills `responses` with the bin that a point of amplitude 1 gives. Under a `lock`, that holds
    /// what the lock leaves of the offsets.
    fn probe(
        &self,
        passes: &mut Passes<'_, '_>,
        (symbol, paths): (&[Sample], &[Path]),
        lock: Option<Lock>,
        responses: &mut [Sample],
    ) -> Result<(), Refusal> {
        let Experiment { probe, expected_level, search, .. } = *self.experiment;
        for copy in passes.signal()[..responses.len()].chunks_exact_mut(symbol.len()) {
            copy.copy_from_slice(symbol);
        }
        let (prefix, channel) = self.probed(paths, lock);
        passes.propagate(prefix, &channel, paths, None, Inputs::default())?;
        if let Some((search, lock)) = search.zip(lock) {
            passes.search(search.delay, Inputs::default(), |stream, symbols| {
                lock.cut(stream, symbols)
            })?;
        }
        passes.stages.second = Some(Transform { chirps: probe.chirps, inverse: false });
        passes.flush(Inputs::default())?;

        responses.copy_from_slice(&passes.signal()[..responses.len()]);
        if probe.level != expected_level {
            let ratio = (i64::from(expected_level) << RATIO_BITS) / i64::from(probe.level);
            for response in responses {
                *response =
                    (Sum::product(*response, Sum { re: ratio, im: 0 }) >> RATIO_BITS).saturated();
            }
        }
        Ok(())
    }

    /// From random bits to the receiver's bins. `delay` holds the tables that delay a symbol.
    fn transmit(
        &self,
        passes: &mut Passes<'_, '_>,
        mut paths: &[Path],
        [mut tables, delay]: [Inputs<'_>; 2],
    ) -> Result<Option<Lock>, Refusal> {
        let Experiment { prefix, chirps, code, labels, level, sample_step, carrier_step, .. } =
            *self.experiment;
        let bits_per_symbol = bits_per_symbol(self.experiment) as u16;
        passes.stages.map =
            Some(Map { random: Some(self.bits()), code, bits_per_symbol, labels, level });
        if carrier_step.is_some() {
            passes.stages.quantise = carrier_step;
            passes.flush(tables)?;
        }
        if self.experiment.paths_on_carriers {
            passes.stages.first = Some(Transform::IFFT);
            passes.propagate(prefix, &self.fading(), core::mem::take(&mut paths), None, tables)?;
            passes.stages.second = Some(Transform::FFT);
            passes.flush(tables)?;
        }
        passes.stages.first = Some(Transform { chirps, inverse: true });
        passes.stages.quantise = sample_step;
        if self.experiment.delay_slope != 0 {
            passes.stages.second = Some(Transform::FFT);
            passes.flush(tables)?;
            passes.stages.equalise = Some(Equalise { noise: 0 });
            passes.stages.first = Some(Transform::IFFT);
            tables = delay;
        }

        passes.propagate(
            prefix,
            &Channel { key: self.key, ..self.experiment.channel },
            paths,
            self.experiment.block,
            tables,
        )?;
        let mut lock = None;
        if let Some(search) = self.experiment.search {
            let (size, prefix) = (self.experiment.size.get(), prefix.into());
            passes.search(search.delay, tables, |stream, symbols| {
                lock.insert(Lock::find(stream, size, prefix, self.symbols, search.likeness))
                    .cut(stream, symbols);
            })?;
        }
        passes.round(carrier_step.and(sample_step), tables)?;
        let waveform = Transform { chirps, inverse: false };
        passes.stages.second = Some(self.experiment.mmse_term.map_or(waveform, |_| Transform::FFT));
        passes.round(carrier_step, tables)?;
        passes.flush(tables).map(|()| lock)
    }

    /// The gain that undoes the MMSE tap's bias, and the weight of the soft bits, for a symbol with
    /// these responses. Both follow from the mean of `1/(|H|² + ν)`.
    fn correction(&self, responses: &[Sample]) -> Correction {
        let Experiment { weight, delay_slope, mmse_term, .. } = *self.experiment;
        let slope = delay_slope.wrapping_neg();
        let Some(term) = mmse_term else {
            return Correction { slope, ..Correction::weighted(weight) };
        };
        let mean = (reciprocals(responses, term) / responses.len() as u64).max(1);
        let (one, term) = (1u64 << RECIPROCAL_BITS, u64::from(term));
        let gain = u64::from(Correction::UNITY_GAIN) * one / one.saturating_sub(term * mean).max(1);
        let useful_power = (one / mean).saturating_sub(term).max(1);
        let weight = (u64::from(weight) * useful_power / (UNIT as u64).pow(2))
            .clamp(1, u16::MAX.into()) as u16;
        Correction { slope, gain: gain.min(u16::MAX.into()) as u16, ..Correction::weighted(weight) }
    }

    /// Whether the equaliser could change no count. In plain noise it only amplifies, which leaves
    /// the signs that decide uncoded BPSK and QPSK. It would saturate at eight times the points'
    /// level, which is more than 8.7 deviations of this noise away.
    fn equaliser_is_idle(&self) -> bool {
        let Experiment { channel, level, expected_level, .. } = *self.experiment;
        let experiment = self.experiment;
        let only_noise = !needs_probe(experiment)
            && (channel.filter, channel.advance, channel.offset) == (None, 0, None)
            && (experiment.sample_step, experiment.carrier_step) == (None, None)
            && (experiment.block, experiment.mmse_term, experiment.delay_slope) == (None, None, 0);
        let signs_decide = experiment.code.is_none() && experiment.modulation <= Modulation::Qpsk;
        let most_noise = u32::from(expected_level) * (Channel::NOISE_LSB * 9 / 8);
        only_noise
            && signs_decide
            && (level..=UNIT as u16).contains(&expected_level)
            && channel.noise <= most_noise
    }

    /// From bins to the errors of each block.
    fn receive(&self, passes: &mut Passes<'_, '_>, tables: Inputs<'_>) -> Result<(), Refusal> {
        let Experiment { chirps, code, labels, mmse_term, counting, .. } = *self.experiment;
        let bits = self.batches.sent_bits(code);
        passes.stages = Settings {
            equalise: (!self.equaliser_is_idle())
                .then_some(Equalise { noise: mmse_term.unwrap_or(0) }),
            first: mmse_term.map(|_| Transform::IFFT),
            second: mmse_term.map(|_| Transform { chirps, inverse: false }),
            demap: Some(Demap { labels }),
            deinterleave: Some(Deinterleave {
                bits_per_symbol: bits_per_symbol(self.experiment) as u16,
            }),
            decode: Some(Decode { code, bits, starts_at_zero: true, ends_at_zero: false }),
            count: Some(Count {
                sent: self.bits(),
                block_bits: counting.block_bits,
                group_bits: counting.group_bits,
            }),
            ..passes.stages
        };
        passes.flush(tables)
    }
}
