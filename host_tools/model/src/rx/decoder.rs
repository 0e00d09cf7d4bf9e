//! Twin of the stage that decides bits.

use chirpline_protocol::job::Decode;

use super::hard_decision::hard_decision;
use super::viterbi::viterbi;

/// Decides a whole job's bits from its de-interleaved soft bits, and drops those left over.
///
/// # Panics
///
/// If `soft` is too short for `settings.bits`, or `bytes` is shorter than `bits.div_ceil(8)`.
pub fn decoder(settings: Decode, soft: &[i8], bytes: &mut [u8]) {
    let bits = settings.bits as usize;
    let bytes = &mut bytes[..bits.div_ceil(8)];
    match settings.code {
        Some(code) => viterbi(code, settings, soft, bytes),
        None => hard_decision(&soft[..bits], bytes),
    }
}
