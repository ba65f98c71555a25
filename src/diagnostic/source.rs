//! A program's text, and places in it.

use std::ops::Range;
use std::sync::Arc;

use super::suggest::did_you_mean;

/// The text of a program, as GraphAlg or as printed IR, and the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
}

impl Source {
    /// A program that is in memory.
    pub fn new(name: &str, text: &str) -> Source {
        Source { name: name.into(), text: text.into() }
    }

    /// The name that messages call it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The program itself.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line that holds the byte at `offset`, counted from 1.
    pub fn line_at(&self, offset: usize) -> usize {
        let before = &self.text.as_bytes()[..self.text.len().min(offset)];
        1 + memchr::memchr_iter(b'\n', before).count()
    }

    /// The line that `span` starts on.
    pub(crate) fn line_of(&self, span: Span) -> usize {
        self.line_at(span.start as usize)
    }
}

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A fault at a place in the program that is being compiled.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SourceError {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl SourceError {
    pub fn new(span: Span, message: impl Into<String>) -> SourceError {
        SourceError { span, message: message.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> SourceError {
        SourceError { help: Some(help.into()), ..self }
    }

    /// Offers the candidate nearest to a misspelled `name`, if one is near.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> SourceError {
        SourceError { help: did_you_mean(name, candidates).or(self.help), ..self }
    }
}
