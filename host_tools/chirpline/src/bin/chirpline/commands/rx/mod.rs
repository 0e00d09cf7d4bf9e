//! `chirpline rx`

mod listing;
mod outputs;

use std::cell::RefCell;
use std::path::PathBuf;
use std::process::ExitCode;

use chirpline::Result;
use chirpline::files::{Format, Reader};
use chirpline::receive::{Receiver, Summary};
use clap::Args;
use serde::Serialize;

use crate::context::Context;
use crate::flags::files::{hertz, sample_rate};
use crate::flags::profile::ProfileFlags;
use listing::Listing;
use outputs::{OutputFlags, Outputs};

#[derive(Args)]
pub struct Flags {
    /// The samples, at any level, or - for standard input
    input: PathBuf,
    /// The input's format, where the extension does not give it: cf32, cs16, cs8, cu8, …
    #[arg(long)]
    format: Option<Format>,
    /// The input's sample rate, which is resampled to the profile's [default: the file's own, else the profile's]
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    rate: Option<f64>,
    /// How far above the input's centre the signal lies
    #[arg(long, value_name = "HZ", value_parser = hertz, default_value_t = 0.0, allow_hyphen_values = true)]
    offset: f64,
    /// The input is on a carrier at a quarter of its rate, as `tx --if` makes it
    #[arg(long = "if")]
    intermediate: bool,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    profile: ProfileFlags,
}

#[derive(Serialize)]
struct Body<'a> {
    frames: &'a Listing,
    #[serde(flatten)]
    summary: &'a Summary,
}

pub fn run(flags: &Flags, context: &Context) -> Result<ExitCode> {
    context.check_paths(&[&flags.input], &flags.outputs.paths())?;
    let mut receiver = Receiver::new(flags.profile.receiver()?);
    receiver.extras = flags.outputs.extras();
    receiver.sample_rate = flags.rate;
    receiver.offset = flags.offset;
    receiver.intermediate = flags.intermediate;
    let mut input = Reader::open(&flags.input, flags.format)?.rewindable()?;
    let rate = flags.rate.or(input.sample_rate()).or(receiver.usual_rate());
    let outputs = RefCell::new(Outputs::create(&flags.outputs, &receiver, rate)?);
    let mut board = context.open_board()?;

    let mut listing = Listing::new(context.json);
    let bar = context.progress(input.total_samples(), "samples");
    let mut take = |frame| outputs.borrow_mut().add(&frame).and_then(|()| listing.add(&frame));
    let mut watch = |samples: &[_]| {
        outputs.borrow_mut().add_samples(samples);
        Ok(())
    };
    let summary =
        receiver.watch_file(&mut board, &mut input, &mut take, &mut watch, &mut |samples| {
            bar.inc(samples)
        })?;
    drop(bar);
    let mut outputs = outputs.into_inner();
    outputs.save_report(&flags.input, &summary, &context.board)?;
    outputs.finish(&mut input, &summary)?;

    let text = listing.table(&summary, &context.board);
    let body = Body { frames: &listing, summary: &summary };
    let piped = flags.outputs.paths().into_iter().flatten().find(|path| path.as_os_str() == "-");
    context.conclude(&body, text, piped, summary.failure.clone())
}
