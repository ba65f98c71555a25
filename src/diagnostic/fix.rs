//! A hint that an editor can carry out.

use std::ops::Range;

use super::span::Span;

/// Edits that carry out one of a diagnostic's hints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, for a menu.
    pub title: String,
    /// Bytes of the diagnostic's file, each with the text that takes their place. They are in order, and do not overlap.
    pub edits: Vec<(Range<usize>, String)>,
}

impl Fix {
    pub(crate) fn replacing(span: Span, text: &str) -> Fix {
        Fix { title: format!("Write `{text}`"), edits: vec![(span.range(), text.to_string())] }
    }

    pub(crate) fn adding(offset: usize, text: &str) -> Fix {
        Fix { title: format!("Add `{}`", text.trim()), edits: vec![(offset..offset, text.to_string())] }
    }

    pub(crate) fn removing(span: Span, what: &str) -> Fix {
        Fix { title: format!("Remove `{what}`"), edits: vec![(span.range(), String::new())] }
    }

    pub(crate) fn wrapping(span: Span, before: &str, after: &str) -> Fix {
        let Range { start, end } = span.range();
        let edits = vec![(start..start, before.to_string()), (end..end, after.to_string())];
        Fix { title: format!("Write `{before}…{after}`"), edits }
    }

    /// With one more replacement, further on.
    pub(crate) fn and(mut self, span: Span, text: &str) -> Fix {
        self.edits.push((span.range(), text.to_string()));
        self
    }

    pub(super) fn moved(&self, to: impl Fn(usize) -> usize) -> Fix {
        let edits = self.edits.iter().map(|(bytes, text)| (to(bytes.start)..to(bytes.end), text.clone()));
        Fix { title: self.title.clone(), edits: edits.collect() }
    }
}
