//! The system-level control registers, which drop every write while they are locked.

use zynq7000_hal::pac::slcr::MmioRegisters;
use zynq7000_hal::slcr::Slcr;

/// Unlocks the registers for the length of `change`.
pub fn modify(change: impl FnOnce(&mut MmioRegisters<'static>)) {
    // SAFETY: the loader has one thread and no interrupts.
    unsafe { Slcr::with(change) }
}
