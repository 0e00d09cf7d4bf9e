//! `mutate`: plants single faults in a copy of the project, and sees which test catches each.
//!
//! The `model` board and the ARM image compile the same firmware files, so a fault in one of those
//! is on both sides of any comparison between them, as a real mistake would be.

mod fault;
mod scratch;
mod trial;

use std::collections::BTreeSet;
use std::fs;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use chirpline_toolchain::process::{self, announce};

use self::fault::Fault;
use self::scratch::Scratch;
use self::trial::{Failure, SUITES};
use crate::test;

/// Tries the faults whose name or file holds one of `filters`, or all.
pub fn run(filters: &[String], hints_only: bool) -> Result<()> {
    let mut faults = Fault::all()?;
    let selects =
        |filter, fault: &Fault| fault.name.contains(filter) || fault.file.contains(filter);
    for filter in filters {
        let known = faults.iter().any(|fault| selects(filter, fault));
        ensure!(known, "no fault has `{filter}` in its name or its file");
    }
    faults.retain(|fault| filters.is_empty() || filters.iter().any(|text| selects(text, fault)));

    let scratch = Scratch::new(test::install_all()?)?;
    let suites: &[&str] = if hints_only { &[] } else { &SUITES };
    let (mut catchers, mut survivors) = (BTreeSet::new(), Vec::new());
    for fault in &faults {
        let started = Instant::now();
        let failure = with_fault(&scratch, fault, || hunt(&scratch, fault, suites))
            .with_context(|| format!("cannot try {}", fault.name))?;
        let catcher = failure.as_ref().map_or("SURVIVED", |failure| &failure.test);
        println!("{:<34} {:>4} s  {catcher}", fault.name, started.elapsed().as_secs());
        match failure {
            Some(failure) => drop(catchers.insert(failure)),
            None => survivors.push(fault.name.as_str()),
        }
    }

    announce("Checking", "that those tests pass without a fault");
    catchers.iter().try_for_each(|failure| trial::confirm(&scratch, failure))?;
    println!("{} of {} faults are caught", faults.len() - survivors.len(), faults.len());
    ensure!(survivors.is_empty(), "these survived: {}", survivors.join(", "));
    Ok(())
}

fn with_fault<T>(scratch: &Scratch, fault: &Fault, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let path = scratch.path(&fault.file);
    let sound = fs::read_to_string(&path)?;
    fs::write(&path, fault.planted_in(&sound)?)?;
    let outcome = work();
    fs::write(&path, sound)?;
    outcome
}

/// The first test that fails: of the fault's hint, and then of `suites`.
fn hunt(scratch: &Scratch, fault: &Fault, suites: &[&str]) -> Result<Option<Failure>> {
    if fault.is_outside_the_host_build() {
        let mut cargo = scratch.cargo("xtask")?;
        cargo.args(["test", "virtual-board"]);
        process::run("building the virtual board", cargo)?;
    }
    let suites = [fault.hint.as_str()].into_iter().chain(suites.iter().copied());
    suites.map(|suite| trial::first_failure(scratch, suite)).find_map(Result::transpose).transpose()
}
