//! The pseudo-terminal that stands for the USB serial port.

use std::os::fd::OwnedFd;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, OutputModes, tcgetattr, tcsetattr};

use crate::Error;

pub struct Terminal {
    path: String,
    /// Held open, so that what the board sends waits for the first host, and hosts may come and go.
    _port: OwnedFd,
}

impl Terminal {
    /// Returns the terminal, and the board's end of it.
    pub fn open() -> Result<(Self, OwnedFd), Error> {
        let uart = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        grantpt(&uart)?;
        unlockpt(&uart)?;
        let path = ptsname(&uart, [])?.to_string_lossy().into_owned();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let port = rustix::fs::open(&path, flags, Mode::empty())?;

        let mut settings = tcgetattr(&port)?;
        settings.make_raw();
        // QEMU turns output processing back on, so leave it nothing to do.
        settings.output_modes = OutputModes::empty();
        tcsetattr(&port, OptionalActions::Now, &settings)?;
        Ok((Self { path, _port: port }, uart))
    }

    pub fn path(&self) -> &str {
        &self.path
    }
}
