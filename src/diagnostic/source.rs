//! A program's text, and places in it.

use std::path::Path;
use std::sync::Arc;

use super::fix::Fix;
use super::span::Span;
use super::suggest::nearest;

/// The text of a program, as GraphAlg or as printed IR, and the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
    /// The file that it was read from.
    path: Option<Arc<Path>>,
    /// Once it is compiled, all that it imports. Their offsets follow its own.
    imports: Arc<[Imported]>,
}

/// A file of a program, and the offset that spans give to its start.
#[derive(Clone, Debug)]
pub(crate) struct Imported {
    pub origin: usize,
    pub source: Source,
}

impl PartialEq for Source {
    fn eq(&self, other: &Source) -> bool {
        self.name == other.name && self.text == other.text
    }
}

impl Eq for Source {}

impl Source {
    /// A program that is in memory. It can import built-in algorithms, but no files.
    pub fn new(name: &str, text: &str) -> Source {
        Source { name: name.into(), text: text.into(), path: None, imports: Arc::default() }
    }

    /// Another text in the place of this one, which imports from the same folder.
    pub fn with_text(&self, text: &str) -> Source {
        Source { path: self.path.clone(), ..Source::new(&self.name, text) }
    }

    /// The same as the text of this file, which need not have been saved. It imports from that file's folder.
    pub fn with_path(self, path: &Path) -> Source {
        Source { path: Some(path.into()), ..self }
    }

    pub(crate) fn with_imports(&self, imports: Vec<Imported>) -> Source {
        Source { imports: imports.into(), ..self.clone() }
    }

    /// The file that it stands for, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The file that an offset of the compiled program lies in, which is this or one that it imports,
    /// and the offset within that.
    pub fn file_at(&self, offset: usize) -> (&Source, usize) {
        match self.imports.iter().rfind(|imported| imported.origin <= offset) {
            Some(imported) => (&imported.source, offset - imported.origin),
            None => (self, offset),
        }
    }

    /// This and all that it imports, in order, each with the offset that spans give to its start.
    pub(crate) fn files(&self) -> impl Iterator<Item = (usize, &Source)> {
        let imported = self.imports.iter().map(|imported| (imported.origin, &imported.source));
        std::iter::once((0, self)).chain(imported)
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

    /// Whether two spans of the compiled program start on one line. The `later` must not start first.
    pub(crate) fn are_on_one_line(&self, earlier: Span, later: Span) -> bool {
        let (file, start) = self.file_at(earlier.start as usize);
        let between = file.text.as_bytes().get(start..start + (later.start - earlier.start) as usize);
        between.is_some_and(|bytes| !bytes.contains(&b'\n'))
    }

    /// The file and the line that `span` starts on.
    pub(crate) fn line_of(&self, span: Span) -> (&Source, usize) {
        let (file, offset) = self.file_at(span.start as usize);
        (file, file.line_at(offset))
    }
}

/// A fault at a place in the program that is being compiled.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SourceError {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// What the help advises, where that is plain enough for an editor to do it.
    pub fixes: Vec<Fix>,
}

impl SourceError {
    pub fn new(span: Span, message: impl Into<String>) -> SourceError {
        SourceError { span, message: message.into(), help: None, fixes: Vec::new() }
    }

    pub fn help(self, help: impl Into<String>) -> SourceError {
        SourceError { help: Some(help.into()), fixes: Vec::new(), ..self }
    }

    /// With these fixes too. They go with its help, so they come after that.
    pub fn fix(mut self, fixes: impl IntoIterator<Item = Fix>) -> SourceError {
        self.fixes.extend(fixes);
        self
    }

    /// With this help, unless it has some.
    pub fn or_help(self, help: Option<&str>) -> SourceError {
        SourceError { help: self.help.or(help.map(String::from)), ..self }
    }

    /// Offers the candidate nearest to a misspelled `name`, if one is near.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> SourceError {
        let span = self.span;
        self.suggest_for(span, name, candidates)
    }

    /// The same for a `name` that stands at `span`, and not where the error points.
    pub fn suggest_for<'a>(
        self,
        span: Span,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> SourceError {
        let Some(meant) = nearest(name, &mut candidates.into_iter()) else { return self };
        let fix = (span.range().len() == name.len()).then(|| Fix::replacing(span, meant));
        self.help(format!("did you mean `{meant}`?")).fix(fix)
    }
}
