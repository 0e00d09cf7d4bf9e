//! `ber` on `model`, beside the same link in NumPy and in C.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::process::Command;

use anyhow::{Result, ensure};
use chirpline_toolchain::{Program, process};
use serde::Deserialize;

use crate::figure::{Bound, Figure};
use crate::run::{Bench, fastest, peer};

/// Each side gets about a second of work.
const OUR_BITS: u64 = 400_000_000;
const PEER_BITS: u64 = 40_000_000;
/// Error rates further apart than this share mean that two programs run different links.
const AGREEMENT: f64 = 0.1;

/// QPSK with a prefix of a quarter of the size.
#[derive(Clone, Copy)]
struct Link {
    size: usize,
    alpha: f64,
    /// Equal Rayleigh paths, or none for white noise alone.
    paths: usize,
    snr_db: f64,
}

const fn ofdm(size: usize) -> Link {
    Link { size, alpha: FRAC_PI_2, paths: 0, snr_db: 10.0 }
}

const fn frft(size: usize) -> Link {
    Link { size, alpha: FRAC_PI_4, paths: 8, snr_db: 15.0 }
}

#[derive(Deserialize)]
struct Count {
    bits: f64,
    errors: f64,
    #[serde(default)]
    seconds: f64,
}

pub fn measure(bench: &Bench) -> Result<Vec<Figure>> {
    compile(bench)?;
    let mut figures = Vec::new();
    for link in [ofdm(64), ofdm(1024), frft(64), frft(1024)] {
        let (one, two) = (link.ours(bench, 1)?, link.ours(bench, 2)?);
        ensure!(one.errors == two.errors, "{}: the threads change the result", link.name());
        for (name, command) in link.peers(bench, PEER_BITS)? {
            let theirs: Count = serde_json::from_value(fastest(&command, 1)?.json()?)?;
            ensure!(one.agrees(&theirs), "{}: {name} has another error rate", link.name());
            let figure = Figure::new(link.name(), one.megabits_a_second(), "Mbit/s");
            figures
                .push(figure.beside(name, theirs.megabits_a_second()).goal(Bound::TimesPeer(2.0)));
        }
        figures.push(
            Figure::new(format!("{}, two cores", link.name()), two.megabits_a_second(), "Mbit/s")
                .beside("One core", one.megabits_a_second())
                .goal(Bound::TimesPeer(1.8)),
        );
    }
    Ok(figures)
}

fn compile(bench: &Bench) -> Result<()> {
    let mut compiler = Program::CC.command(["-O3", "-march=native", "-ffast-math"])?;
    compiler.args(["-Wall", "-Wextra", "-Werror"]).arg(peer("link.c")?);
    compiler.args(["-lliquid", "-lfftw3f", "-lm", "-o"]).arg(bench.file("link"));
    Ok(process::run("compiling the peer in C", compiler).map(drop)?)
}

impl Link {
    fn name(self) -> String {
        let kind = if self.paths == 0 { "OFDM in AWGN" } else { "FrFT in multipath" };
        format!("{kind}, N = {}", self.size)
    }

    /// The whole command is timed, where the peers time only their loops.
    fn ours(self, bench: &Bench, cores: usize) -> Result<Count> {
        let Self { size, alpha, paths, snr_db } = self;
        let channel = if paths == 0 { String::new() } else { format!("--paths {paths}") };
        let command = bench.chirpline(&format!(
            "ber --size {size} --alpha {alpha} {channel} --snr {snr_db} --min-errors 0 \
             --max-bits {OUR_BITS} --threads {cores}"
        ));
        let run = fastest(&command, cores)?;
        Ok(Count { seconds: run.seconds, ..Count::deserialize(&run.json()?["points"][0])? })
    }

    fn peers(self, bench: &Bench, bits: u64) -> Result<[(&'static str, Command); 2]> {
        let words = format!("{} {} {} {} {bits}", self.size, self.alpha, self.paths, self.snr_db);
        let mut numpy =
            bench.command(std::env::var_os("CHIRPLINE_PYTHON").unwrap_or("python3".into()));
        numpy.arg(peer("link.py")?);
        let mut compiled = bench.command(bench.file("link"));
        numpy.args(words.split(' '));
        compiled.args(words.split(' '));
        Ok([("NumPy", numpy), ("liquid-dsp, FFTW", compiled)])
    }
}

impl Count {
    fn megabits_a_second(&self) -> f64 {
        self.bits / self.seconds / 1e6
    }

    fn agrees(&self, other: &Self) -> bool {
        (self.errors / self.bits / (other.errors / other.bits) - 1.0).abs() < AGREEMENT
    }
}

#[cfg(test)]
mod tests {
    use chirpline_toolchain::{or_skip, require};

    use super::*;
    use crate::run::once;

    #[test]
    fn both_peers_have_the_closed_form_error_rates() {
        let Some(()) = or_skip(require(&[Program::CC, Program::FFTW, Program::LIQUID_DSP])) else {
            return;
        };
        let bench = Bench::new().unwrap();
        compile(&bench).unwrap();
        // Q(√10); and (1 − √(γ / (1 + γ))) / 2 with γ = 15.8, which no chirp changes on one path.
        for (link, rate) in [(ofdm(64), 7.827e-4), (Link { paths: 1, ..frft(64) }, 1.510e-2)] {
            for (name, mut command) in link.peers(&bench, 3_000_000).unwrap() {
                let count = Count::deserialize(once(&mut command).unwrap().json().unwrap());
                let exact = Count { bits: 1.0, errors: rate, seconds: 0.0 };
                assert!(count.unwrap().agrees(&exact), "{name} on {}", link.name());
            }
        }
    }
}
