//! What all readers share.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Error, ErrorKind, Message};
use crate::monitor::Monitor;

pub(crate) struct Reading {
    pub memory_limit: usize,
    pub monitor: Monitor,
    /// Things that the user should know, though they are no errors.
    pub notes: Vec<Diagnostic>,
}

impl Reading {
    pub fn new(memory_limit: usize, monitor: &Monitor) -> Reading {
        Reading {
            memory_limit: monitor.least_memory(memory_limit),
            monitor: monitor.clone(),
            notes: Vec::new(),
        }
    }

    /// What was read, with the notes on it. An error gets those instead.
    pub fn finish<T>(self, outcome: Result<T, Error>) -> Result<(T, Vec<Diagnostic>), Error> {
        match outcome {
            _ if self.monitor.is_cancelled() => Err(Error::cancelled()),
            Ok(read) => Ok((read, self.notes)),
            Err(error) => Err(error.with_notes(self.notes)),
        }
    }

    pub(super) fn note(&mut self, message: impl Into<Message>) {
        self.notes.push(Diagnostic::note(message));
    }

    pub(super) fn note_at(&mut self, name: &str, line: usize, message: impl Into<Message>) {
        self.notes.push(Diagnostic::note(message).in_input(name, line));
    }
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The name that messages call a file by.
pub(crate) fn display_name(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".to_string() } else { path.display().to_string() }
}

pub(super) fn error_at(name: &str, line: usize, message: impl Into<Message>) -> Error {
    Error::of(ErrorKind::Invalid, Diagnostic::error(message).in_input(name, line))
}
