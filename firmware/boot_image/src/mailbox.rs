//! How a debugger talks to the loader when the jumpers say JTAG.
//!
//! The loader sets [`STATE`] to [`READY`] once DDR works. The debugger puts an image at
//! [`STAGING_ADDRESS`](crate::STAGING_ADDRESS) and its size in [`LENGTH`], then a request in
//! [`STATE`], which the loader replaces with [`READY`] or [`FAILED`].

/// The address of the state, in the last words of the on-chip memory that the loader has.
pub const STATE: u32 = 0x0002_FFF8;
/// The address of the image's length in bytes.
pub const LENGTH: u32 = STATE + 4;

/// The loader waits for a request.
pub const READY: u32 = u32::from_be_bytes(*b"REDY");
/// The last request failed; the reason is on the UART.
pub const FAILED: u32 = u32::from_be_bytes(*b"FAIL");

/// Configure the fabric and put the application in its place.
pub const LOAD: u32 = u32::from_be_bytes(*b"LOAD");
/// Start the application that was loaded. This has no answer.
pub const START: u32 = u32::from_be_bytes(*b"STRT");
/// Write the image to the flash chip and read it back.
pub const PROGRAM: u32 = u32::from_be_bytes(*b"PROG");
