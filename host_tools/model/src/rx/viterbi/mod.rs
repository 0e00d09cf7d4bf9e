//! Twin of the Viterbi decoder.
//!
//! A state is the last six input bits, the newest lowest. So the choice of predecessor at a step is
//! the bit that entered six steps before, and decision `t` below belongs to step `t + 6`.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "a vector kernel")]
mod avx2;
mod trellis;

use chirpline_protocol::job::{Code, Decode};

use self::trellis::{MEMORY, Trellis};
use super::depuncturer::{Pair, depuncturer};

/// Bits that one traceback gives.
const BLOCK: usize = 384;
/// Steps beyond its block at which a traceback starts, from state zero.
const DEPTH: usize = 256;
/// Tracebacks that run side by side, since each is one long chain of dependent instructions.
const LANES: usize = 4;
const GROUP: usize = LANES * BLOCK;

/// Decodes `settings.bits` bits into `bytes`, least significant bit first.
pub(super) fn viterbi(code: Code, settings: Decode, soft: &[i8], bytes: &mut [u8]) {
    let bits = settings.bits as usize;
    // Six steps without soft bits carry the best path to state zero. Past `steps` every decision
    // is zero, which holds a traceback in that state.
    let steps = if settings.ends_at_zero { bits } else { bits + MEMORY };
    let mut trellis = Trellis::new(settings.starts_at_zero);
    let mut pairs = [Pair::default(); GROUP];
    let mut first = 0;
    let mut advance = |decisions: &mut [u64]| {
        let until = |end: usize| end.saturating_sub(first).min(decisions.len());
        let (received, live) = (until(bits), until(steps));
        depuncturer(code, soft, first, &mut pairs[..received]);
        pairs[received..live].fill(Pair::default());
        trellis.advance(&pairs[..live], decisions);
        decisions[live..].fill(0);
        first += decisions.len();
    };

    let mut decisions = [0; GROUP + DEPTH];
    advance(&mut decisions[..MEMORY]);
    advance(&mut decisions[GROUP..]);
    for bytes in bytes.chunks_mut(GROUP / 8) {
        decisions.copy_within(GROUP.., 0);
        advance(&mut decisions[DEPTH..]);
        bytes.copy_from_slice(&traceback(&decisions)[..bytes.len()]);
    }
}

fn traceback(decisions: &[u64; GROUP + DEPTH]) -> [u8; GROUP / 8] {
    let mut bytes = [0; GROUP / 8];
    let mut states = [0u64; LANES];
    for byte in (0..(BLOCK + DEPTH) / 8).rev() {
        let mut traced = [0u64; LANES];
        for bit in (0..8).rev() {
            for (lane, (state, traced)) in states.iter_mut().zip(&mut traced).enumerate() {
                let decision = decisions[lane * BLOCK + 8 * byte + bit] >> (*state & 63) & 1;
                *state = *state >> 1 | decision << (MEMORY - 1);
                *traced |= decision << bit;
            }
        }
        if byte < BLOCK / 8 {
            for (lane, traced) in traced.into_iter().enumerate() {
                bytes[lane * BLOCK / 8 + byte] = traced as u8;
            }
        }
    }
    bytes
}
