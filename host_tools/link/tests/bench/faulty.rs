//! A transport that mistreats the frames of another.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use chirpline_link::{Pace, Transport};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Bench;

/// Chances for each frame.
#[derive(Clone, Copy)]
pub struct Faults {
    /// That the line harms it.
    pub line: f64,
    /// That the board restarts before it arrives.
    pub restart: f64,
}

/// One direction of the line.
struct Mangler {
    chance: f64,
    rng: ChaCha8Rng,
    /// Frames that will turn up later, out of order.
    late: Vec<Vec<u8>>,
}

impl Mangler {
    fn pass(&mut self, frame: &[u8]) -> Vec<u8> {
        let mut bytes = frame.to_vec();
        if self.rng.random_bool(self.chance) {
            let at = self.rng.random_range(0..bytes.len());
            match self.rng.random_range(0..7) {
                0 => bytes.clear(),
                1 => bytes.truncate(at),
                2 => drop(bytes.remove(at)),
                3 => bytes.insert(at, bytes[at]),
                4 => bytes[at] ^= 1 << self.rng.random_range(0..8),
                5 => self.late.push(bytes.clone()),
                _ => self.late.push(std::mem::take(&mut bytes)),
            }
        }
        if !self.late.is_empty() && self.rng.random_bool(0.1) {
            bytes.extend(self.late.swap_remove(self.rng.random_range(0..self.late.len())));
        }
        bytes
    }
}

pub struct Faulty {
    bench: Bench,
    restart: f64,
    to_board: Mangler,
    to_host: Mangler,
    arrived: VecDeque<u8>,
}

impl Faulty {
    pub fn new(bench: Bench, faults: Faults, seed: u64) -> Self {
        let [to_board, to_host] = [seed, !seed].map(|seed| Mangler {
            chance: faults.line,
            rng: ChaCha8Rng::seed_from_u64(seed),
            late: vec![],
        });
        Self { bench, restart: faults.restart, to_board, to_host, arrived: VecDeque::new() }
    }
}

impl Transport for Faulty {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        if self.to_board.rng.random_bool(self.restart) {
            self.bench.board().restart();
        }
        self.bench.send(&self.to_board.pass(frame))
    }

    fn receive(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize> {
        if self.arrived.is_empty() {
            let count = self.bench.receive(buffer, wait)?;
            if count > 0 {
                self.arrived.extend(self.to_host.pass(&buffer[..count]));
            }
        }
        io::Read::read(&mut self.arrived, buffer)
    }

    fn pace(&self) -> Pace {
        self.bench.pace()
    }

    fn now(&self) -> Instant {
        self.bench.now()
    }
}
