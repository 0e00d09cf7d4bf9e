//! The link in floating point, one random trial at a time.

mod code;
mod fading;
mod full;
mod receiver;

use num_complex::Complex64;
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use self::fading::Taps;
use crate::link::{Link, Model};
use crate::waveform::phasor;
use crate::{Transform, Waveform};

/// A [`Link`], ready to run.
pub struct Simulation {
    link: Link,
    points: Vec<Complex64>,
    transform: Transform,
    dft: Transform,
    /// What each path's delay does to each bin.
    path_responses: Vec<Vec<Complex64>>,
    /// What the fraction of the timing offset does to each bin.
    timing_response: Vec<Complex64>,
    /// The frequency offset's factor and the timing gain, for each sample of a symbol.
    offset: Vec<Complex64>,
}

/// What one run of consecutive symbols gave.
#[derive(Clone, Debug)]
pub struct Trial {
    /// For each information bit, whether it came out wrong.
    pub wrong: Vec<bool>,
    /// The used carriers after the equaliser.
    pub points: Vec<Complex64>,
    /// The samples at the receiver, prefixes included.
    pub samples: Vec<Complex64>,
}

impl Simulation {
    /// Plans the transforms.
    pub fn new(link: Link) -> Self {
        let offset = |n: usize| phasor(link.offset_turns(n as f64 - link.prefix as f64));
        Self {
            points: link.constellation.points(),
            transform: Transform::new(link.size, link.waveform),
            dft: Transform::new(link.size, Waveform::ofdm()),
            path_responses: link
                .paths
                .iter()
                .map(|path| link.delay_response(path.delay as f64))
                .collect(),
            timing_response: link.delay_response(link.fractional_delay()),
            offset: (0..link.prefix + link.size).map(|n| offset(n) * link.timing_gain()).collect(),
            link,
        }
    }

    /// Sends `symbols` symbols after silence. Bits, taps and noise depend on `key` alone.
    pub fn run(&self, key: u64, symbols: usize) -> Trial {
        let link = &self.link;
        let mut random = ChaCha8Rng::seed_from_u64(key);
        let bits = link.constellation.bits();
        let mut labels = vec![0; symbols * link.used.len()];
        let encoder = link.code.as_ref().map(|code| code::Coder::new(code, link));
        let message = encoder.as_ref().map(|coder| coder.encode_random(&mut random, &mut labels));
        if message.is_none() {
            random.fill_bytes(&mut labels);
            labels.iter_mut().for_each(|label| *label >>= 8 - bits);
        }

        let taps = Taps::draw(link, symbols, &mut random);
        let sent = self.transmit(&labels, &taps);
        let samples = self.propagate(sent, &taps, &mut random);
        let (points, weights) = self.receive(&samples, &taps);

        let wrong = match encoder.zip(message) {
            Some((coder, message)) => {
                let decoded = coder.decode(&points, &weights, message.len());
                decoded.iter().zip(message).map(|(&got, sent)| got != sent).collect()
            }
            None => {
                let mut wrong = vec![false; labels.len() * bits];
                for ((wrong, &point), &label) in wrong.chunks_mut(bits).zip(&points).zip(&labels) {
                    let flipped = link.constellation.decide(point) ^ usize::from(label);
                    wrong.iter_mut().enumerate().for_each(|(i, bit)| *bit = flipped >> i & 1 == 1);
                }
                wrong
            }
        };
        Trial { wrong, points, samples }
    }

    fn transmit(&self, labels: &[u8], taps: &Taps) -> Vec<Complex64> {
        let Link { size, prefix, ref used, word_length, model, .. } = self.link;
        let mut symbols = vec![Complex64::ZERO; labels.len() / used.len() * size];
        for (symbol, labels) in symbols.chunks_mut(size).zip(labels.chunks(used.len())) {
            for (&carrier, &label) in used.iter().zip(labels) {
                symbol[carrier] = self.points[usize::from(label)];
            }
        }
        round(&mut symbols, word_length.and_then(|word| word.carrier_step));
        if model != Model::Physical {
            for (index, symbol) in symbols.chunks_mut(size).enumerate() {
                multiply(symbol, &self.response(taps, index));
            }
        }
        self.transform.inverse(&mut symbols);
        round(&mut symbols, word_length.map(|word| word.sample_step));
        if self.link.fractional_delay() != 0.0 {
            self.dft.forward(&mut symbols);
            symbols.chunks_mut(size).for_each(|bins| multiply(bins, &self.timing_response));
            self.dft.inverse(&mut symbols);
        }
        symbols
            .chunks(size)
            .flat_map(|symbol| [&symbol[size - prefix..], symbol])
            .collect::<Vec<_>>()
            .concat()
    }

    fn propagate(
        &self,
        sent: Vec<Complex64>,
        taps: &Taps,
        random: &mut impl Rng,
    ) -> Vec<Complex64> {
        let link = &self.link;
        let mut samples = if link.model == Model::Physical { taps.convolve(&sent) } else { sent };
        for symbol in samples.chunks_mut(self.offset.len()) {
            for (sample, offset) in symbol.iter_mut().zip(&self.offset) {
                *sample = *sample * offset + gaussian(random) * link.noise.sqrt();
            }
        }
        let all_blocks = link.word_length.filter(|word| word.carrier_step.is_some());
        round(&mut samples, all_blocks.map(|word| word.sample_step));
        samples
    }

    /// The channel at each bin, on average over one symbol.
    fn response(&self, taps: &Taps, symbol: usize) -> Vec<Complex64> {
        let mut response = vec![Complex64::ZERO; self.link.size];
        for (path, delay) in self.path_responses.iter().enumerate() {
            let tap = taps.mean(path, symbol);
            response.iter_mut().zip(delay).for_each(|(sum, delay)| *sum += tap * delay);
        }
        multiply(&mut response, &self.timing_response);
        response
    }
}

/// A circular Gaussian of unit power.
fn gaussian(random: &mut impl Rng) -> Complex64 {
    Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal)) * 0.5f64.sqrt()
}

fn multiply(values: &mut [Complex64], factors: &[Complex64]) {
    values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
}

fn round(values: &mut [Complex64], step: Option<f64>) {
    let Some(step) = step else { return };
    let round = |part: f64| (part / step).round_ties_even() * step;
    values.iter_mut().for_each(|value| *value = Complex64::new(round(value.re), round(value.im)));
}
