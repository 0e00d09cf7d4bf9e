//! What can go wrong.

use std::io;
use std::path::PathBuf;

/// Why a virtual board did not start, or stopped.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("cannot boot {}: {cause}", path.display())]
    Elf { path: PathBuf, cause: io::Error },
    #[error("cannot use UDP port {port}: {cause}")]
    Port { port: u16, cause: io::Error },
    #[error("QEMU stopped: {0}")]
    QemuStopped(String),
    #[error("QEMU gave an unexpected answer: {0}")]
    Unexpected(String),
    #[error("the firmware touched {0:#010x} with no bitstream loaded, which hangs a real chip")]
    NoBitstream(u32),
    #[error("the instruction {word:#010x} at {pc:#010x} touches a register, but not as one word")]
    Instruction { word: u32, pc: u32 },
    #[error(transparent)]
    Fabric(#[from] chirpline_verilated::Error),
    #[error("the virtual board failed: {0}")]
    Io(#[from] io::Error),
}

impl From<rustix::io::Errno> for Error {
    fn from(errno: rustix::io::Errno) -> Self {
        Self::Io(errno.into())
    }
}
