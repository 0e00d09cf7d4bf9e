//! The numbers of 802.11a: its carriers, its preamble and its interleaver.

use chirpline_protocol::job::{Modulation, OrderEntry, Size};
use chirpline_protocol::wifi::Rate;

use super::scrambler::{PERIOD, PILOTS_INVERTED};
use crate::burst::{Pilots, Preamble};
use crate::fabric::Buffer;
use crate::symbol::{Band, interleave};

pub(super) const SIZE: usize = 64;
pub(super) const PREFIX: usize = 16;
pub(super) const SYMBOL: usize = SIZE + PREFIX;
pub(super) const BAND: Band = Band::new(Size::new(SIZE as u32).unwrap(), 52);
/// Symbols count from SIGNAL.
pub(super) const PILOTS: Pilots<4> = Pilots {
    band: BAND,
    carriers: [-21, -7, 7, 21],
    negative: [false, false, false, true],
    is_inverted: |symbol| PILOTS_INVERTED[symbol % PERIOD],
};
const DATA_CARRIERS: usize = BAND.used() - PILOTS.carriers.len();

/// Columns of the interleaver.
const COLUMNS: usize = 16;
/// The signs of the long symbol, from carrier −26.
const LONG: &[u8; 53] = b"++--++-+-++++++--++-+-++++0+--++-+-+-----++--+-+-++++";
/// The signs of the short symbol, on every fourth carrier from −24.
const SHORT: &[u8; 13] = b"+-+--+0--++++";

pub(super) const PREAMBLE: Preamble = Preamble {
    band: BAND,
    short_negative: |carrier| SHORT[(carrier + 24) as usize / 4] == b'-',
    long_negative: |carrier| LONG[(carrier + 26) as usize] == b'-',
    prefix: PREFIX,
    // The standard allows 0.75 between two stations. Cheap receivers need more.
    largest_offset: 4,
};

/// The bins that hold data, lowest carrier first.
pub(super) const DATA_BINS: [usize; DATA_CARRIERS] = {
    let (mut bins, mut count, mut carrier) = ([0; DATA_CARRIERS], 0, *BAND.span().start());
    while count < DATA_CARRIERS {
        if carrier != 0
            && carrier.abs() != PILOTS.carriers[2]
            && carrier.abs() != PILOTS.carriers[3]
        {
            bins[count] = BAND.bin(carrier);
            count += 1;
        }
        carrier += 1;
    }
    bins
};

/// What the fabric needs to know of the symbols of one constellation.
pub(super) struct Tables {
    carriers: Buffer<u8, SIZE>,
    order: Buffer<u16, { DATA_CARRIERS * Modulation::Qam64.bits() }>,
    pub bits_per_symbol: u16,
}

impl Tables {
    pub(super) fn of(rate: Rate) -> &'static Self {
        static ALL: [Tables; 4] = [
            Tables::new(Modulation::Bpsk),
            Tables::new(Modulation::Qpsk),
            Tables::new(Modulation::Qam16),
            Tables::new(Modulation::Qam64),
        ];
        &ALL[rate.modulation().bits() / 2]
    }

    pub(super) fn carriers(&self) -> &[u8] {
        &self.carriers
    }

    pub(super) fn order(&self) -> &[u8] {
        self.order.bytes(self.bits_per_symbol.into())
    }

    const fn new(modulation: Modulation) -> Self {
        let per_carrier = modulation.bits();
        let bits = DATA_CARRIERS * per_carrier;
        let (mut carriers, mut order, mut coded) = ([0; SIZE], [0; _], 0);
        while coded < bits {
            let (carrier, bit) = interleave(coded, (DATA_CARRIERS, per_carrier), COLUMNS);
            let bin = DATA_BINS[carrier];
            carriers[bin] = modulation as u8;
            order[coded] = OrderEntry::new(bin, bit).0;
            coded += 1;
        }
        Self {
            carriers: Buffer::new(carriers),
            order: Buffer::new(order),
            bits_per_symbol: bits as u16,
        }
    }
}
