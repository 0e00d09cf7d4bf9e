//! The numbers of DVB-T: its carriers and its inner interleaver.
//!
//! Carriers count from 0 at the lowest, as in the standard.

use bytemuck::Zeroable;
use chirpline_protocol::dvbt::{Mode, SIZE};
use chirpline_protocol::job::{Code, Modulation, OrderEntry, Size};

use crate::coding::PILOT_SEQUENCE;
use crate::fabric::Buffer;

pub(super) const TRANSFORM: Size = Size::new(SIZE as u32).unwrap();
pub(super) const CARRIERS: usize = 1705;
pub(super) const DATA_CARRIERS: usize = 1512;
pub(super) const MAX_SYMBOL_BITS: usize = DATA_CARRIERS * Modulation::Qam64.bits();
/// Symbols after which the scattered pilots repeat. They hold whole bytes in every mode.
pub(super) const CYCLE: usize = 4;
/// In the course of a cycle, every third carrier holds a scattered pilot.
pub(super) const PILOT_STEP: usize = 3;
pub(super) const SUPERFRAME_FRAMES: usize = 4;

pub(super) const CONTINUAL: [usize; 45] = [
    0, 48, 54, 87, 141, 156, 192, 201, 255, 279, 282, 333, 432, 450, 483, 525, 531, 618, 636, 714,
    759, 765, 780, 804, 873, 888, 918, 939, 942, 969, 984, 1050, 1101, 1107, 1110, 1137, 1140,
    1146, 1206, 1269, 1323, 1377, 1491, 1683, 1704,
];
pub(super) const TPS: [usize; 17] =
    [34, 50, 209, 346, 413, 569, 595, 688, 790, 901, 1073, 1219, 1262, 1286, 1469, 1594, 1687];

/// Carriers in a block of the bit interleaver, and how far it turns each bit of their labels.
const BLOCK: usize = 126;
const BLOCK_SHIFTS: [usize; 6] = [0, 63, 105, 42, 21, 84];

/// The symbol interleaver's H(q).
static PERMUTATION: [u16; DATA_CARRIERS] = {
    /// Where each bit of the register goes, from bit 0.
    const WIRES: [u16; 10] = [4, 3, 9, 6, 2, 8, 1, 5, 7, 0];
    let (mut table, mut filled, mut register, mut step) = ([0; _], 0, 0u16, 0);
    while filled < DATA_CARRIERS {
        register =
            if step == 2 { 1 } else { register >> 1 | ((register ^ register >> 3) & 1) << 9 };
        let (mut address, mut bit) = ((step % 2) << WIRES.len(), 0);
        while bit < WIRES.len() {
            address |= (register >> bit & 1) << WIRES[bit];
            bit += 1;
        }
        if (address as usize) < DATA_CARRIERS {
            table[filled] = address;
            filled += 1;
        }
        step += 1;
    }
    table
};

/// How far a carrier lies above the centre.
pub(super) const fn frequency(carrier: usize) -> i64 {
    carrier as i64 - (CARRIERS / 2) as i64
}

pub(super) const fn bin(carrier: usize) -> usize {
    (carrier + SIZE - CARRIERS / 2) % SIZE
}

/// Whether a pilot on this carrier is negative, as a TPS carrier is in a frame's first symbol.
pub(super) fn is_negative(carrier: usize) -> bool {
    PILOT_SEQUENCE[carrier]
}

pub(super) fn scattered(symbol: usize) -> impl Iterator<Item = usize> {
    (symbol % CYCLE * PILOT_STEP..CARRIERS).step_by(CYCLE * PILOT_STEP)
}

/// The bins that hold data in this symbol, lowest carrier first.
pub(super) fn data_bins(symbol: usize) -> [u16; DATA_CARRIERS] {
    let mut taken = [false; CARRIERS];
    scattered(symbol).chain(CONTINUAL).chain(TPS).for_each(|carrier| taken[carrier] = true);
    let mut bins = [0; DATA_CARRIERS];
    let free = (0..CARRIERS).filter(|&carrier| !taken[carrier]);
    bins.iter_mut().zip(free).for_each(|(place, carrier)| *place = bin(carrier) as u16);
    bins
}

/// The inner code as the fabric names it.
pub(super) fn inner_code(mode: Mode) -> Code {
    Code { b_first: true, ..mode.code }
}

/// Coded bits in a symbol.
pub(super) fn coded_bits(mode: Mode) -> usize {
    DATA_CARRIERS * mode.modulation.bits()
}

/// Bits in a symbol before the inner code.
pub(super) fn data_bits(mode: Mode) -> usize {
    let period = mode.code.period;
    coded_bits(mode) * usize::from(period) / mode.code.coded_bits(period.into()) as usize
}

/// What the fabric needs to know of a cycle of symbols.
#[derive(Zeroable)]
pub(super) struct Tables {
    pub carriers: Buffer<u8, { CYCLE * SIZE }>,
    order: Buffer<u16, { CYCLE * MAX_SYMBOL_BITS }>,
}

impl Tables {
    pub(super) fn fill(&mut self, mode: Mode) {
        let per_carrier = mode.modulation.bits();
        let per_axis = per_carrier / 2;
        self.carriers.fill(Modulation::Unused as u8);
        let rows = self.carriers.chunks_exact_mut(SIZE);
        for (symbol, (carriers, order)) in
            rows.zip(self.order.chunks_exact_mut(coded_bits(mode))).enumerate()
        {
            let bins = data_bins(symbol);
            for (index, permuted) in PERMUTATION.into_iter().map(usize::from).enumerate() {
                let (word, place) =
                    if symbol % 2 == 0 { (index, permuted) } else { (permuted, index) };
                let bin = usize::from(bins[place]);
                carriers[bin] = mode.modulation as u8;
                // The demultiplexer deals I's bits and then Q's, which is the fabric's order too.
                for bit in 0..per_carrier {
                    let (axis, rank) = (bit / per_axis, bit % per_axis);
                    let source =
                        word / BLOCK * BLOCK + (word + BLOCK_SHIFTS[2 * rank + axis]) % BLOCK;
                    let entry = OrderEntry::new(bin, bit);
                    // A sign bit of 0 is positive here.
                    order[source * per_carrier + bit] =
                        if rank == 0 { entry.inverted() } else { entry }.0;
                }
            }
        }
    }

    pub(super) fn order(&self, mode: Mode) -> &[u8] {
        self.order.bytes(CYCLE * coded_bits(mode))
    }
}
