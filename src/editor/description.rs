//! What there is to say of a name or an expression.

use std::ops::Range;

use super::built_ins;
use super::index::{Description, Index};
use super::names::{NameKind, Use};
use crate::diagnostic::Span;
use crate::text::excerpt;

/// The name at `offset`, or else the least expression around it, with its bytes.
pub(crate) fn describe(index: &Index, offset: usize) -> Option<(Range<usize>, Description)> {
    let around = |span: Span| span.range().contains(&offset);
    let name = index.uses.iter().find(|own| around(own.span));
    let typed = index
        .insight
        .types
        .iter()
        .filter(|(span, _)| around(*span))
        .min_by_key(|(span, _)| span.range().len());
    let Some(&name) = name else {
        let (span, ty) = typed?;
        return Some((
            span.range(),
            of_value(NameKind::Expression, &excerpt(index.text_at(*span)), Some(ty)),
        ));
    };
    let mut description = of_name(index, name)?;
    let is_called = matches!(name.kind, NameKind::BuiltIn | NameKind::Function);
    if is_called && let Some((_, ty)) = typed {
        description.about =
            format!("{}\n\nHere it gives `{ty}`.", description.about).trim_start().to_string();
    }
    Some((name.span.range(), description))
}

pub(super) fn of_name(index: &Index, name: Use) -> Option<Description> {
    let text = index.text_at(name.span);
    match name.kind {
        NameKind::Variable => Some(of_value(name.kind, text, index.type_at(name.definition))),
        NameKind::Function | NameKind::Import => Some(of_function(index, name.definition)),
        NameKind::BuiltIn => {
            built_ins::functions().chain(built_ins::properties()).find(|own| own.name == text)
        }
        NameKind::Size => {
            let about = "A size symbol. It stands for one size in all arguments of its function.".to_string();
            Some(Description { kind: name.kind, name: text.to_string(), code: text.to_string(), about })
        }
        NameKind::Result | NameKind::Keyword | NameKind::Expression => None,
    }
}

/// After an error, its type may be unknown.
fn of_value(kind: NameKind, name: &str, ty: Option<&str>) -> Description {
    let code = ty.map_or(name.to_string(), |ty| format!("{name}: {ty}"));
    Description { kind, name: name.to_string(), code, about: ty.map(sizes_in_words).unwrap_or_default() }
}

fn sizes_in_words(ty: &str) -> String {
    let parts: Vec<&str> = ty.split(['<', ',', '>']).map(str::trim).collect();
    match parts[..] {
        ["Vector", rows, ..] => format!("A column of `{rows}` entries."),
        ["Matrix", "1", cols, ..] => format!("A row of `{cols}` entries."),
        ["Matrix", rows, cols, ..] => format!("A matrix of `{rows}` rows and `{cols}` columns."),
        _ => "A scalar.".to_string(),
    }
}

/// The head of the function whose name is at `definition`, and the comment right above it.
pub(super) fn of_function(index: &Index, definition: Span) -> Description {
    let (file, start) = index.source.file_at(definition.start as usize);
    let (before, rest) = file.text().split_at(start);
    let mut words = Vec::new();
    for line in rest.lines() {
        let code = line.split("//").next().unwrap_or(line);
        words.extend(code.split(['{', '}', ';']).next().unwrap_or(code).split_whitespace());
        if code.contains(['{', '}', ';']) {
            break;
        }
    }
    let head = words.join(" ").replace("( ", "(").replace(" )", ")");

    let above = before.rsplit('\n').skip(1);
    let mut comment: Vec<&str> =
        above.map_while(|line| line.trim().strip_prefix("//")).map(str::trim).collect();
    comment.reverse();
    Description {
        kind: NameKind::Function,
        name: index.text_at(definition).to_string(),
        code: format!("func {head}"),
        about: comment.join("\n"),
    }
}
