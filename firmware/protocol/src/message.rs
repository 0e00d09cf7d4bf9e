//! Requests from the host and the board's responses.
//!
//! Bulk data moves through named buffers with [`Request::Write`] and [`Request::Read`], which may be
//! repeated and reordered freely. Only [`Request::Run`] changes the board's state.

use serde::{Deserialize, Serialize};

use crate::job::{self, Report, Settings};
use crate::stream::{Progress, Stream, bytes};
use crate::tester;

/// The version of these messages. A host talks only to a board with the same one.
pub const VERSION: u16 = 1;

/// The most bytes in one [`Request::Write`] or [`Response::Data`]: with its frame, one Ethernet packet.
pub const MAX_CHUNK: usize = 1408;

/// The size of each [`Slot`] in bytes.
pub const SLOT_BYTES: usize = 1 << 20;

/// A buffer on the board that the host may write and read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Slot {
    /// What a command consumes.
    Input,
    /// A job's constellation for each carrier.
    Carriers,
    /// A job's interleaver table.
    Order,
    /// A job's pilots or channel estimates.
    Rows,
    /// A job's correction for each symbol.
    Corrections,
    /// What a command produced.
    Output,
}

/// What the host asks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request<'a> {
    /// Who is there? Its encoding, and the start of its answer, are the same in every version.
    Hello,
    /// Stores bytes in a slot.
    Write {
        /// Which buffer.
        slot: Slot,
        /// Where in it, in bytes.
        offset: u32,
        /// What to store.
        #[serde(with = "bytes")]
        bytes: &'a [u8],
    },
    /// Fetches bytes from a slot.
    Read {
        /// Which buffer.
        slot: Slot,
        /// Where in it, in bytes.
        offset: u32,
        /// How many bytes.
        length: u32,
    },
    /// Works on the slots.
    Run(Command),
}

/// Work for the board.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Command {
    /// Runs one fabric job on the slots, as they are.
    Job {
        /// The stages.
        settings: Settings,
        /// How many bytes of each slot it reads.
        lengths: job::Lengths,
    },
    /// Starts a stream, and ends any other.
    Start(Stream),
    /// Feeds the running stream a part of [`Slot::Input`].
    Feed {
        /// The first byte.
        from: u32,
        /// The byte after the last.
        to: u32,
        /// No input follows.
        last: bool,
    },
    /// Runs batches of an error-rate experiment. The output is their [`Tally`](tester::Tally).
    Test {
        /// The link.
        experiment: tester::Experiment,
        /// Which batches.
        batches: tester::Batches,
    },
    /// The same for native frames. It ends any stream, and overwrites [`Slot::Input`].
    TestFrames {
        /// The link.
        experiment: tester::FrameExperiment,
        /// Which batches.
        batches: tester::Batches,
    },
}

/// What the board answers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Response<'a> {
    /// Answers [`Request::Hello`].
    Identity(Identity),
    /// Answers [`Request::Write`].
    Written,
    /// Answers [`Request::Read`].
    Data(#[serde(with = "bytes")] &'a [u8]),
    /// Answers [`Request::Run`].
    Done(Outcome),
    /// The request was not carried out.
    Refused(Refusal),
}

/// What runs on a board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// The board's [`VERSION`].
    pub protocol: u16,
    /// The start of the firmware image's build ID.
    pub firmware_build: u32,
    /// A hash of the fabric's sources, or `None` without a usable bitstream.
    pub fabric_build: Option<u32>,
}

/// What a command left behind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    /// How many bytes of [`Slot::Output`] hold the result.
    pub output_bytes: u32,
    /// The sum over the command's fabric jobs.
    pub report: Report,
    /// Whether a stream took all its input.
    pub progress: Progress,
}

/// Why a board did not carry out a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Refusal {
    /// The request did not decode.
    #[error("the board did not understand the request")]
    Malformed,
    /// An offset or length reaches beyond a slot.
    #[error("the request reaches beyond the board's buffer")]
    OutOfRange,
    /// The job cannot run.
    #[error("the job is not valid: {0}")]
    InvalidJob(#[from] job::Invalid),
    /// The fabric failed.
    #[error(transparent)]
    Fabric(#[from] job::Fault),
    /// A stream's settings are out of range.
    #[error("the board cannot run these settings")]
    InvalidSettings,
    /// Input came with no stream to take it.
    #[error("no stream is running: the board has restarted, or another host is using it")]
    NoStream,
}
