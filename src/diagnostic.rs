//! Errors. Inside the compiler a [`Diagnostic`] holds a place in the source; at the library's edge
//! it is rendered into an [`Error`], with the source line shown.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A bad program, a bad input or a limit reached. It displays as a message that names the place
/// and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{rendered}")]
pub struct Error {
    rendered: String,
    is_usage: bool,
}

impl Error {
    pub(crate) fn new(message: impl std::fmt::Display) -> Error {
        Error { rendered: format!("error: {message}"), is_usage: false }
    }

    pub(crate) fn usage(message: impl std::fmt::Display) -> Error {
        Error { is_usage: true, ..Error::new(message) }
    }

    /// Whether the call itself was wrong, such as an unknown name, and not the program or its data.
    pub fn is_usage(&self) -> bool {
        self.is_usage
    }

    /// An error about data stays one line, so that it can be found in a log.
    pub(crate) fn help(mut self, help: impl std::fmt::Display) -> Error {
        self.rendered += &if self.is_usage { format!("\n  = help: {help}") } else { format!("; {help}") };
        self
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

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, message: message.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Offers the candidate nearest to a misspelled `name`, if one is near.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        Diagnostic { help: did_you_mean(name, candidates).or(self.help), ..self }
    }
}

pub(crate) fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lowercase = name.to_lowercase();
    let most = if name.len() < 2 { 0 } else { (name.len() / 3).clamp(1, 4) };
    let candidates = candidates.into_iter().filter(|other| other.len().abs_diff(name.len()) <= most);
    let distance = |other: &str| strsim::osa_distance(&lowercase, &other.to_lowercase());
    let (distance, nearest) = candidates.take(100_000).map(|other| (distance(other), other)).min()?;
    (distance <= most).then(|| format!("did you mean `{nearest}`?"))
}

/// A program's text, and the name that messages call it by.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

const MOST_ERRORS_SHOWN: usize = 20;

impl Source {
    /// The line that `span` starts on, counted from 1.
    pub fn line_of(&self, span: Span) -> usize {
        let before = &self.text.as_bytes()[..self.text.len().min(span.start as usize)];
        1 + memchr::memchr_iter(b'\n', before).count()
    }

    pub fn error(&self, diagnostics: &[Diagnostic]) -> Error {
        let mut parts: Vec<String> =
            diagnostics.iter().take(MOST_ERRORS_SHOWN).map(|diagnostic| self.render(diagnostic)).collect();
        if diagnostics.len() > MOST_ERRORS_SHOWN {
            parts.push(format!("error: {} more errors are not shown", diagnostics.len() - MOST_ERRORS_SHOWN));
        }
        Error { rendered: parts.join("\n\n"), is_usage: false }
    }

    fn render(&self, diagnostic: &Diagnostic) -> String {
        let start = self.text.floor_char_boundary(diagnostic.span.start as usize);
        let line_end = self.text[start..].find(['\r', '\n']).map_or(self.text.len(), |at| start + at);
        let end = self.text.floor_char_boundary((diagnostic.span.end as usize).clamp(start, line_end));
        let marked = start..end.min(self.text.ceil_char_boundary(start + 100));
        let snippet =
            Snippet::source(&self.text).path(&self.name).annotation(AnnotationKind::Primary.span(marked));
        let mut group = Level::ERROR.primary_title(&diagnostic.message).element(snippet);
        if let Some(help) = &diagnostic.help {
            group = group.element(Level::HELP.message(help));
        }
        Renderer::plain().render(&[group])
    }
}
