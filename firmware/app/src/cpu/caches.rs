//! The L1 data cache and the L2, as DMA needs them.

use core::ops::Range;

use aarch32_cpu::asm::dsb;
use zynq7000_hal::cache::{clean_data_cache_range, invalidate_data_cache_range};
use zynq7000_hal::pac::l2_cache::{CacheSync, Registers};

/// Both levels.
pub struct DataCaches;

impl chirpline_dma::Caches for DataCaches {
    fn clean(&self, lines: Range<usize>) {
        clean_data_cache_range(lines.start as u32, lines.len()).expect("whole lines");
        drain_l2();
    }

    fn invalidate(&self, lines: Range<usize>) {
        invalidate_data_cache_range(lines.start as u32, lines.len()).expect("whole lines");
        drain_l2();
    }
}

/// The HAL only reads the sync register, but it is a write that empties the L2's buffers.
fn drain_l2() {
    // SAFETY: a sync changes no data, and may interleave with any other maintenance.
    unsafe { Registers::new_mmio_fixed() }.write_cache_sync(CacheSync::new_with_raw_value(0));
    dsb();
}
