//! The model, for a fabric that looks at a job before it passes it on.

use std::cell::RefCell;

use chirpline_model::ModelFabric;
use chirpline_modem::fabric::{Buffer, Inputs, Job};
use chirpline_modem::{Fabric, Memory};
use chirpline_protocol::job::{Fault, MAX_JOB_BYTES, Report, Settings};

thread_local! {
    /// The modem's buffers. As on a board they outlive a session: clearing them would take longer
    /// than most inputs do.
    pub static MEMORY: RefCell<Box<Memory>> = RefCell::new(bytemuck::zeroed_box());
    static MODEL: RefCell<Model> =
        RefCell::new(Model { fabric: ModelFabric::default(), output: bytemuck::zeroed_box() });
}

/// Runs what [`Job::into_parts`] gave.
pub fn run_on_model(
    settings: &Settings,
    inputs: Inputs<'_>,
    output: &mut [u8],
) -> Result<Report, Fault> {
    MODEL.with_borrow_mut(|model| model.run(settings, inputs, output))
}

struct Model {
    fabric: ModelFabric,
    output: Box<Buffer<u8, { MAX_JOB_BYTES as usize }>>,
}

impl Model {
    fn run(
        &mut self,
        settings: &Settings,
        inputs: Inputs<'_>,
        output: &mut [u8],
    ) -> Result<Report, Fault> {
        let report = self.fabric.run(Job::new(settings, inputs, self.output.output()).unwrap())?;
        output.copy_from_slice(&self.output[..output.len()]);
        Ok(report)
    }
}
