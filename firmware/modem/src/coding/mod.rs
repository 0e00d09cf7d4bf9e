//! The coding that the processor does for DVB-T and WiMAX. Both send a byte's high bit first.

mod randomiser;
pub(crate) mod reed_solomon;

pub(crate) use randomiser::{PILOT_SEQUENCE, Randomiser};

/// Turns bytes that go high bit first into the fabric's, or back.
pub(crate) fn reverse_bits(bytes: &mut [u8]) {
    bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
}
