//! Twin of the depuncturer.

use chirpline_protocol::job::Code;

/// The soft bits of one step of the trellis: A, then B.
pub(super) type Pair = [i16; 2];

/// Fills `pairs` for the steps from `first` on. A punctured bit becomes zero.
pub(super) fn depuncturer(code: Code, soft: &[i8], first: usize, pairs: &mut [Pair]) {
    let period = usize::from(code.period);
    let stride = code.coded_bits(period as u64) as usize;
    // Steps a period apart keep the same bits, so each pass runs without a branch.
    for offset in 0..period.min(pairs.len()) {
        let step = first + offset;
        let kept = |mask: u8| mask >> (step % period) & 1 != 0;
        let soft = &soft[code.coded_bits(step as u64) as usize..];
        let steps = (&mut pairs[offset..], period, stride);
        match (kept(code.keep_a), kept(code.keep_b), code.b_first) {
            (true, true, false) => fill(steps, soft, |[a, b]| pair(a, b)),
            (true, true, true) => fill(steps, soft, |[b, a]| pair(a, b)),
            (true, false, _) => fill(steps, soft, |[a]| pair(a, 0)),
            (false, ..) => fill(steps, soft, |[b]| pair(0, b)),
        }
    }
}

/// Fills every `period`th pair from the `KEPT` soft bits at every `stride`th place.
#[inline(always)]
fn fill<const KEPT: usize>(
    (pairs, period, stride): (&mut [Pair], usize, usize),
    soft: &[i8],
    make: impl Fn([i8; KEPT]) -> Pair,
) {
    let (sources, mut to, mut from) = (soft.len().saturating_sub(KEPT - 1), 0, 0);
    while to < pairs.len() && from < sources {
        pairs[to] = make(std::array::from_fn(|bit| soft[from + bit]));
        (to, from) = (to + period, from + stride);
    }
}

fn pair(a: i8, b: i8) -> Pair {
    [a.into(), b.into()]
}
