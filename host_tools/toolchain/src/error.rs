use std::io;
use std::path::{Path, PathBuf};

/// The result of finding, installing or building something.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. [`Error::help`] says what to do about it.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A program or the ARM target is not there.
    #[error("cannot find {what}")]
    Missing {
        /// What was looked for.
        what: String,
        /// How to get it.
        remedy: String,
    },
    /// A program ran and reported a failure.
    #[error("{task} failed{}{output}", if output.is_empty() { "" } else { ":\n" })]
    Failed {
        /// What it was asked to do.
        task: String,
        /// The last lines that it printed.
        output: String,
    },
    /// A file or a name that the user gave cannot be used.
    #[error("{problem}")]
    Unusable {
        /// What is wrong with it.
        problem: String,
        /// What to give instead.
        remedy: String,
    },
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
}

impl Error {
    /// What the user can do, where that is known.
    pub fn help(&self) -> Option<&str> {
        match self {
            Self::Missing { remedy, .. } | Self::Unusable { remedy, .. } => Some(remedy),
            Self::Failed { .. } | Self::Io { .. } => None,
        }
    }

    pub(crate) fn unusable(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Unusable { problem: problem.into(), remedy: remedy.into() }
    }
}

/// Names the file in an I/O error.
pub(crate) trait At<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|cause| Error::Io { path: path.as_ref().to_owned(), cause })
    }
}

/// Unwraps what a test needs, or says that the test is skipped because a tool is missing.
///
/// # Panics
///
/// On any other error, and on a missing tool too when the variable `CI` is set.
pub fn or_skip<T>(result: Result<T>) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(error @ Error::Missing { .. }) if std::env::var_os("CI").is_none() => {
            eprintln!("skipped: {error}; {}", error.help().unwrap_or_default());
            None
        }
        Err(error) => panic!("{error}\n{}", error.help().unwrap_or_default()),
    }
}
