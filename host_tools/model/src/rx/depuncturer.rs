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
        let steps = pairs[offset..].chunks_mut(period).zip(soft.chunks(stride));
        match (kept(code.keep_a), kept(code.keep_b), code.b_first) {
            (true, true, false) => steps.for_each(|(to, from)| to[0] = pair(from[0], from[1])),
            (true, true, true) => steps.for_each(|(to, from)| to[0] = pair(from[1], from[0])),
            (true, false, _) => steps.for_each(|(to, from)| to[0] = pair(from[0], 0)),
            (false, ..) => steps.for_each(|(to, from)| to[0] = pair(0, from[0])),
        }
    }
}

fn pair(a: i8, b: i8) -> Pair {
    [a.into(), b.into()]
}
