//! A file of any level, as the Q1.15 samples that a board takes.

use chirpline_samples::Reader;

use super::Receiver;
use super::frame::Scale;
use crate::{Error, Feeder, Result, Sample, profile, signal};

const PIECE: usize = Feeder::CHUNK_BYTES / size_of::<Sample>();
/// The level is the fourth highest peak among blocks this long, so that a few glitches do not set
/// it. Even the shortest frame spans more.
const BLOCK: usize = 64;
const PEAKS: usize = 4;
/// That level is brought to between a quarter and a half of full scale, which leaves room to take
/// out a DC offset.
const TARGET_LOG2: f64 = -1.0;

pub(super) struct Source<'a> {
    input: &'a mut Reader,
    scale: Scale,
    mean_power: f64,
}

impl<'a> Source<'a> {
    /// Reads the file once, for its level.
    pub(super) fn survey(receiver: &Receiver, input: &'a mut Reader) -> Result<Self> {
        let native_rate = profile::received_rate(&receiver.profile);
        let sample_rate = receiver.sample_rate.or(input.sample_rate()).or(native_rate);
        if let Some((rate, needed)) =
            sample_rate.zip(native_rate).filter(|(rate, needed)| rate != needed)
        {
            return Err(Error::input(format!(
                "this profile needs {needed} samples a second, not {rate}"
            )));
        }

        let (mut peaks, mut energy, mut samples) = ([0f32; PEAKS], 0.0, 0);
        let mut piece = Vec::new();
        input.rewind()?;
        while input.read(&mut piece, PIECE)? > 0 {
            for block in piece.chunks(BLOCK) {
                let peak = block.iter().map(|x| x.re.abs().max(x.im.abs())).fold(0.0, f32::max);
                if peak > peaks[0] {
                    peaks[0] = peak;
                    peaks.sort_by(f32::total_cmp);
                }
                energy += block.iter().map(|&x| signal::widen(x).norm_sqr()).sum::<f64>();
            }
            samples += piece.len();
            piece.clear();
        }
        // A power of two changes no digit of an integer sample.
        let level = peaks.into_iter().find(|&peak| peak > 0.0).unwrap_or(1.0);
        let gain = (TARGET_LOG2 - f64::from(level).log2()).floor().exp2();
        Ok(Self {
            input,
            scale: Scale { gain, sample_rate },
            mean_power: energy / samples.max(1) as f64,
        })
    }

    pub(super) fn scale(&self) -> Scale {
        self.scale
    }

    /// The file's mean power, where full scale is 1.
    pub(super) fn level(&self) -> f64 {
        self.mean_power
    }

    /// Plays the file from its start, until at least `most` samples are out. `swap` exchanges I and Q.
    pub(super) fn play(
        &mut self,
        most: u64,
        swap: bool,
        consume: &mut dyn FnMut(&[Sample]) -> Result<()>,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        let (mut piece, mut fixed, mut played) = (Vec::new(), Vec::new(), 0);
        self.input.rewind()?;
        while played < most && self.input.read(&mut piece, PIECE)? > 0 {
            if swap {
                piece.iter_mut().for_each(|x| (x.re, x.im) = (x.im, x.re));
            }
            signal::block_to_fixed(&piece, self.scale.gain, &mut fixed);
            consume(&fixed)?;
            progress(piece.len() as u64);
            played += piece.len() as u64;
            piece.clear();
        }
        Ok(())
    }
}
