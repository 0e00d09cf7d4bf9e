//! The way from a point to the nearest of a square constellation.

use crate::Vector;

/// Fills `to` with the saturated magnitude of each part of `from`, replaced in turn by its distance
/// from each of `marks`.
#[inline]
pub fn fold(from: &[Vector], marks: [i16; 4], to: &mut [Vector]) {
    let count = from.len().min(to.len());
    if count == 0 {
        return;
    }
    // SAFETY: it reads `marks`, and reads and writes `count` vectors, which both have.
    unsafe {
        kernel!(
            "vld1.16 {{d0}}, [{marks}]",
            "vdup.16 q8, d0[0]",
            "vdup.16 q9, d0[1]",
            "vdup.16 q10, d0[2]",
            "vdup.16 q11, d0[3]",
            "2: vld1.16 {{d0-d3}}, [{from}]!",
            "vqabs.s16 q0, q0",
            "vqabs.s16 q1, q1",
            r".irp mark, q8, q9, q10, q11
              vabd.s16 q0, q0, \mark
              vabd.s16 q1, q1, \mark
              .endr",
            "subs {count}, #1",
            "vst1.16 {{d0-d3}}, [{to}]!",
            "bne 2b",
            from = inout(reg) from.as_ptr() => _,
            to = inout(reg) to.as_mut_ptr() => _,
            count = inout(reg) count => _,
            marks = in(reg) marks.as_ptr(),
        );
    }
}
