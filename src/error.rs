//! The error that every fallible call returns.

use crate::grid::{OutOfMemory, Team};
use std::fmt;

/// The class of an [`Error`]. The C API has one code for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A wrong argument, name, buffer or configuration.
    Argument,
    /// The given state is not physically admissible.
    Inadmissible,
    /// A step failed, whatever was tried.
    Numerical,
    /// A file could not be read or written.
    Io,
    /// A file is not an intact checkpoint that this version can read.
    Checkpoint,
    /// The system lacks the memory or the threads.
    Memory,
    /// A defect in the library.
    Internal,
    /// The call needs a state, and none has been set.
    NoState,
    /// Another call is using the same handle. Only the C API can meet this.
    Busy,
    /// The progress callback stopped the step.
    Cancelled,
}

/// A failed call. It has changed nothing.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Argument, message)
    }

    pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Self::argument(unknown_name(what, name, known))
    }

    /// Puts `context` before the message.
    pub(crate) fn within(self, context: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{context}: {}", self.message))
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Fails in every process if `outcome` is a failure in any, with the error of the lowest such rank.
pub(crate) fn agree<T>(team: Option<&Team>, outcome: Result<T, Error>) -> Result<T, Error> {
    use ErrorKind::*;
    let Some(team) = team else { return outcome };
    let own = outcome.as_ref().err().map(|error| [&[error.kind as u8], error.message.as_bytes()].concat());
    let Some((rank, bytes)) = team.first_of(own.as_deref()) else { return outcome };
    let kinds = [Argument, Inadmissible, Numerical, Io, Checkpoint, Memory, NoState, Busy, Cancelled];
    let kind = kinds.into_iter().find(|&kind| kind as u8 == bytes[0]).unwrap_or(Internal);
    Err(Error::new(kind, format!("on rank {rank}: {}", String::from_utf8_lossy(&bytes[1..]))))
}

/// Fails in every process unless `given` is the same in all.
pub(crate) fn agree_on(team: Option<&Team>, what: &str, given: impl fmt::Debug) -> Result<(), Error> {
    let Some(team) = team else { return Ok(()) };
    let hash = f64::from(crc32fast::hash(format!("{what} {given:?}").as_bytes()));
    let mut extremes = [hash, -hash];
    team.reduce(&mut [], &mut extremes);
    if extremes[0] == -extremes[1] {
        Ok(())
    } else {
        Err(Error::argument(format!("{what} must be the same on every rank")))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<OutOfMemory> for Error {
    fn from(OutOfMemory { needed, available }: OutOfMemory) -> Self {
        let supply = match available {
            Some(bytes) => format!("{:.3e} are available", bytes as f64),
            None => "the system refused them".into(),
        };
        Self::new(
            ErrorKind::Memory,
            format!("not enough memory: grid.cells needs at least {needed:.3e} bytes, and {supply}"),
        )
    }
}

/// Refuses `name`, and suggests the nearest of `known`.
pub fn unknown_name<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let shown: String = name.chars().take(80).collect();
    let lower = shown.to_lowercase();
    let leaf = |key: &str| key.rsplit('.').next().unwrap_or_default().to_lowercase();
    // A right key in the wrong table is nearer than its spelling shows.
    let distance = |key: &&str| (leaf(key) != leaf(&lower), strsim::damerau_levenshtein(&lower, &key.to_lowercase()));
    let hint = known.into_iter().min_by_key(distance).map(|key| format!("; did you mean \"{key}\"?"));
    format!("unknown {what} {shown:?}{}", hint.unwrap_or_default())
}
