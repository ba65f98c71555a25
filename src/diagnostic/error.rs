//! Why a call of the library failed.

use std::fmt;
use std::ops::Range;

use super::message::{Message, Setting, Spelling};
use super::report::{Diagnostic, Severity};
use super::source::{Source, SourceError};
use super::span::Span;

/// A screenful. Later errors are often echoes of these.
const MOST_ERRORS_SHOWN: usize = 20;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A program, an input or a file is at fault.
    Invalid,
    /// The call itself is wrong, as with the name of a pass that does not exist.
    Usage,
    /// An argument is missing, or is for no parameter.
    Arguments,
    /// The program came to an `error("…")` of its own.
    Raised,
    /// The work would pass the limit on memory.
    OutOfMemory,
    /// The work was cancelled through its monitor.
    Cancelled,
    /// The reader of the output has left.
    BrokenPipe,
}

/// A bad program, a bad input or a limit reached. It displays as a message that names the place
/// and the cause.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    /// At least one.
    diagnostics: Vec<Diagnostic>,
    notes: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn of(kind: ErrorKind, diagnostic: Diagnostic) -> Error {
        Error { kind, diagnostics: vec![diagnostic], notes: Vec::new() }
    }

    pub(crate) fn new(message: impl Into<Message>) -> Error {
        Error::of(ErrorKind::Invalid, Diagnostic::error(message))
    }

    pub(crate) fn usage(message: impl Into<Message>) -> Error {
        Error::new(message).with_kind(ErrorKind::Usage)
    }

    pub(crate) fn cancelled() -> Error {
        Error::new("the work was cancelled").with_kind(ErrorKind::Cancelled)
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Error {
        Error { kind, ..self }
    }

    pub(crate) fn with_notes(self, notes: Vec<Diagnostic>) -> Error {
        Error { notes, ..self }
    }

    pub(crate) fn help(mut self, help: impl Into<Message>) -> Error {
        self.diagnostics[0].add_help(help.into());
        self
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether the call itself was wrong, such as an unknown name, and not the program or its data.
    pub fn is_usage(&self) -> bool {
        matches!(self.kind, ErrorKind::Usage | ErrorKind::Arguments)
    }

    /// Each fault that was found. There is at least one.
    ///
    /// ```
    /// let text = "func F(a: int) -> int { return b; }";
    /// let error = graphalg::Program::compile(text).err().unwrap();
    /// let span = error.diagnostics()[0].location().unwrap().span.unwrap();
    /// assert_eq!(&text[span], "b");
    /// ```
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The notes on the inputs that had been read when the work failed, or the warnings of the run. They may explain it.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// The text that it displays as, with settings called as `spelling` says.
    pub fn render(&self, spelling: Spelling) -> String {
        let render = |diagnostic: &Diagnostic| {
            if self.is_usage() {
                diagnostic.render_with(spelling, "\n  = help: ")
            } else {
                diagnostic.render(spelling)
            }
        };
        let mut parts: Vec<String> = self.diagnostics.iter().take(MOST_ERRORS_SHOWN).map(render).collect();
        if self.diagnostics.len() > MOST_ERRORS_SHOWN {
            parts.push(format!(
                "error: {} more errors are not shown",
                self.diagnostics.len() - MOST_ERRORS_SHOWN
            ));
        }
        parts.join("\n\n")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Setting::in_rust))
    }
}

/// The message, since that is what `main` and `unwrap` show, and the parts hold a whole program.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}

impl Source {
    /// An error of the caller's own about some bytes of this program, shown as the compiler's are.
    pub fn error_at(&self, bytes: Range<usize>, message: &str) -> Error {
        self.error(&[SourceError::new(Span::new(bytes.start, bytes.end), message)])
    }

    pub(crate) fn error(&self, errors: &[SourceError]) -> Error {
        debug_assert!(!errors.is_empty());
        let diagnostics = errors.iter().map(|error| Diagnostic::of(Severity::Error, error, self)).collect();
        Error { kind: ErrorKind::Invalid, diagnostics, notes: Vec::new() }
    }
}
