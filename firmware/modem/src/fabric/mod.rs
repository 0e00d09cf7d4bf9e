//! The fabric as the modem sees it: something that runs jobs.

mod buffer;
mod job;

use chirpline_protocol::job::{Fault, Report};

pub use buffer::{Buffer, LINE_BYTES, Output};
pub use job::{Inputs, Job};

/// The FPGA, or its model.
pub trait Fabric {
    /// Runs a job to its end. The job's buffers belong to the fabric until this returns.
    fn run(&mut self, job: Job<'_>) -> Result<Report, Fault>;

    /// A hash of the sources that the fabric was built from, or `None` if it cannot run jobs.
    fn build(&self) -> Option<u32>;
}
