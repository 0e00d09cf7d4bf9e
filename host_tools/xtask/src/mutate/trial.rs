//! Runs the project's tests in the copy, and reads their verdict.

use anyhow::{Result, bail, ensure};
use chirpline_toolchain::process;

use super::scratch::Scratch;

/// All the tests, as arguments of `cargo test`, the cheapest first.
pub const SUITES: [&str; 5] = [
    "--lib --bins",
    "--test kernels --test frames --test refusals --test faults",
    "--test fabric",
    "--test board --test hardware",
    "--test end_to_end",
];

/// These look for text in the sources or need a git checkout, so their failure would prove nothing.
const SKIPPED: [&str; 4] = [
    "each_fault_has_one_place",
    "each_proof_fails_on_a_planted_fault",
    "rounding_ties_upwards_in_the_rtl",
    "pip_installs_the_same_from_git",
];

/// Ends a test program that a fault has sent round in circles.
const TIME_LIMIT: &str = "target.'cfg(unix)'.runner='timeout 1h'";

/// A test that failed, and the arguments of `cargo test` that reach it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Failure {
    pub suite: String,
    pub test: String,
}

/// The first test of `suite` that fails. A build that fails is an error.
pub fn first_failure(scratch: &Scratch, suite: &str) -> Result<Option<Failure>> {
    let skips = SKIPPED.map(|name| ["--skip", name]);
    let (passed, output) = cargo_test(scratch, suite, skips.as_flattened())?;
    match (passed, tests_that("FAILED", &output).next()) {
        (true, _) => {
            ensure!(tests_that("ok", &output).next().is_some(), "`{suite}` selects no test");
            Ok(None)
        }
        (false, Some(test)) => Ok(Some(Failure { suite: suite.into(), test: test.into() })),
        (false, None) => bail!("`cargo test {suite}` gave no verdict:\n{output}"),
    }
}

/// Holds that a test which failed under a fault passes now.
pub fn confirm(scratch: &Scratch, Failure { suite, test }: &Failure) -> Result<()> {
    let (_, output) = cargo_test(scratch, suite, &["--exact", test])?;
    let passes = tests_that("ok", &output).any(|name| name == test);
    ensure!(passes, "{test} does not pass without a fault either:\n{output}");
    Ok(())
}

fn cargo_test(scratch: &Scratch, suite: &str, flags: &[&str]) -> Result<(bool, String)> {
    let mut cargo = scratch.cargo("test")?;
    cargo.args(["--config", TIME_LIMIT]).args(suite.split_whitespace()).arg("--").args(flags);
    Ok(process::capture(cargo)?)
}

fn tests_that<'a>(ended: &'a str, output: &'a str) -> impl Iterator<Item = &'a str> {
    output.lines().filter_map(move |line| {
        let (name, verdict) = line.strip_prefix("test ")?.split_once(" ... ")?;
        (verdict == ended).then(|| name.trim_end_matches(" - should panic"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_tests_own_line_is_a_verdict() {
        let output = "error: could not compile\ntest a::b ... ok\ntest c - should panic ... FAILED\n\
                      test d ... ignored\ntest result: FAILED. 1 passed; 1 failed\n";
        assert!(tests_that("FAILED", output).eq(["c"]));
        assert!(tests_that("ok", output).eq(["a::b"]));
    }
}
