//! What the CPU's time goes on, in ticks of the global timer, which runs at half its clock.

use core::sync::atomic::{AtomicU32, Ordering};

use crate::time;

/// The time for which the CPU has waited: asleep, or for a write to cross a slow bus.
pub static WAITING: Stopwatch = Stopwatch(AtomicU32::new(0));
/// The time that it has spent in the ports' interrupts.
pub static IN_PORTS: Stopwatch = Stopwatch(AtomicU32::new(0));

/// Adds up ticks. It wraps.
pub struct Stopwatch(AtomicU32);

impl Stopwatch {
    /// Times `work`, with interrupts masked.
    pub fn time(&self, work: impl FnOnce()) {
        critical_section::with(|_| {
            let before = time::ticks();
            work();
            let total = self.total().wrapping_add(time::ticks().wrapping_sub(before));
            self.0.store(total, Ordering::Relaxed);
        });
    }

    fn total(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }
}

/// Logs what each piece of a stream costs.
#[derive(Default)]
pub struct Meter {
    /// The ticks awake at the end of the last piece.
    last: u32,
}

impl Meter {
    /// Begins a piece of this many `bytes`, which lasts as long as the result.
    pub fn piece(&mut self, bytes: u32) -> Piece<'_> {
        Piece { meter: self, bytes, began: totals().1 }
    }
}

pub struct Piece<'a> {
    meter: &'a mut Meter,
    bytes: u32,
    began: u32,
}

impl Drop for Piece<'_> {
    /// All else that the CPU has done since the last piece counts as the link's.
    fn drop(&mut self) {
        let (awake, ended) = totals();
        let working = ended.wrapping_sub(self.began);
        let link = awake
            .wrapping_sub(core::mem::replace(&mut self.meter.last, awake))
            .wrapping_sub(working);
        defmt::debug!(
            "fed {=u32} bytes: {=u32} ticks at work, {=u32} on the link",
            self.bytes,
            working,
            link
        );
    }
}

/// The ticks awake, and those of them outside the ports' interrupts.
fn totals() -> (u32, u32) {
    critical_section::with(|_| {
        let awake = time::ticks().wrapping_sub(WAITING.total());
        (awake, awake.wrapping_sub(IN_PORTS.total()))
    })
}
