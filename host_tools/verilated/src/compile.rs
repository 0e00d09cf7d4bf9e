//! Verilator's run, and the cache of its results.

use std::collections::BTreeSet;
use std::env::consts::{ARCH, DLL_EXTENSION};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use sha2::Digest;

use crate::Error;
use crate::sources::{Sources, TOP};

const BRIDGE: [(&str, &str); 4] = [
    ("bridge.cpp", include_str!("../bridge/bridge.cpp")),
    ("ddr_port.h", include_str!("../bridge/ddr_port.h")),
    ("print.h", include_str!("../bridge/print.h")),
    ("stalls.h", include_str!("../bridge/stalls.h")),
];

/// Warnings are the lint's business: a newer Verilator must still build the fabric.
const OPTIONS: [&[&str]; 8] = [
    &["--cc", "--exe", "--build", "-O3", "--top-module", TOP],
    &["-Wno-fatal", "-Wno-lint", "-Wno-style"],
    &["--x-assign", "fast", "--x-initial", "unique"],
    &["--timescale", "1ns/1ps"],
    &["-CFLAGS", "-std=c++17 -fPIC -fvisibility=hidden -include print.h"],
    &["-LDFLAGS", "-shared"],
    &["-MAKEFLAGS", "OPT_FAST=-O2 OPT_GLOBAL=-O1"],
    &["--Mdir", ".", "-o", LIBRARY, "bridge.cpp"],
];
const LIBRARY: &str = "fabric.library";
const SHOWN_LINES: usize = 30;

/// Builds the RTL under the directory `rtl`, and returns the shared library's path in `cache`.
///
/// A library of the same sources and options is reused, and needs no Verilator. Any number of
/// threads and processes may call this at once: one builds and the others wait. Only a library
/// built with `trace` can [write a waveform](crate::Simulation::trace).
pub fn build(rtl: &Path, cache: &Path, trace: bool) -> Result<PathBuf, Error> {
    let sources = Sources::read(rtl)?;
    let arguments = arguments(&sources, trace);
    let library = cache.join(library_name(&sources, &arguments));
    if library.exists() {
        return Ok(library);
    }
    fs::create_dir_all(cache).map_err(Error::file(cache))?;
    let lock = File::create(library.with_extension("lock")).map_err(Error::file(cache))?;
    lock.lock().map_err(Error::file(cache))?;
    if !library.exists() {
        // Not in the cache, whose path may hold a space that Verilator's makefile refuses.
        let work = tempfile::tempdir().map_err(Error::file(&std::env::temp_dir()))?;
        verilate(&sources, &arguments, work.path())?;
        let partial = library.with_extension("partial");
        fs::copy(work.path().join(LIBRARY), &partial).map_err(Error::file(&partial))?;
        fs::rename(&partial, &library).map_err(Error::file(&library))?;
    }
    Ok(library)
}

/// The library that [`build`] would return, if it is there already.
pub fn built(rtl: &Path, cache: &Path, trace: bool) -> Result<Option<PathBuf>, Error> {
    let sources = Sources::read(rtl)?;
    let library = cache.join(library_name(&sources, &arguments(&sources, trace)));
    Ok(library.exists().then_some(library))
}

fn library_name(sources: &Sources, arguments: &[String]) -> String {
    let mut hasher = sources.hasher();
    BRIDGE.iter().for_each(|(_, text)| hasher.update(text));
    hasher.update(arguments.join(" ") + ARCH);
    let key: String = hasher.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("fabric-{key}.{DLL_EXTENSION}")
}

fn arguments(sources: &Sources, trace: bool) -> Vec<String> {
    let mut arguments: Vec<_> = OPTIONS.concat().into_iter().map(str::to_owned).collect();
    arguments.extend(trace.then(|| "--trace-fst".to_owned()));
    arguments.push(format!("-GBUILD=32'h{:08x}", sources.build_hash()));
    let folders: BTreeSet<_> = sources.0.keys().filter_map(|name| name.parent()).collect();
    arguments.extend(folders.iter().map(|folder| format!("-Irtl/{}", folder.display())));
    let mut modules: Vec<_> =
        sources.0.keys().map(|name| format!("rtl/{}", name.display())).collect();
    modules.retain(|name| name.ends_with(".sv"));
    modules.sort_by_key(|name| !name.ends_with("_pkg.sv"));
    [arguments, modules].concat()
}

fn verilate(sources: &Sources, arguments: &[String], work: &Path) -> Result<(), Error> {
    let rtl = sources.0.iter().map(|(name, text)| (work.join("rtl").join(name), text.as_slice()));
    let bridge = BRIDGE.iter().map(|(name, text)| (work.join(name), text.as_bytes()));
    for (path, text) in rtl.chain(bridge) {
        fs::create_dir_all(path.parent().unwrap_or(work)).map_err(Error::file(&path))?;
        fs::write(&path, text).map_err(Error::file(&path))?;
    }
    let jobs = std::thread::available_parallelism().map_or(1, usize::from);
    let output = Command::new("verilator")
        .args(["-j", &jobs.to_string()])
        .args(arguments)
        .current_dir(work)
        .stdin(Stdio::null())
        .output()
        .map_err(Error::NoVerilator)?;
    if output.status.success() {
        return Ok(());
    }
    let messages = String::from_utf8_lossy(&output.stderr);
    Err(Error::Build(messages.lines().take(SHOWN_LINES).collect::<Vec<_>>().join("\n")))
}
