//! `chirpline tx`

use std::path::PathBuf;
use std::process::ExitCode;

use chirpline::files::{Format, Writer};
use chirpline::passband::Passband;
use chirpline::{Result, profile, signal};
use clap::Args;

use crate::context::Context;
use crate::flags::files::sample_rate;
use crate::flags::profile::TransmitterFlags;
use crate::message;

#[derive(Args)]
pub struct Flags {
    /// The bytes to send, or - for standard input
    input: PathBuf,
    /// Where the samples go, or - for standard output
    #[arg(short, long)]
    output: PathBuf,
    /// The samples' format, where the extension does not give it: cf32, cs16, cs8, cu8, …
    #[arg(long)]
    format: Option<Format>,
    /// The sample rate to record in formats that have one [default: the profile's]
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    rate: Option<f64>,
    /// Give a real signal at four times the rate, on a carrier at a quarter of that
    #[arg(long = "if")]
    intermediate: bool,
    /// Limit the magnitude to so many decibels above the RMS, and report the EVM that it costs
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    clip: Option<f64>,
    #[command(flatten)]
    transmitter: TransmitterFlags,
}

pub fn run(flags: &Flags, context: &Context) -> Result<ExitCode> {
    context.check_paths(&[&flags.input], &[Some(&flags.output)])?;
    let (input, bytes) = message::open(&flags.input)?;
    let transmitter = flags.transmitter.transmitter(bytes)?;
    let mut passband = Passband::default();
    (passband.clip_db, passband.intermediate) = (flags.clip, flags.intermediate);
    let own_rate = profile::sent_rate(&transmitter).map(|rate| rate * passband.oversampling());
    let rate = flags.rate.or(own_rate);
    let mut output = Writer::create(&flags.output, flags.format, rate)?;
    let mut board = context.open_board()?;

    let mut input = context.progress(bytes, "bytes").wrap_read(input);
    let mut write = |samples: &[_]| Ok(output.write(&signal::block_to_float(samples))?);
    let outcome = passband.transmit(&mut board, &transmitter, &mut input, &mut write)?;
    drop(input);
    output.finish()?;

    let summary = outcome.sent;
    let mut text = format!(
        "{} bytes in {} frames, {} samples, on {}",
        summary.bytes, summary.frames, summary.samples, context.board
    );
    if let Some(papr) = summary.papr_db {
        text += &format!(": peaks {papr:.1} dB above the mean");
    }
    if let Some(clipping) = outcome.clipping {
        text += &match clipping.evm_db.zip(clipping.papr_unclipped_db) {
            Some((evm, papr)) => format!(
                "\nclipping {} samples, from peaks of {papr:.1} dB, cost an EVM of {evm:.1} dB",
                clipping.clipped
            ),
            None => "\nno sample reached the limit of --clip".into(),
        };
    }
    context.conclude(&outcome, text, Some(&flags.output), None)
}
