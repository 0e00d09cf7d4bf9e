//! The receive stages against their definitions in floating point.

mod coding_loss;
mod decoder;
mod demapper;
mod equaliser;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub(crate) fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}
