//! What can go wrong between a host and a board.

use std::io;
use std::time::Duration;

use chirpline_protocol::{Refusal, VERSION};

/// Why an operation gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The port or address could not be opened.
    #[error("cannot open {name}: {cause}")]
    Open {
        /// The port or address.
        name: String,
        /// The system's reason.
        cause: io::Error,
    },
    /// The transport failed.
    #[error("lost the board: {0}")]
    Lost(io::Error),
    /// Nothing sound arrived in time.
    #[error("the board did not answer for {:.1} s", .0.as_secs_f64())]
    Silent(Duration),
    /// The board has forgotten the session, and its buffers with it.
    #[error("the board restarted in mid-run")]
    Restarted,
    /// Another host opened a session.
    #[error("another program took over the board")]
    TakenOver,
    /// The firmware speaks another version of the protocol.
    #[error("the board speaks protocol {0}, and this program speaks {VERSION}")]
    Version(u16),
    /// The answer does not fit the request.
    #[error("the board's answer does not fit the request")]
    Unexpected,
    /// The board did not carry out the request.
    #[error(transparent)]
    Refused(#[from] Refusal),
}

impl Error {
    /// What the user can do about it.
    pub fn help(&self) -> Option<&'static str> {
        match self {
            Self::Open { .. } | Self::Lost(_) => {
                Some("check the board's power, cable and address, or run `chirpline doctor`")
            }
            Self::Silent(_) => Some("check that the firmware is running, or raise --timeout"),
            Self::Restarted => Some("`chirpline logs` shows the cause of the restart"),
            Self::TakenOver => Some("a board serves one command at a time"),
            Self::Version(_) | Self::Unexpected | Self::Refused(Refusal::Malformed) => {
                Some("flash the firmware that belongs to this program")
            }
            Self::Refused(_) => None,
        }
    }
}
