//! WiMAX: the downlink of IEEE 802.16-2004's OFDM-256, with one burst in a frame.
//!
//! ```text
//! | prefix, 4 × 64 | prefix, 2 × 128 | FCH | burst … |
//! ```

mod blocks;
mod fch;
mod layout;
mod mac;
mod receive;
#[cfg(test)]
mod tests;
mod transmit;

pub(crate) use receive::Receiver;
pub(crate) use transmit::Transmitter;

/// The check of the FCH and of a MAC header: x⁸ + x² + x + 1.
static HCS: crc::Crc<u8> = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
