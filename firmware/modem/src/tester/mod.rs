//! The error-rate tester: whole experiments on the board, of which only counts leave it.
//!
//! A batch is three steps on the fabric. Random bits go through the transmitter and the channel. A
//! probe goes through the same paths without noise and gives the true channel. The receiver equalises,
//! decides and counts. The processor adds the MMSE gain of each symbol and sums the counts.

mod batch;
mod frames;
mod passes;
mod prefix;

use bytemuck::Zeroable;
use chirpline_dsp::Sample;
use chirpline_protocol::Refusal;
use chirpline_protocol::emulation::Emulation;
use chirpline_protocol::job::{
    CARRIER_BITS, Correction, Modulation, OrderEntry, Path, Settings, Size, Transform, UNIT,
};
use chirpline_protocol::tester::{BATCH_CARRIERS, Batches, Experiment, Tally};

use self::batch::Batch;
pub(crate) use self::frames::Bench;
use self::passes::Signals;

use crate::fabric::{Buffer, Inputs};
use crate::stream::Io;
use crate::symbol::Band;

const MOST_CARRIERS: usize = Size::MAX.get();

/// The tester's buffers.
#[derive(Zeroable)]
pub(crate) struct Memory {
    tables: Tables,
    signals: Signals,
    /// The true channel at each bin of each symbol.
    responses: Buffer<Sample, BATCH_CARRIERS>,
    corrections: Buffer<Correction, { BATCH_CARRIERS / Size::MIN.get() }>,

    by_carrier: [u64; MOST_CARRIERS],
}

/// What is the same for every batch.
#[derive(Zeroable)]
struct Tables {
    carriers: Buffer<u8, MOST_CARRIERS>,
    order: Buffer<u16, { MOST_CARRIERS * CARRIER_BITS }>,
    /// A channel that the equaliser leaves as it is.
    flat: Buffer<Sample, MOST_CARRIERS>,
    /// The symbol that measures the channel.
    probe: Buffer<Sample, MOST_CARRIERS>,
    paths: [Path; Emulation::MAX_PATHS],
}

/// Runs the batches, and outputs their counts.
pub(crate) fn run(
    io: &mut Io<'_>,
    memory: &mut Memory,
    experiment: &Experiment,
    batches: &Batches,
    paths: &[u8],
) -> Result<(), Refusal> {
    let symbols = symbols(experiment, batches).ok_or(Refusal::InvalidSettings)?;
    memory.tables.fill(experiment, paths)?;
    if needs_probe(experiment) {
        memory.tables.make_probe(io, experiment, &mut memory.responses)?;
    }
    let carriers = if experiment.counting.by_carrier { experiment.used.into() } else { 0 };
    memory.by_carrier[..carriers].fill(0);

    let mut tally = Tally::default();
    for index in 0..batches.count {
        let key = experiment.channel.key.wrapping_add(batches.first).wrapping_add(index.into());
        Batch { experiment, key, symbols, batches }.run(io, memory, &mut tally, carriers)?;
    }
    io.emit_plain(&[tally])?;
    io.emit_plain(&memory.by_carrier[..carriers])
}

fn bits_per_symbol(experiment: &Experiment) -> usize {
    usize::from(experiment.used) * experiment.modulation.bits()
}

/// Without paths or a search, the channel is known to be flat.
fn needs_probe(experiment: &Experiment) -> bool {
    experiment.path_count > 0 || experiment.search.is_some()
}

/// The symbols in a batch, if the settings fit the buffers. Each job checks the rest.
fn symbols(experiment: &Experiment, batches: &Batches) -> Option<usize> {
    let size = experiment.size.get();
    let in_range = (1..=size).contains(&usize::from(experiment.used))
        && usize::from(experiment.prefix) <= size
        && experiment.modulation != Modulation::Unused
        && experiment.code.is_none_or(|code| code.is_valid())
        && [experiment.probe.level, experiment.expected_level]
            .iter()
            .all(|level| (1..1 << 15).contains(level))
        && experiment.search.is_none_or(|search| {
            experiment.prefix > 0
                && 2 * usize::from(search.delay.unsigned_abs())
                    <= size + usize::from(experiment.prefix)
        })
        && experiment.counting.block_bits > 0;
    let symbols =
        in_range.then(|| batches.symbols(experiment.code, bits_per_symbol(experiment) as u64))?;
    (1..=(BATCH_CARRIERS / size) as u64).contains(&symbols).then_some(symbols as usize)
}

impl Tables {
    fn fill(&mut self, experiment: &Experiment, paths: &[u8]) -> Result<(), Refusal> {
        let own = self.paths.get_mut(..experiment.path_count.into()).ok_or(Refusal::OutOfRange)?;
        let paths = paths.get(..size_of_val(own)).ok_or(Refusal::OutOfRange)?;
        bytemuck::cast_slice_mut(own).copy_from_slice(paths);

        self.flat[..experiment.size.get()].fill(Sample::from_bits(UNIT, 0));
        let carriers = &mut self.carriers[..experiment.size.get()];
        carriers.fill(Modulation::Unused as u8);
        for bin in Band::new(experiment.size, experiment.used.into()).bins() {
            carriers[bin] = experiment.modulation as u8;
        }
        let mut bins = heapless::Vec::<u16, MOST_CARRIERS>::new();
        bins.extend((0..).zip(carriers).filter(|(_, bits)| **bits > 0).map(|(bin, _)| bin));
        let (bits, places) = (experiment.modulation.bits(), bits_per_symbol(experiment));
        for (index, entry) in self.order[..places].iter_mut().enumerate() {
            let place = index * usize::from(experiment.stride) % places;
            *entry = OrderEntry::new(bins[place / bits].into(), place % bits).0;
        }
        Ok(())
    }

    fn make_probe(
        &mut self,
        io: &mut Io<'_>,
        &Experiment { size, probe, .. }: &Experiment,
        scratch: &mut Buffer<Sample, BATCH_CARRIERS>,
    ) -> Result<(), Refusal> {
        scratch[..size.get()].fill(Sample::saturating(probe.level.into(), 0));
        let first = Some(Transform { chirps: probe.chirps, inverse: true });
        let inputs = Inputs { input: scratch.bytes(size.get()), ..Inputs::default() };
        io.run(&Settings { first, ..Settings::bypass(size, 1) }, inputs, self.probe.output())
    }
}
