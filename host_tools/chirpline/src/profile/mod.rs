//! The profiles as a user describes them, checked and turned into a board's settings.

mod lte;
mod native;
mod wifi;

pub use lte::Lte;
pub use native::Native;
pub use wifi::Wifi;

use crate::protocol::{Receiver, Transmitter};

/// The sample rate in hertz that a receiver's standard sets, if it sets one.
pub fn received_rate(receiver: &Receiver) -> Option<f64> {
    match receiver {
        Receiver::Wifi => Some(Wifi::SAMPLE_RATE),
        Receiver::Lte(lte) => Some(Lte::sample_rate(lte.bandwidth())),
        Receiver::Native(_) => None,
    }
}

/// The sample rate in hertz that a transmitter's standard sets, if it sets one.
pub fn sent_rate(transmitter: &Transmitter) -> Option<f64> {
    match transmitter {
        Transmitter::Wifi(_) => Some(Wifi::SAMPLE_RATE),
        Transmitter::Lte(lte) => Some(Lte::sample_rate(lte.bandwidth)),
        Transmitter::Native(_) => None,
    }
}

/// The size of a receiver's transform, which sets its carrier spacing.
pub fn received_size(receiver: &Receiver) -> usize {
    match receiver {
        Receiver::Wifi => Wifi::SIZE,
        Receiver::Lte(lte) => lte.bandwidth().size().get(),
        Receiver::Native(native) => native.numerology.size.get(),
    }
}
