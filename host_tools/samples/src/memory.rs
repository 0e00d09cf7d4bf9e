//! Samples that are in memory, behind the interfaces of a file.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use num_complex::Complex32;

use crate::error::Fault;
use crate::formats::{Sink, Summary};
use crate::source::{BLOCK, Opened, Source};

/// What errors call it.
pub const NAME: &str = "the signal";

struct Playback {
    samples: Arc<Vec<Complex32>>,
    next: usize,
}

pub fn open(samples: Arc<Vec<Complex32>>) -> Opened {
    let total_samples = Some(samples.len() as u64);
    Opened::new(Playback { samples, next: 0 }, total_samples)
}

impl Source for Playback {
    fn next_block(&mut self, into: &mut Vec<Complex32>) -> Result<(), Fault> {
        into.extend(self.samples[self.next..].iter().take(BLOCK));
        self.next += into.len();
        Ok(())
    }
}

/// The far end of [`Writer::in_memory`](crate::Writer::in_memory).
pub struct Written(Receiver<Vec<Complex32>>);

impl Written {
    /// The samples that were written since the last call.
    pub fn take(&self) -> Vec<Complex32> {
        self.0.try_iter().flatten().collect()
    }
}

pub fn create() -> (Box<dyn Sink>, Written) {
    let (sender, receiver) = mpsc::channel();
    (Box::new(sender), Written(receiver))
}

impl Sink for Sender<Vec<Complex32>> {
    fn write(&mut self, samples: &[Complex32]) -> Result<u64, Fault> {
        // Whoever drops the far end does not want the samples.
        self.send(samples.to_vec()).ok();
        Ok(0)
    }

    fn finish(self: Box<Self>, _summary: &Summary) -> Result<(), Fault> {
        Ok(())
    }
}
