//! All that is known of the names and the types in one file.

use std::ops::Range;

use super::names::{self, NameKind, Use};
use crate::diagnostic::{Source, Span};
use crate::frontend::Insight;
use crate::syntax;

/// A place where a program uses or defines a name of its own, or imports a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// What the name stands for.
    pub kind: NameKind,
    /// Its bytes.
    pub span: Range<usize>,
    /// The file that defines it.
    pub file: Source,
    /// The bytes of the name there. For an import, it is that of the file's last function.
    pub definition: Range<usize>,
}

/// What there is to say of a name or an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// What it is.
    pub kind: NameKind,
    /// The name, or some of the expression.
    pub name: String,
    /// Its type or its signature, as a program spells it. A keyword has none.
    pub code: String,
    /// Its sizes in words, or the comment above a function.
    pub about: String,
}

pub(crate) struct Index {
    /// It knows the files that it imports.
    pub source: Source,
    pub(super) insight: Insight,
    /// In order of their places.
    pub(super) uses: Vec<Use>,
}

impl Index {
    pub fn new(source: Source, insight: Insight) -> Index {
        let mut uses = names::resolve(&syntax::parse(source.text(), 0), source.text(), &insight.imported);
        uses.extend(insight.imports.iter().map(|&(span, definition)| Use {
            kind: NameKind::Import,
            span,
            definition,
        }));
        uses.sort_by_key(|own| own.span);
        Index { source, insight, uses }
    }

    /// That of a text which is no program's source.
    pub fn empty(source: Source) -> Index {
        Index { source, insight: Insight::default(), uses: Vec::new() }
    }

    pub fn mentions(&self) -> Vec<Mention> {
        let mention = |own: &Use| {
            let (file, start) = self.source.file_at(own.definition.start as usize);
            let definition = start..start + own.definition.range().len();
            Mention { kind: own.kind, span: own.span.range(), file: file.clone(), definition }
        };
        self.uses.iter().filter(|own| own.kind != NameKind::BuiltIn).map(mention).collect()
    }

    /// The text at a span of any of the files.
    pub(super) fn text_at(&self, span: Span) -> &str {
        let (file, start) = self.source.file_at(span.start as usize);
        &file.text()[start..start + span.range().len()]
    }

    pub(super) fn type_at(&self, span: Span) -> Option<&str> {
        self.insight.types.iter().find(|(own, _)| *own == span).map(|(_, ty)| ty.as_str())
    }
}
