//! The firmware's log: followed as it comes, or saved beside other work.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use chirpline_link::{Entry, Listener, Log};

use super::remote::{explain, reach};
use super::{BoardName, BoardOptions};
use crate::{Error, Result};

/// How often the clock is checked, and a lost port tried again.
const STEP: Duration = Duration::from_millis(100);

fn decoder(options: &BoardOptions) -> Result<(Log, Receiver<Entry>)> {
    let path = options.firmware()?;
    let name = path.display();
    let elf = fs::read(&path).map_err(|error| Error::io(format_args!("read {name}"), &error))?;
    let (sender, entries) = mpsc::channel();
    let log = Log::new(&elf, move |entry| drop(sender.send(entry)));
    Ok((log.map_err(|error| Error::input(format!("{name} is {error}")))?, entries))
}

/// Passes a board's log to `sink` for `duration`, or for as long as the board is there.
///
/// It opens no session, so it disturbs no command that runs on the board's other port. A port that
/// vanishes has until the time-out to come back.
pub fn follow_log(
    name: &BoardName,
    options: &BoardOptions,
    duration: Option<Duration>,
    sink: &mut dyn FnMut(Entry) -> Result<()>,
) -> Result<()> {
    let (transport, mut virtual_board) = reach(name, options)?;
    let (log, entries) = decoder(options)?;
    let mut listener = Listener::new(transport, log);
    let start = Instant::now();
    let (mut heard, mut missing_since) = (false, Some(start));
    while duration.is_none_or(|duration| start.elapsed() < duration) {
        let polled = listener.poll(STEP);
        entries.try_iter().try_for_each(&mut *sink)?;
        if let Some(failure) = virtual_board.as_mut().and_then(|board| board.failure()) {
            return Err(failure.into());
        }
        match polled {
            Ok(true) => (heard, missing_since) = (true, None),
            Ok(false) => {}
            Err(error) if !heard || virtual_board.is_some() => {
                return Err(explain(error, &mut virtual_board));
            }
            Err(_) => {
                let since = *missing_since.get_or_insert_with(Instant::now);
                let log = listener.into_log();
                listener = Listener::new(reach_again(name, options, since)?, log);
            }
        }
        if missing_since.is_some_and(|since| since.elapsed() > options.timeout) {
            return Err(chirpline_link::Error::Silent(options.timeout).into());
        }
    }
    if heard { Ok(()) } else { Err(chirpline_link::Error::Silent(start.elapsed()).into()) }
}

fn reach_again(
    name: &BoardName,
    options: &BoardOptions,
    since: Instant,
) -> Result<Box<dyn chirpline_link::Transport>> {
    loop {
        std::thread::sleep(STEP);
        match reach(name, options) {
            Err(_) if since.elapsed() < options.timeout => {}
            reached => return reached.map(|(transport, _)| transport),
        }
    }
}

/// The latest elements of a log, in bounded memory.
pub(super) struct Latest<T>(pub VecDeque<T>);

impl<T> Latest<T> {
    const MOST: usize = 256;

    pub(super) fn push(&mut self, element: T) {
        if self.0.len() == Self::MOST {
            self.0.pop_front();
        }
        self.0.push_back(element);
    }
}

/// The file of `--log`, and the latest entries. The file grows line by line, so that a run which
/// is cut short keeps its log.
pub(super) struct LogFile {
    file: Option<(PathBuf, File)>,
    entries: Receiver<Entry>,
    pub latest: Latest<Entry>,
}

fn unwritable(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
    move |error| Error::io(format_args!("write {}", path.display()), &error)
}

impl LogFile {
    /// The log, if the options want it, and the decoder that feeds it.
    pub(super) fn create(options: &BoardOptions) -> Result<Option<(Self, Log)>> {
        if options.log.is_none() && !options.keep_log {
            return Ok(None);
        }
        let (log, entries) = decoder(options)?;
        let create = |path: &PathBuf| File::create(path).map_err(unwritable(path));
        let file = options.log.clone().zip(options.log.as_ref().map(create).transpose()?);
        Ok(Some((Self { file, entries, latest: Latest(VecDeque::new()) }, log)))
    }

    /// Says in the file, if the options name one, why it holds no more.
    pub(super) fn for_model(options: &BoardOptions) -> Result<()> {
        let note = "the model board runs no firmware image, so it has no log\n";
        options.log.as_ref().map_or(Ok(()), |path| fs::write(path, note).map_err(unwritable(path)))
    }

    pub(super) fn save(&mut self) -> Result<()> {
        let mut lines = String::new();
        for entry in self.entries.try_iter() {
            lines += &format!("{entry}\n");
            self.latest.push(entry);
        }
        let Some((path, file)) = &mut self.file else { return Ok(()) };
        file.write_all(lines.as_bytes()).map_err(unwritable(path))
    }
}
