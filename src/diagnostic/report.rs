//! One error or note, as data and as text.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::fix::Fix;
use super::message::{Message, Setting, Spelling};
use super::source::{Source, SourceError};
use super::span::Span;

/// The most bytes of a line that are underlined.
const MOST_MARKED: usize = 100;

/// Whether a diagnostic ends the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// The work goes on, but its result may not be what was meant.
    Warning,
    /// It is something that the user should know, such as a guess about a file.
    Note,
}

/// Where a diagnostic points.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name of the program or of the input.
    pub name: String,
    /// Counted from 1. In columns that were handed over, it is the row.
    pub line: usize,
    /// In a program, the character in that line, counted from 1.
    pub column: Option<usize>,
    /// In a program, the bytes of its text.
    pub span: Option<Range<usize>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    Nowhere,
    Input { name: String, line: usize },
    Program { source: Source, span: Span },
}

/// An error, a warning or a note. It displays as the commands print it, but with settings under their Rust names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    place: Place,
    message: Message,
    helps: Vec<Message>,
    fixes: Vec<Fix>,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<Message>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            place: Place::Nowhere,
            message: message.into(),
            helps: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub(crate) fn note(message: impl Into<Message>) -> Diagnostic {
        Diagnostic { severity: Severity::Note, ..Diagnostic::error(message) }
    }

    pub(crate) fn warning(message: impl Into<Message>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    pub(crate) fn in_input(self, name: &str, line: usize) -> Diagnostic {
        Diagnostic { place: Place::Input { name: name.to_string(), line }, ..self }
    }

    pub(crate) fn in_program(self, source: &Source, span: Span) -> Diagnostic {
        let (file, start) = source.file_at(span.start as usize);
        let span = Span::new(start, start + span.range().len());
        Diagnostic { place: Place::Program { source: file.clone(), span }, ..self }
    }

    pub(crate) fn of(severity: Severity, fault: &SourceError, source: &Source) -> Diagnostic {
        let helps = fault.help.iter().map(Message::from).collect();
        let fixes = fault.fixes.iter().map(|fix| fix.moved(|offset| source.file_at(offset).1)).collect();
        Diagnostic { severity, helps, fixes, ..Diagnostic::error(&fault.message) }
            .in_program(source, fault.span)
    }

    pub(crate) fn add_help(&mut self, help: Message) {
        self.helps.push(help);
    }

    /// Whether it is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The cause, without the place.
    pub fn message(&self) -> String {
        self.message.spelled(Setting::in_rust)
    }

    /// Hints on how to mend it.
    pub fn help(&self) -> Vec<String> {
        self.helps.iter().map(|help| help.spelled(Setting::in_rust)).collect()
    }

    /// Those of the hints that an editor can carry out. Each is an alternative to the others.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The place, if it has one.
    pub fn location(&self) -> Option<Location> {
        match &self.place {
            Place::Nowhere => None,
            Place::Input { name, line } => {
                Some(Location { name: name.clone(), line: *line, column: None, span: None })
            }
            Place::Program { source, span } => {
                let text = source.text();
                let start = text.floor_char_boundary(span.start as usize);
                let end = text.ceil_char_boundary(span.end as usize).max(start);
                let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
                Some(Location {
                    name: source.name().to_string(),
                    line: source.line_at(start),
                    column: Some(1 + text[line_start..start].chars().count()),
                    span: Some(start..end),
                })
            }
        }
    }

    /// The line of a program that it points at, or else no text.
    pub(super) fn source_line(&self) -> &str {
        let Place::Program { source, span } = &self.place else { return "" };
        let text = source.text();
        let start = text.floor_char_boundary(span.start as usize);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        text[line_start..].lines().next().unwrap_or("")
    }

    /// The text that it displays as, with settings called as `spelling` says.
    pub fn render(&self, spelling: Spelling) -> String {
        // A message about data stays one line, so that it can be found in a log.
        self.render_with(spelling, "; ")
    }

    pub(super) fn render_with(&self, spelling: Spelling, before_help: &str) -> String {
        let message = self.message.spelled(spelling);
        let helps = self.helps.iter().map(|help| help.spelled(spelling));
        let label = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        let mut text = match &self.place {
            Place::Nowhere => format!("{label}: {message}"),
            Place::Input { name, line } => format!("{label}: {name}:{line}: {message}"),
            Place::Program { source, span } => return self.snippet(source, *span, &message, helps),
        };
        for help in helps {
            text += before_help;
            text += &help;
        }
        text
    }

    fn snippet(
        &self,
        source: &Source,
        span: Span,
        message: &str,
        helps: impl Iterator<Item = String>,
    ) -> String {
        let text = source.text();
        let start = text.floor_char_boundary(span.start as usize);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let end = text.floor_char_boundary((span.end as usize).clamp(start, line_end));
        let marked = start..end.min(text.ceil_char_boundary(start + MOST_MARKED));
        let snippet =
            Snippet::source(text).path(source.name()).annotation(AnnotationKind::Primary.span(marked));
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let group = level
            .primary_title(message)
            .element(snippet)
            .elements(helps.map(|help| Level::HELP.message(help)));
        Renderer::plain().render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Setting::in_rust))
    }
}
