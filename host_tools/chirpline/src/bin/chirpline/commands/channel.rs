//! `chirpline channel`

use std::path::PathBuf;
use std::process::ExitCode;

use chirpline::Result;
use chirpline::channel::{Passage, Summary};
use chirpline::files::{Reader, Writer};
use chirpline::job::Size;
use clap::Args;

use crate::context::Context;
use crate::flags::channel::ChannelFlags;
use crate::flags::files::FormatFlags;
use crate::flags::waveform;

#[derive(Args)]
pub struct Flags {
    /// The samples, or - for standard input
    input: PathBuf,
    /// Where the result goes, or - for standard output
    #[arg(short, long)]
    output: PathBuf,
    /// Carriers in a symbol, which sets the unit of --cfo and --doppler
    #[arg(long, value_name = "N", default_value = "64", value_parser = waveform::size)]
    size: Size,
    /// Samples a second, for epa, eva and etu [default: the file's, else N times 15 kHz]
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// The input's power where it is not silent, over the noise's in the whole band
    /// [default: no noise]
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    snr: Option<f64>,
    #[command(flatten)]
    formats: FormatFlags,
    #[command(flatten)]
    channel: ChannelFlags,
}

pub fn run(flags: &Flags, context: &Context) -> Result<ExitCode> {
    let inputs: Vec<_> = [flags.input.as_path()].into_iter().chain(flags.channel.taps()).collect();
    context.check_paths(&inputs, &[Some(&flags.output)])?;
    let input = Reader::open(&flags.input, flags.formats.format)?;
    let rate = flags.rate.or(input.sample_rate());
    let mut output = Writer::create(&flags.output, flags.formats.for_output(&flags.output), rate)?;
    let channel = flags.channel.channel(flags.size, rate)?;
    let passage = Passage { channel, size: flags.size, snr_db: flags.snr, seed: context.seed };
    let mut board = context.open_board()?;
    let mut input = input.rewindable()?;

    let bar = context.progress(input.total_samples(), "samples");
    let summary = passage.run_file(&mut board, &mut input, &mut output, &mut |n| bar.inc(n))?;
    drop(bar);
    output.finish()?;
    context.conclude(&summary, describe(&summary, context), Some(&flags.output), None)
}

fn describe(summary: &Summary, context: &Context) -> String {
    let Summary { samples, gain_db, overflows, .. } = summary;
    let Context { board, seed, .. } = context;
    let mut text =
        format!("{samples} samples on {board} (seed {seed}), with a gain of {gain_db:+.2} dB");
    if *overflows > 0 {
        text += &format!("\n{overflows} samples saturated");
    }
    text
}
