//! The system watchdog, which restarts the chip when the main loop stops coming round.

use core::sync::atomic::{AtomicU32, Ordering};

use volatile_register::{RW, WO};
use zynq7000_hal::clocks::ArmClocks;

use crate::{load, time};

/// Far longer than the modem computes between two jobs or events.
const PERIOD_SECONDS: u32 = 30;

const BASE: usize = 0xF800_5000;
const MODE_KEY: u32 = 0xABC << 12;
const MODE_ENABLE: u32 = 1 << 0;
const MODE_RESET: u32 = 1 << 1;
/// The lengths of the output pulses, as they are after a reset.
const MODE_PULSES: u32 = 0x1C0;
const CONTROL_KEY: u32 = 0x248 << 14;
const CONTROL_DIVIDE_BY_4096: u32 = 0b11;
const CONTROL_COUNT_SHIFT: u32 = 2;
const MAX_COUNT: u32 = 0xFFF;
/// The prescaler, times the 12 low bits of the counter that cannot be set.
const CLOCKS_PER_COUNT: u64 = 4096 << 12;
const RESTART_KEY: u32 = 0x1999;

#[repr(C)]
struct Registers {
    mode: RW<u32>,
    control: RW<u32>,
    restart: WO<u32>,
}

static HERTZ: AtomicU32 = AtomicU32::new(0);
static FED_AT_SECOND: AtomicU32 = AtomicU32::new(0);

fn registers() -> &'static Registers {
    // SAFETY: the block is always mapped, and all of it is volatile.
    unsafe { &*core::ptr::with_exposed_provenance(BASE) }
}

pub(crate) fn start(clocks: &ArmClocks) {
    HERTZ.store(clocks.cpu_1x_clk().to_raw(), Ordering::Relaxed);
    arm(PERIOD_SECONDS);
}

/// Restarts the chip whenever it goes unfed for a little over `seconds`.
pub fn arm(seconds: u32) {
    let clocks = u64::from(seconds) * u64::from(HERTZ.load(Ordering::Relaxed));
    let count = ((clocks / CLOCKS_PER_COUNT) as u32).min(MAX_COUNT);
    let watchdog = registers();
    // SAFETY: these registers affect no memory.
    unsafe {
        watchdog.control.write(CONTROL_KEY | count << CONTROL_COUNT_SHIFT | CONTROL_DIVIDE_BY_4096);
        watchdog.mode.write(MODE_KEY | MODE_PULSES | MODE_RESET | MODE_ENABLE);
        watchdog.restart.write(RESTART_KEY);
    }
}

/// Shows that the firmware is getting on. It touches the hardware at most once a second.
pub(crate) fn feed() {
    let second = (time::now() / time::SECOND.next_power_of_two()) as u32;
    if FED_AT_SECOND.swap(second, Ordering::Relaxed) != second {
        // SAFETY: as in `arm`.
        load::WAITING.time(|| unsafe { registers().restart.write(RESTART_KEY) });
    }
}
