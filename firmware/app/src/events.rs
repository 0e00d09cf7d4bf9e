//! A line of the log for each of the modem's events.

use chirpline_modem::Event;

use crate::log::shortened;

/// Logs an event.
pub fn log(event: Event) {
    match event {
        Event::JobDone { size, symbols, report } => defmt::debug!(
            "job done: {=u32} symbols of {=u32}, {=u64} cycles, {=u64} overflows",
            symbols,
            size,
            report.cycles.unwrap_or(0),
            report.overflows,
        ),
        Event::FrameSent { bytes, samples } => {
            defmt::info!("sent a frame of {=u32} bytes in {=u32} samples", bytes, samples);
        }
        Event::FrameReceived { start, bytes, ok } => defmt::info!(
            "received a frame of {=u32} bytes at sample {=i64}: {=str}",
            bytes,
            start,
            if ok { "good" } else { "bad" },
        ),
        Event::Refused(refusal) => defmt::warn!("refused: {=str}", shortened(&refusal)),
    }
}
