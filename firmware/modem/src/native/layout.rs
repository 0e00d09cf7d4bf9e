//! Where everything lies in a frame.

use chirpline_protocol::Refusal;
use chirpline_protocol::job::{Chirps, Size};
use chirpline_protocol::native::{Format, Numerology};

use super::field::Field;
use super::sequences::{self, LONG, SHORT, TRAINING};
use crate::burst::Preamble;
use crate::stream::MAX_FRAME_SAMPLES;
use crate::symbol::Band;

/// The most data symbols between two training symbols.
const LONGEST_SEGMENT: usize = 15;
/// The largest frequency offset, in the payload's carrier spacings.
const LARGEST_OFFSET: usize = 8;
pub(super) const CRC_BYTES: usize = 4;
/// Zero bits that bring the encoder home.
pub(super) const TAIL_BITS: usize = 6;

/// What follows from the size and the prefix alone.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub numerology: Numerology,
    pub preamble: Preamble,
}

impl Layout {
    pub(super) fn new(numerology: Numerology) -> Result<Self, Refusal> {
        let (size, prefix) = (numerology.size.get(), usize::from(numerology.prefix));
        let outer = numerology.preamble_size();
        let mut preamble = Preamble {
            band: Band::new(outer, outer.get() * 13 / 16),
            short_negative: |carrier| sequences::is_negative(SHORT, carrier),
            long_negative: |carrier| sequences::is_negative(LONG, carrier),
            prefix,
            largest_offset: LARGEST_OFFSET * outer.get() / size,
        };
        if numerology.real {
            preamble.short_negative = |carrier| sequences::is_negative(SHORT, carrier.abs());
            preamble.long_negative = |carrier| sequences::is_negative(LONG, carrier.abs());
        }
        (prefix <= size).then_some(Self { numerology, preamble }).ok_or(Refusal::InvalidSettings)
    }

    pub(super) fn size(&self) -> Size {
        self.numerology.size
    }

    pub(super) fn prefix(&self) -> usize {
        self.numerology.prefix.into()
    }

    /// Samples in a training or data symbol.
    pub(super) fn symbol(&self) -> usize {
        self.size().get() + self.prefix()
    }

    /// Samples in a symbol of the header or the loading table.
    pub(super) fn field_symbol(&self) -> usize {
        self.preamble.size() + self.prefix()
    }

    /// How many of a band's carriers say something of their own: the highest so many.
    pub(super) fn independent(&self, band: Band) -> usize {
        band.used() >> u32::from(self.numerology.real)
    }

    /// The carriers or chirps that hold data.
    pub(super) fn data_band(&self, format: &Format) -> Band {
        Band::new(self.size(), format.used.into())
    }

    /// The carriers of the training symbols. Every chirp covers all of them.
    pub(super) fn training_band(&self, format: &Format) -> Band {
        match format.chirps {
            Chirps::NONE => self.data_band(format),
            _ => Band::new(self.size(), self.size().get()),
        }
    }

    /// The measures of a frame of `length` bytes, if it is possible and not too long.
    pub(super) fn plan(
        &self,
        format: &Format,
        bits_per_symbol: usize,
        length: usize,
    ) -> Option<Plan> {
        let (code, real) = (format.code.code(), self.numerology.real);
        let has_twins =
            format.used.is_multiple_of(2) && usize::from(format.used) < self.size().get();
        (!real || has_twins && format.chirps == Chirps::NONE).then_some(())?;
        let bits = 8 * (length + CRC_BYTES) + code.map_or(0, |_| TAIL_BITS);
        let coded = code.map_or(bits, |code| code.coded_bits(bits as u64) as usize);
        let needed = (bits_per_symbol > 0).then(|| coded.div_ceil(bits_per_symbol))?;
        let segments = needed.div_ceil(LONGEST_SEGMENT);
        let last_field = Field::loading(self, format).unwrap_or(Field::header(self));
        let mut plan = Plan {
            bits,
            segments,
            segment: needed.div_ceil(segments),
            start: last_field.end(self),
            samples: 0,
            real,
        };
        plan.samples = plan.start + plan.symbols() * self.symbol();
        // The transmitter needs room for one more symbol, in which the window runs out.
        (plan.samples + self.symbol() <= MAX_FRAME_SAMPLES).then_some(plan)
    }
}

/// The measures of one frame's payload.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    /// Bits that the decoder gives: the payload, its CRC and the tail.
    pub bits: usize,
    /// Runs of data symbols, each with a training symbol on both sides.
    pub segments: usize,
    /// Data symbols in each of them.
    pub segment: usize,
    /// Samples before the first training symbol.
    pub start: usize,
    /// Samples in the whole frame.
    pub samples: usize,
    real: bool,
}

impl Plan {
    /// Whether a carrier of the `index`th training symbol is negative.
    pub(super) fn training_negative(&self, index: usize, carrier: i32) -> bool {
        let twin = if self.real { carrier.abs() } else { carrier };
        sequences::is_negative(TRAINING + index as u32, twin)
    }

    pub(super) fn data_symbols(&self) -> usize {
        self.segments * self.segment
    }

    pub(super) fn trainings(&self) -> usize {
        self.segments + 1
    }

    /// Symbols from one training symbol to the next.
    pub(super) fn period(&self) -> usize {
        self.segment + 1
    }

    pub(super) fn symbols(&self) -> usize {
        self.data_symbols() + self.trainings()
    }

    /// The training symbols' places among the payload's symbols.
    pub(super) fn training_places(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..self.symbols()).step_by(self.period())
    }

    /// The data symbols' places among the payload's symbols.
    pub(super) fn data_places(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let segment = self.segment;
        self.training_places()
            .take(self.segments)
            .flat_map(move |training| training + 1..=training + segment)
    }
}
