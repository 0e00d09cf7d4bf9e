//! The bytes of an input: a file that can be read at any place, or a pipe.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::error::is_standard;

pub type Bytes = Box<dyn Read + Send>;

pub enum Input {
    Stored(Stored),
    Pipe(Bytes),
}

impl Input {
    pub fn open(path: &Path) -> io::Result<Self> {
        if is_standard(path) {
            return Ok(Self::Pipe(Box::new(io::stdin())));
        }
        let file = File::open(path)?;
        let kind = file.metadata()?.file_type();
        if kind.is_dir() {
            Err(ErrorKind::IsADirectory.into())
        } else if kind.is_file() {
            Stored::new(file).map(Self::Stored)
        } else {
            Ok(Self::Pipe(Box::new(file)))
        }
    }

    pub fn is_pipe(path: &Path) -> bool {
        is_standard(path) || path.metadata().is_ok_and(|about| !about.is_file())
    }

    /// The bytes in order, and their number if it is known.
    pub fn stream(self) -> (Bytes, Option<u64>) {
        match self {
            Self::Stored(stored) => (Box::new(stored.from(0)), Some(stored.len)),
            Self::Pipe(pipe) => (pipe, None),
        }
    }
}

/// A regular file, of which several parts may be read in turn.
#[derive(Clone)]
pub struct Stored {
    file: Arc<File>,
    pub len: u64,
}

impl Stored {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { len: file.metadata()?.len(), file: Arc::new(file) })
    }

    pub fn from(&self, start: u64) -> Spans {
        self.span(start..self.len)
    }

    pub fn span(&self, span: Range<u64>) -> Spans {
        self.spans([span])
    }

    pub fn spans(&self, spans: impl IntoIterator<Item = Range<u64>>) -> Spans {
        Spans { file: self.file.clone(), spans: spans.into_iter().collect() }
    }
}

/// Parts of a file, read as one stream. It is an error if the file ends before they do.
pub struct Spans {
    file: Arc<File>,
    spans: VecDeque<Range<u64>>,
}

impl Read for Spans {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.spans.pop_front_if(|span| span.is_empty()).is_some() {}
        let Some(span) = self.spans.front_mut().filter(|_| !buffer.is_empty()) else {
            return Ok(0);
        };
        self.file.seek(SeekFrom::Start(span.start))?;
        let count = (&*self.file).take(span.end - span.start).read(buffer)?;
        span.start += count as u64;
        if count == 0 { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(count) }
    }
}

/// The next `most` bytes, or fewer at the end.
pub fn up_to(bytes: &mut impl Read, most: usize) -> io::Result<Vec<u8>> {
    let mut taken = Vec::with_capacity(most);
    bytes.take(most as u64).read_to_end(&mut taken)?;
    Ok(taken)
}
