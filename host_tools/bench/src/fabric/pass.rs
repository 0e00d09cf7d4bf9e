//! A job of any length, and what a further sample of it costs.

use anyhow::{Context, Result};
use bytemuck::cast_slice;
use chirpline::job::{
    Code, Correction, Decode, Deinterleave, Demap, Equalise, Labels, Map, Modulation, OrderEntry,
    Settings, Size, UNIT,
};
use chirpline::{Board, Inputs, Sample};

/// Samples in two runs. The shorter one already fills every queue, and outlasts the tables on chip.
const RUNS: [usize; 2] = [1 << 14, 1 << 15];

/// What a symbol carries.
#[derive(Clone, Copy)]
pub struct Load {
    pub carriers: usize,
    pub modulation: Modulation,
    pub code: Code,
}

#[derive(Clone, Copy)]
pub struct Pass {
    /// All but the number of symbols and of decoded bits.
    pub stages: Settings,
    pub load: Option<Load>,
    /// The channel is estimated anew for each symbol.
    pub tracks: bool,
    /// The runs are shorter by this factor, for a pass that is slow to simulate.
    pub shortened: usize,
}

impl Load {
    fn bits(self) -> usize {
        self.carriers * self.modulation.bits()
    }
}

impl Pass {
    /// A pass from samples to samples.
    pub fn of(stages: Settings) -> Self {
        Self { stages, load: None, tracks: false, shortened: 1 }
    }

    /// From bytes to carriers.
    pub fn transmit(size: Size, load: Load) -> Self {
        let map = Map {
            random: None,
            code: Some(load.code),
            bits_per_symbol: load.bits() as u16,
            labels: Labels::Gray,
            level: UNIT as u16,
        };
        Self {
            load: Some(load),
            ..Self::of(Settings { map: Some(map), ..Settings::bypass(size, 0) })
        }
    }

    /// From bins to bytes.
    pub fn receive(size: Size, load: Load) -> Self {
        let code = Some(load.code);
        let stages = Settings {
            equalise: Some(Equalise { noise: 0 }),
            demap: Some(Demap::default()),
            deinterleave: Some(Deinterleave { bits_per_symbol: load.bits() as u16 }),
            decode: Some(Decode { code, bits: 0, starts_at_zero: true, ends_at_zero: false }),
            ..Settings::bypass(size, 0)
        };
        Self { load: Some(load), ..Self::of(stages) }
    }

    /// What the longer run adds to the shorter, which leaves out the job's start and its latency.
    pub fn clocks_a_sample(&self, board: &mut Board) -> Result<f64> {
        let size = self.stages.size.get();
        let [short, long] = RUNS.map(|samples| samples / self.shortened / size);
        let clocks = self.clocks(board, long)? - self.clocks(board, short)?;
        let prefix = self.stages.prefix.map_or(0, |prefix| prefix.length.into());
        Ok(clocks as f64 / ((long - short) * (size + prefix)) as f64)
    }

    fn clocks(&self, board: &mut Board, symbols: usize) -> Result<u64> {
        let mut settings = Settings { symbols: symbols as u32, ..self.stages };
        let size = settings.size.get();
        let mut input = crate::payload(symbols * size * size_of::<Sample>());
        let (mut carriers, mut order) = (Vec::new(), Vec::new());
        if let Some(load @ Load { modulation, code, .. }) = self.load {
            carriers = vec![modulation as u8; load.carriers];
            carriers.resize(size, Modulation::Unused as u8);
            let entry = |bit| OrderEntry::new(bit % load.carriers, bit / load.carriers).0;
            order = (0..load.bits()).map(entry).collect();
            let periods = symbols * load.bits() / code.coded_bits(code.period.into()) as usize;
            let bits = periods * usize::from(code.period);
            match &mut settings.decode {
                Some(decode) => decode.bits = bits as u32,
                None => input.truncate(bits / 8),
            }
        }
        let (mut rows, mut corrections) = (Vec::new(), Vec::new());
        if settings.equalise.is_some() {
            rows = vec![Sample::from_bits(UNIT, 0); size * if self.tracks { symbols } else { 1 }];
            corrections = vec![Correction::weighted(Correction::UNITY_WEIGHT); symbols];
        }
        let inputs = Inputs {
            input: &input,
            carriers: &carriers,
            order: cast_slice(&order),
            rows: cast_slice(&rows),
            corrections: cast_slice(&corrections),
        };
        board.job(&settings, inputs)?.1.cycles.context("the board has no clock")
    }
}
