//! Twin of the convolutional encoder and its puncturing.

use chirpline_protocol::job::Code;
use multiversion::multiversion;

/// The inputs that make output A, 133 octal. Bit `d` is the input of `d` steps ago.
pub(crate) const TAPS_A: u8 = 0b110_1101;
/// The inputs that make output B, 171 octal.
pub(crate) const TAPS_B: u8 = 0b100_1111;

/// Fills `coded` with a job's first coded bits, one to a byte. Without a code they are the bits of
/// `input`, least significant first. Zero bits follow the end of `input`.
pub fn encoder(code: Option<Code>, input: &[u8], coded: &mut [u8]) {
    let mut bytes = input.iter().copied();
    match code {
        Some(code) => encode(code, || bytes.next().unwrap_or(0), coded),
        None => unpack_all(input, coded),
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn unpack_all(input: &[u8], coded: &mut [u8]) {
    let (whole, rest) = coded.as_chunks_mut::<8>();
    let (given, beyond) = whole.split_at_mut(input.len().min(whole.len()));
    for (bits, &byte) in given.iter_mut().zip(input) {
        *bits = unpack(byte);
    }
    beyond.fill([0; 8]);
    rest.copy_from_slice(&unpack(input.get(whole.len()).copied().unwrap_or(0))[..rest.len()]);
}

/// Takes a byte a turn: both outputs for eight steps come from a few shifts.
fn encode(code: Code, mut next: impl FnMut() -> u8, mut coded: &mut [u8]) {
    let turns: [Turn; 8] = std::array::from_fn(|turn| Turn::new(code, 8 * turn));
    let mut history = 0u16;
    // After `period` bytes the pattern is back at its start.
    for turn in turns[..code.period.into()].iter().cycle() {
        history = history >> 8 | u16::from(next()) << 8;
        let outputs = [TAPS_A, TAPS_B].map(|taps| {
            let delays = (0..7).filter(|delay| taps >> delay & 1 != 0);
            unpack((delays.fold(0, |sum, delay| sum ^ history << delay) >> 8) as u8)
        });
        let bits = turn.sources.map(|source| outputs.as_flattened()[usize::from(source) % 16]);
        let Some(room) = coded.first_chunk_mut() else {
            let count = turn.kept.min(coded.len());
            coded[..count].copy_from_slice(&bits[..count]);
            coded = &mut coded[count..];
            if coded.is_empty() {
                return;
            }
            continue;
        };
        *room = bits;
        coded = &mut coded[turn.kept..];
    }
}

/// Which outputs of eight steps survive, in order: 0 to 7 are A's and 8 to 15 are B's.
struct Turn {
    sources: [u8; 16],
    kept: usize,
}

impl Turn {
    fn new(code: Code, first_step: usize) -> Self {
        let mut turn = Self { sources: [0; 16], kept: 0 };
        for step in 0..8 {
            let phase = (first_step + usize::from(step)) % usize::from(code.period);
            let (a, b) = ((code.keep_a, step), (code.keep_b, step + 8));
            for (mask, source) in if code.b_first { [b, a] } else { [a, b] } {
                if mask >> phase & 1 != 0 {
                    turn.sources[turn.kept] = source;
                    turn.kept += 1;
                }
            }
        }
        turn
    }
}

#[inline(always)]
fn unpack(byte: u8) -> [u8; 8] {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    /// Bit `i` of byte `i`.
    const DIAGONAL: u64 = 0x8040_2010_0804_0201;
    let isolated = (u64::from(byte) * LOW_BITS) & DIAGONAL;
    ((isolated + 0x7F * LOW_BITS) >> 7 & LOW_BITS).to_le_bytes()
}
