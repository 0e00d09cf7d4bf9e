//! IEEE 802.11a, which is also the OFDM of 802.11g, at 20 Msample/s.

mod layout;
mod receive;
mod scrambler;
mod signal;
mod transmit;

pub(crate) use receive::Receiver;
pub(crate) use transmit::Transmitter;

/// The frame check sequence, which 802.16 has too.
pub(crate) static FCS: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
