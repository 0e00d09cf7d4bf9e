//! The L1 data cache and the L2, as DMA needs them.
//!
//! The HAL's functions for a range take twice the instructions for each line, and only read the L2's
//! sync register, where it is a write that empties its buffers.

use core::ops::Range;

use aarch32_cpu::asm::dsb;
use aarch32_cpu::cache::{clean_data_cache_line_to_poc, invalidate_data_cache_line_to_poc};
use chirpline_modem::fabric::LINE_BYTES;
use zynq7000_hal::pac::l2_cache::{CacheSync, MmioRegisters, Registers};

/// Lines in one turn of a loop.
const UNROLLED: usize = 8;

/// Both levels.
pub struct DataCaches;

impl chirpline_dma::Caches for DataCaches {
    /// From the inside out, so that what L1 gives up goes on through L2.
    fn clean(&self, lines: Range<usize>) {
        if lines.is_empty() {
            return;
        }
        dsb();
        each_line(&lines, clean_data_cache_line_to_poc);
        dsb();
        each_line(&lines, |line| l2().write_clean_by_pa(line));
        drain_l2();
    }

    /// From the outside in, so that L1 cannot fetch a stale line from L2 again.
    fn invalidate(&self, lines: Range<usize>) {
        dsb();
        each_line(&lines, |line| l2().write_invalidate_by_pa(line));
        drain_l2();
        each_line(&lines, invalidate_data_cache_line_to_poc);
        dsb();
    }
}

#[inline(always)]
fn each_line(lines: &Range<usize>, operation: impl Fn(u32)) {
    let mut line = lines.start;
    while lines.end - line >= UNROLLED * LINE_BYTES {
        for _ in 0..UNROLLED {
            operation(line as u32);
            line += LINE_BYTES;
        }
    }
    (line..lines.end).step_by(LINE_BYTES).for_each(|line| operation(line as u32));
}

fn l2() -> MmioRegisters<'static> {
    // SAFETY: an operation on a line or a sync is one write, and may interleave with any other.
    unsafe { Registers::new_mmio_fixed() }
}

fn drain_l2() {
    l2().write_cache_sync(CacheSync::new_with_raw_value(0));
    while l2().read_cache_sync().busy() {}
    dsb();
}
