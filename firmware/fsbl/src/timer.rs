//! Time-outs and delays, from the global timer.

use zynq7000_hal::gtc::GlobalTimerCounter;

use crate::clocks;
use crate::failure::Failure;

/// The longest of the waits is for a whole bitstream, which takes about 30 ms.
const PATIENCE_MS: u32 = 2000;

fn timer() -> GlobalTimerCounter {
    // SAFETY: after `start`, the timer is only read.
    unsafe { GlobalTimerCounter::steal_fixed(Some(clocks::TIMER)) }
}

pub fn start() {
    timer().enable();
}

/// Polls until `done`, or gives up with the name of what did not happen.
pub fn wait_for(what: &'static str, done: impl FnMut() -> bool) -> Result<(), Failure> {
    if within_ms(PATIENCE_MS, done) { Ok(()) } else { Err(Failure::Timeout(what)) }
}

pub fn sleep_ms(milliseconds: u32) {
    within_ms(milliseconds, || false);
}

fn within_ms(milliseconds: u32, mut done: impl FnMut() -> bool) -> bool {
    let ticks = u64::from(milliseconds) * u64::from(clocks::TIMER.to_kHz());
    let start = timer().read_timer();
    loop {
        let late = timer().read_timer().wrapping_sub(start) > ticks;
        match done() {
            false if !late => {}
            outcome => return outcome,
        }
    }
}
