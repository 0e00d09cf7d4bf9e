//! Settings of the stages between bits and constellation points.

use serde::{Deserialize, Serialize};

use super::RandomBits;

/// The RMS amplitude of a constellation at the demapper, in LSB: an eighth of full scale, which
/// leaves room for the transforms behind the equaliser.
pub const UNIT: i16 = 4096;

/// The largest soft bit. A positive one says 1, a negative one 0, and zero says nothing.
pub const SOFT_MAX: i8 = 31;

/// A carrier's constellation. As a byte, it is the number of bits that the carrier holds, and any
/// other byte counts as [`Modulation::Unused`].
///
/// Square constellations are those of 802.11: the first half of the bits gives I and the second Q,
/// each Gray-coded from all zeros at the most negative level, sign bit first. BPSK lies on I. 8PSK
/// has point `m` at `m`/8 of a turn, labelled with the Gray code of `m`, high bit first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[repr(u8)]
#[allow(missing_docs, reason = "the names are the field's own")]
pub enum Modulation {
    /// No bits: a pilot or a guard carrier.
    Unused = 0,
    Bpsk = 1,
    Qpsk = 2,
    Psk8 = 3,
    Qam16 = 4,
    Qam64 = 6,
    Qam256 = 8,
}

impl Modulation {
    /// The constellations that carry bits, sparsest first.
    pub const ALL: [Self; 6] =
        [Self::Bpsk, Self::Qpsk, Self::Psk8, Self::Qam16, Self::Qam64, Self::Qam256];

    /// Bits on one carrier.
    pub const fn bits(self) -> usize {
        self as usize
    }

    /// The constellation that a byte of the `carriers` buffer names.
    pub fn from_byte(byte: u8) -> Self {
        Self::ALL.into_iter().find(|&known| known as u8 == byte).unwrap_or(Self::Unused)
    }
}

/// How points are labelled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Labels {
    /// Neighbours differ in one bit.
    #[default]
    Gray,
    /// QPSK is labelled 0, 1, 2, 3 round the circle from the first quadrant, high bit first. Other
    /// constellations stay Gray.
    Binary,
}

/// Where one coded bit sits in its symbol: a little-endian half-word of the `order` buffer.
///
/// Bits 2:0 are the bit within the carrier and bits 14:3 the carrier, which must lie below the
/// size. Bit 15 inverts the bit, which turns one standard's labels into another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OrderEntry(pub u16);

impl OrderEntry {
    /// Bit `bit` of carrier `carrier`.
    pub const fn new(carrier: usize, bit: usize) -> Self {
        Self((carrier << 3 | bit) as u16)
    }

    /// The same place, with the bit inverted.
    pub const fn inverted(self) -> Self {
        Self(self.0 ^ 0x8000)
    }

    /// The carrier, from bin 0.
    pub const fn carrier(self) -> usize {
        (self.0 as usize >> 3) & 0xFFF
    }

    /// The bit within the carrier.
    pub const fn bit(self) -> usize {
        self.0 as usize & 7
    }

    /// Whether the bit is inverted.
    pub const fn is_inverted(self) -> bool {
        self.0 & 0x8000 != 0
    }
}

/// The K = 7 convolutional code with outputs A (133 octal) and B (171), punctured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    /// Input bits in the puncturing pattern, 1 to 8.
    pub period: u8,
    /// Bit `i` keeps A of the pattern's input bit `i`.
    pub keep_a: u8,
    /// Bit `i` keeps B. Each input bit keeps A, B or both.
    pub keep_b: u8,
    /// Where both are kept B goes first, as in DVB-T and WiMAX.
    pub b_first: bool,
}

impl Code {
    /// Rate 1/2: nothing punctured.
    pub const HALF: Self = Self::punctured(1, 0b1, 0b1);
    /// Rate 2/3, as in 802.11.
    pub const TWO_THIRDS: Self = Self::punctured(2, 0b11, 0b01);
    /// Rate 3/4, as in 802.11.
    pub const THREE_QUARTERS: Self = Self::punctured(3, 0b011, 0b101);
    /// Rate 5/6, as in 802.11.
    pub const FIVE_SIXTHS: Self = Self::punctured(5, 0b01011, 0b10101);
    /// Rate 7/8, with DVB-T's pattern.
    pub const SEVEN_EIGHTHS: Self = Self::punctured(7, 0b0101111, 0b1010001);

    const fn punctured(period: u8, keep_a: u8, keep_b: u8) -> Self {
        Self { period, keep_a, keep_b, b_first: false }
    }

    /// How many coded bits the first `bits` input bits become.
    pub const fn coded_bits(self, bits: u64) -> u64 {
        let period = self.period as u64;
        bits / period * self.kept(period) + self.kept(bits % period)
    }

    const fn kept(self, bits: u64) -> u64 {
        let mask = ((1u16 << bits) - 1) as u8;
        ((self.keep_a & mask).count_ones() + (self.keep_b & mask).count_ones()) as u64
    }
}

/// Encodes, interleaves and maps.
///
/// Each symbol takes the next `bits_per_symbol` coded bits and puts each where the next `order`
/// entry says. A place that no entry names holds 0. An unused carrier takes its sample of `rows`,
/// or zero if that buffer is empty. Zero bits follow the end of `input`. A place that several
/// entries name holds the OR of their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Map {
    /// Takes the bits from the generator instead of `input`.
    pub random: Option<RandomBits>,
    /// The code, which starts in the zero state, or none.
    pub code: Option<Code>,
    /// Coded bits in a symbol, 1 to eight times the size.
    pub bits_per_symbol: u16,
    /// How points are labelled.
    pub labels: Labels,
    /// The constellations' RMS amplitude in LSB, below 2^15.
    pub level: u16,
}

/// Turns points of RMS amplitude [`UNIT`] into soft bits.
///
/// A soft bit is the max-log ratio `(d₀² − d₁²) · weight / 4`, with the distances to the nearest
/// points that hold a 0 and a 1 in units of [`UNIT`], or its usual piecewise-linear stand-in. The
/// weight is the symbol's [`Correction::weight`](super::Correction::weight). Straight behind the
/// equaliser, it is also multiplied by the carrier's `|H|²`, with `H` in units of [`UNIT`].
///
/// The result is rounded and limited to [`SOFT_MAX`]. Off a boundary it is never smaller than 1, so
/// uncoded decisions do not depend on the weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demap {
    /// How points are labelled.
    pub labels: Labels,
}

/// Picks each symbol's soft bits by the next entries of `order`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deinterleave {
    /// Coded bits in a symbol, 1 to eight times the size.
    pub bits_per_symbol: u16,
}

/// Decides the bits. Soft bits beyond those that it needs are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decode {
    /// The code for the Viterbi decoder. Without one, a positive soft bit is a 1.
    pub code: Option<Code>,
    /// How many bits to give.
    pub bits: u32,
    /// The encoder started in the zero state.
    pub starts_at_zero: bool,
    /// The last six bits are zeros.
    pub ends_at_zero: bool,
}
