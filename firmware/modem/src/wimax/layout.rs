//! The numbers of OFDM-256: its carriers, its preamble and its interleaver.

use chirpline_dsp::Sample;
use chirpline_protocol::Guard;
use chirpline_protocol::job::{OrderEntry, Size};
use chirpline_protocol::wimax::{Rate, SIZE};

use crate::burst::{LongPhase, Pattern, Pilots};
use crate::coding::PILOT_SEQUENCE;
use crate::symbol::{Band, interleave};

pub(super) const BAND: Band = Band::new(Size::new(SIZE as u32).unwrap(), 200);
/// The preamble's second symbol has only even carriers, so it is twice a symbol of this band.
pub(super) const HALF_BAND: Band = Band::new(Size::new(SIZE as u32 / 2).unwrap(), BAND.used() / 2);
pub(super) const PREAMBLE_SYMBOLS: usize = 2;
/// The preamble and the FCH.
pub(super) const HEAD_SYMBOLS: usize = PREAMBLE_SYMBOLS + 1;
const DATA_CARRIERS: usize = BAND.used() - PILOTS.carriers.len();
/// Columns of the interleaver.
const COLUMNS: usize = 12;

/// The quadrants of P_ALL, anticlockwise from 1 + j, on the even carriers from −100.
const QUADRANTS: &[u8; 101] = b"\
    323130022332313002233231300223030201133021202331120\
    01000311323033320021232221331001000311321211102203";

pub(super) const LONG_PHASE: LongPhase = LongPhase::Quarters(quadrant);

/// Symbols count from the FCH.
pub(super) const PILOTS: Pilots<8> = Pilots {
    band: BAND,
    carriers: [-88, -63, -38, -13, 13, 38, 63, 88],
    negative: [false, true, false, true, true, true, false, false],
    is_inverted: |symbol| PILOT_SEQUENCE[PREAMBLE_SYMBOLS + symbol],
};

/// The quadrant of a carrier of the half band.
fn quadrant(carrier: i32) -> u8 {
    QUADRANTS[(carrier - HALF_BAND.span().start()) as usize] - b'0'
}

pub(super) const fn pattern(guard: Guard) -> Pattern {
    let prefix = guard.samples(SIZE);
    Pattern {
        band: HALF_BAND,
        long_phase: LONG_PHASE,
        period: SIZE / 4,
        short_length: prefix + SIZE,
        long_guard: prefix,
        prefix,
        largest_offset: 4,
    }
}

/// Fills the bins of the preamble, whose symbols have twice the power of data at this `level`.
pub(super) fn fill_preamble(level: i16, rows: &mut [Sample]) {
    let even = (2 * i32::from(level).pow(2)).isqrt() as i16;
    rows[..PREAMBLE_SYMBOLS * SIZE].fill(Sample::ZERO);
    for carrier in HALF_BAND.carriers() {
        let (re, im) = [(1, 1), (-1, 1), (-1, -1), (1, -1)][usize::from(quadrant(carrier))];
        let bin = BAND.bin(2 * carrier);
        if carrier % 2 == 0 {
            rows[bin] = Sample::from_bits(2 * level * re, -2 * level * im);
        }
        rows[SIZE + bin] = Sample::from_bits(even * re, even * im);
    }
}

/// The bins that hold data, lowest carrier first.
pub(super) fn data_bins() -> impl Iterator<Item = usize> + Clone {
    let data = BAND.carriers().filter(|carrier| !PILOTS.carriers.contains(carrier));
    data.map(|carrier| BAND.bin(carrier))
}

/// Coded bits in a symbol.
pub(super) const fn coded_bits(rate: Rate) -> usize {
    DATA_CARRIERS * rate.modulation().bits()
}

/// Fills the fabric's tables for one symbol.
pub(super) fn fill_tables(rate: Rate, carriers: &mut [u8], order: &mut [u16]) {
    let (modulation, bins) =
        (rate.modulation(), heapless::Vec::<_, DATA_CARRIERS>::from_iter(data_bins()));
    carriers[..SIZE].fill(0);
    bins.iter().for_each(|&bin| carriers[bin] = modulation as u8);
    for (coded, entry) in order[..coded_bits(rate)].iter_mut().enumerate() {
        let (carrier, bit) = interleave(coded, (DATA_CARRIERS, modulation.bits()), COLUMNS);
        // Each label is the inverse of 802.11's.
        *entry = OrderEntry::new(bins[carrier], bit).inverted().0;
    }
}
