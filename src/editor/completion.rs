//! What may be typed at a place. The editor narrows that down by what has been typed of the word.

use rustc_hash::FxHashSet;

use super::built_ins;
use super::description::{of_function, of_name};
use super::index::{Description, Index};
use super::names::{NameKind, Use};
use crate::diagnostic::Span;
use crate::library::Algorithm;
use crate::semiring::Semiring;
use crate::syntax;
use crate::syntax::ast::KEYWORDS;
use crate::text::quoted_start;

/// The words of statements that are not reserved.
const SOFT_KEYWORDS: [&str; 5] = ["if", "else", "error", "warning", "import"];

/// The words that a semiring follows, between angle brackets.
const BEFORE_A_SEMIRING: [&str; 3] = ["cast<", "ones<", "identity<"];

pub(crate) fn complete(index: &Index, offset: usize) -> Vec<Description> {
    let text = index.source.text();
    let before = &text[..text.floor_char_boundary(offset)];
    if is_in_comment_or_text(before.rsplit('\n').next().unwrap_or(before)) {
        return Vec::new();
    }
    let before_word = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'');
    let context = before_word.trim_end();
    let semirings = Semiring::ALL.map(|ring| keyword(ring.name()));
    if context.ends_with("import") {
        return Algorithm::all().iter().map(algorithm).collect();
    }
    if BEFORE_A_SEMIRING.iter().any(|word| context.ends_with(word)) {
        return semirings.to_vec();
    }
    if context.ends_with('.') && !context.ends_with("(.") {
        return if ends_in_number(&context[..context.len() - 1]) {
            Vec::new()
        } else {
            built_ins::properties().collect()
        };
    }

    let mut all = in_scope(index, before_word.len());
    let mut imported: Vec<Span> = index.insight.imported.values().copied().collect();
    imported.sort();
    all.extend(imported.into_iter().map(|definition| of_function(index, definition)));
    all.extend(built_ins::functions());
    all.extend(KEYWORDS.into_iter().chain(SOFT_KEYWORDS).map(keyword).chain(semirings));
    // Each name hides the later ones.
    let mut seen = FxHashSet::default();
    all.retain(|own| seen.insert(own.name.clone()));
    all
}

/// Whether the end of `line` is.
fn is_in_comment_or_text(mut line: &str) -> bool {
    while let Some(quote) = line.find('"').filter(|&quote| !line[..quote].contains("//")) {
        let text = quoted_start(&line[quote..]);
        line = &line[quote + text.len()..];
        if text.len() == 1 || !text.ends_with('"') {
            return true;
        }
    }
    line.contains("//")
}

fn ends_in_number(text: &str) -> bool {
    let word = text.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or(text);
    word.starts_with(|c: char| c.is_ascii_digit())
}

/// The variables, sizes and functions that have been defined by `offset` and have not ended, the latest first.
fn in_scope(index: &Index, offset: usize) -> Vec<Description> {
    let (open, closed): (Vec<Span>, Vec<Span>) =
        syntax::blocks(index.source.text()).into_iter().partition(|block| block.touches(offset));
    let is_within =
        |blocks: &[Span], own: &Use| blocks.iter().any(|block| block.touches(own.span.start as usize));
    let is_visible = |own: &&Use| match own.kind {
        NameKind::Variable | NameKind::Size => is_within(&open, own) && !is_within(&closed, own),
        // There is no recursion.
        NameKind::Function => !is_within(&open, own),
        _ => false,
    };
    let earlier =
        index.uses.iter().rev().filter(|own| own.span == own.definition && own.span.end as usize <= offset);
    earlier.filter(is_visible).filter_map(|&own| of_name(index, own)).collect()
}

fn keyword(word: &str) -> Description {
    Description { kind: NameKind::Keyword, name: word.to_string(), code: String::new(), about: String::new() }
}

fn algorithm(algorithm: &Algorithm) -> Description {
    Description {
        kind: NameKind::Import,
        name: algorithm.name().to_string(),
        code: algorithm.function().to_string(),
        about: algorithm.summary().to_string(),
    }
}
