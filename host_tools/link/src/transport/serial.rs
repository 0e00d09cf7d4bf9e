//! A UART, or the virtual board's pseudo-terminal.

use std::io::{self, Read, Write};
use std::time::Duration;

use chirpline_protocol::link::{MAX_FRAME, SERIAL_WINDOW};
use serialport::SerialPort;

use super::{Pace, Transport, or_nothing};
use crate::Error;

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u32 = 10;
/// For the USB bridge and the board to react.
const LATENCY: Duration = Duration::from_millis(100);

/// A serial port at 8N1, without flow control.
pub struct Serial {
    port: Box<dyn SerialPort>,
    pace: Pace,
}

impl Serial {
    /// Opens a port for this program alone.
    pub fn open(path: &str, baud: u32) -> Result<Self, Error> {
        let failed = |cause| Error::Open { name: path.into(), cause };
        let window_bits = (SERIAL_WINDOW * MAX_FRAME) as u32 * BITS_PER_BYTE;
        let window_time = Duration::from_secs(window_bits.into())
            .checked_div(baud)
            .ok_or_else(|| failed(io::Error::other("the baud rate is 0")))?;
        let port = open_alone(path, baud).map_err(|error| failed(error.into()))?;
        Ok(Self { port, pace: Pace { window: SERIAL_WINDOW, patience: window_time + LATENCY } })
    }
}

/// Fails if another program has the port, and makes the next such program fail.
#[cfg(unix)]
fn open_alone(path: &str, baud: u32) -> serialport::Result<Box<dyn SerialPort>> {
    let mut port = serialport::new(path, baud).open_native()?;
    // A pseudo-terminal would stay exclusive after this program was killed. The lock does not.
    port.set_exclusive(false)?;
    Ok(Box::new(port))
}

#[cfg(not(unix))]
fn open_alone(path: &str, baud: u32) -> serialport::Result<Box<dyn SerialPort>> {
    serialport::new(path, baud).open()
}

impl Transport for Serial {
    /// A port that takes no more bytes loses the frame, like any other fault of the line.
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.port.set_timeout(self.pace.patience)?;
        or_nothing(self.port.write_all(frame).map(|()| frame.len())).map(drop)
    }

    fn receive(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize> {
        self.port.set_timeout(wait)?;
        match self.port.read(buffer) {
            Ok(0) => Err(io::Error::other("the port was closed")),
            other => or_nothing(other),
        }
    }

    fn pace(&self) -> Pace {
        self.pace
    }
}
