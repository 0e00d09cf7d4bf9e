//! Runs a program, and measures what it took.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use chirpline_toolchain::{Program, sources};
use serde_json::Value;
use tempfile::TempDir;

/// The fastest of this many runs counts, since other work can only slow one down.
const REPEATS: usize = 5;

/// What a timed section works with.
pub struct Bench {
    chirpline: PathBuf,
    scratch: TempDir,
}

/// A finished program.
pub struct Run {
    /// From its start to its end, by the clock on the wall.
    pub seconds: f64,
    pub output: String,
}

impl Bench {
    /// Measures the `chirpline` that was built beside this program.
    pub fn new() -> Result<Self> {
        let chirpline = std::env::current_exe()?.with_file_name("chirpline");
        // /tmp may be memory, and some files here are gigabytes.
        let scratch =
            tempfile::Builder::new().prefix("bench").tempdir_in(sources::reports_directory()?)?;
        Ok(Self { chirpline, scratch })
    }

    /// A path in a folder that goes with this.
    pub fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// `chirpline ARGUMENTS --json`, in that folder.
    pub fn chirpline(&self, arguments: &str) -> Command {
        let mut command = self.command(&self.chirpline);
        command.args(arguments.split_whitespace()).arg("--json").env_remove("CHIRPLINE_BOARD");
        command
    }

    /// Any program, in that folder.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.scratch.path());
        command
    }
}

impl Run {
    pub fn json(&self) -> Result<Value> {
        serde_json::from_str(&self.output).with_context(|| format!("not JSON: {}", self.output))
    }
}

/// The path of a peer's program.
pub fn peer(name: &str) -> Result<PathBuf> {
    Ok(sources::root()?.join("host_tools/bench/peers").join(name))
}

/// Runs `command`, which must succeed.
pub fn once(command: &mut Command) -> Result<Run> {
    let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
    let started = Instant::now();
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    let seconds = started.elapsed().as_secs_f64();
    ensure!(status.success(), "{command:?} failed:\n{}", text(&mut errors)?);
    Ok(Run { seconds, output: text(&mut output)? })
}

/// Runs `command`, and also returns its peak memory in megabytes.
///
/// A child of this process would start from this process's own peak, so GNU time goes between.
pub fn with_peak(command: &Command) -> Result<(Run, f64)> {
    let mut peak = tempfile::NamedTempFile::new()?;
    let mut time = Program::TIME.command(["--format", "%M", "--output"])?;
    time.arg(peak.path());
    let run = once(&mut under(time, command))?;
    let kibibytes: f64 = text(peak.as_file_mut())?.trim().parse().context("no peak memory")?;
    Ok((run, kibibytes * 1024.0 / 1e6))
}

/// The fastest of a few runs of `command`, held to this many `cores`.
pub fn fastest(command: &Command, cores: usize) -> Result<Run> {
    let mut pinned =
        under(Program::TASKSET.command(["--cpu-list", &first_cores(cores)?])?, command);
    let runs = (0..REPEATS).map(|_| once(&mut pinned)).collect::<Result<Vec<_>>>()?;
    runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).context("no run")
}

/// Has `outer` run `command`.
fn under(mut outer: Command, command: &Command) -> Command {
    outer.arg(command.get_program()).args(command.get_args());
    outer.current_dir(command.get_current_dir().unwrap_or(Path::new(".")));
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => outer.env(name, value),
            None => outer.env_remove(name),
        };
    }
    outer
}

/// The first `count` of the cores that this process may use, as a list for `taskset`.
fn first_cores(count: usize) -> Result<String> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let allowed = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
    let mut cores = Vec::new();
    for span in allowed.context("the kernel lists no cores")?.trim().split(',') {
        let (first, last) = span.split_once('-').unwrap_or((span, span));
        cores.extend((first.parse::<u32>()?..=last.parse()?).map(|core| core.to_string()));
    }
    Ok(cores.get(..count).with_context(|| format!("this measure needs {count} cores"))?.join(","))
}

fn text(file: &mut File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
