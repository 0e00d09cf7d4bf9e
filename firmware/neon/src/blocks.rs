//! One sum for each of many short blocks, whose length counts in groups of four vectors.

use crate::Vector;
use crate::sums::add_powers;

type Group = [Vector; 4];

/// Fills `energies` with `Σ |x|²` of each block of `length` groups, saturated.
///
/// # Panics
///
/// If `samples` ends before the last block, or a block is empty.
#[inline]
pub fn block_energies(samples: &[Group], length: usize, energies: &mut [u32]) {
    assert!(length > 0 && length.saturating_mul(energies.len()) <= samples.len());
    if energies.is_empty() {
        return;
    }
    // SAFETY: it reads the blocks, which are there, and writes `energies`.
    unsafe {
        kernel!(
            "2: vmov.i32 q15, #0",
            "mov {left}, {length}",
            "3: .rept 4",
            "vld2.16 {{d0-d3}}, [{samples}]!",
            add_powers!(),
            ".endr",
            "subs {left}, #1",
            "bne 3b",
            "vadd.i64 d30, d30, d31",
            "vqmovn.u64 d0, q15",
            "vst1.32 {{d0[0]}}, [{energies}]!",
            "subs {count}, #1",
            "bne 2b",
            samples = inout(reg) samples.as_ptr() => _,
            length = in(reg) length,
            left = out(reg) _,
            energies = inout(reg) energies.as_mut_ptr() => _,
            count = inout(reg) energies.len() => _,
        );
    }
}

/// Fills `sums` with `Σ a · conj(b)`, modulo 2³², of blocks of `length` groups that begin `stride`
/// groups apart.
///
/// # Panics
///
/// If either ends before the last block, or a block is empty or longer than the stride.
#[inline]
pub fn block_correlations(
    [a, b]: [&[Group]; 2],
    (length, stride): (usize, usize),
    sums: &mut [[i32; 2]],
) {
    let Some(last) = sums.len().checked_sub(1) else { return };
    let end = last.saturating_mul(stride).saturating_add(length);
    assert!((1..=stride).contains(&length) && end <= a.len().min(b.len()));
    // SAFETY: it reads the blocks, which are there, and writes `sums`.
    unsafe {
        kernel!(
            "2: vmov.i32 q14, #0",
            "vmov.i32 q15, #0",
            "mov {left}, {length}",
            "3: .rept 4",
            "vld2.16 {{d0-d3}}, [{a}]!",
            "vld2.16 {{d4-d7}}, [{b}]!",
            "vmlal.s16 q14, d0, d4",
            "vmlal.s16 q14, d1, d5",
            "vmlal.s16 q14, d2, d6",
            "vmlal.s16 q14, d3, d7",
            "vmlal.s16 q15, d2, d4",
            "vmlal.s16 q15, d3, d5",
            "vmlsl.s16 q15, d0, d6",
            "vmlsl.s16 q15, d1, d7",
            ".endr",
            "subs {left}, #1",
            "bne 3b",
            "vadd.i32 d0, d28, d29",
            "vadd.i32 d1, d30, d31",
            "add {a}, {gap}",
            "vpadd.i32 d0, d0, d1",
            "add {b}, {gap}",
            "vst1.32 {{d0}}, [{sums}]!",
            "subs {count}, #1",
            "bne 2b",
            a = inout(reg) a.as_ptr() => _,
            b = inout(reg) b.as_ptr() => _,
            length = in(reg) length,
            gap = in(reg) (stride - length).wrapping_mul(size_of::<Group>()),
            left = out(reg) _,
            sums = inout(reg) sums.as_mut_ptr() => _,
            count = inout(reg) sums.len() => _,
        );
    }
}
