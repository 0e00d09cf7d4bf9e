//! The sequence of x⁷ + x⁴ + 1, which scrambles the data and gives the pilots their polarity.

/// Bits before the sequence repeats.
pub(super) const PERIOD: usize = 127;

/// One step of the register, whose stage 7 is bit 6. The new bit 0 is the output.
pub(super) const fn advance(state: u8) -> u8 {
    (state << 1 | (state >> 6 ^ state >> 3) & 1) & 0x7F
}

/// The next eight outputs, the first in bit 0.
pub(super) const fn first_byte(mut state: u8) -> u8 {
    let (mut byte, mut bit) = (0, 0);
    while bit < u8::BITS {
        state = advance(state);
        byte |= (state & 1) << bit;
        bit += 1;
    }
    byte
}

/// The byte of the sequence that follows each byte. Its last seven bits are the register.
static NEXT_BYTE: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        table[byte] = first_byte((byte as u8).reverse_bits() & 0x7F);
        byte += 1;
    }
    table
};

/// Adds the sequence to `bytes`, given its first seven bits. That scrambles and descrambles.
pub(super) fn apply(bytes: &mut [u8], start: u8) {
    let mut mask = start & 0x7F | (start ^ start >> 3) << 7;
    for byte in bytes {
        *byte ^= mask;
        mask = NEXT_BYTE[usize::from(mask)];
    }
}

/// Whether the pilots are inverted in each symbol, counted from SIGNAL.
pub(super) static PILOTS_INVERTED: [bool; PERIOD] = {
    let (mut inverted, mut state, mut symbol) = ([false; PERIOD], 0x7F, 0);
    while symbol < PERIOD {
        state = advance(state);
        inverted[symbol] = state & 1 == 1;
        symbol += 1;
    }
    inverted
};
