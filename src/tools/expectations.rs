//! `--verify-diagnostics`: comments announce errors, as in MLIR's tests.
//!
//! `// expected-error {{text}}` is about its own line. `@+1`, `@-2`, `@below` or `@above` before
//! the braces make it about another.

use crate::diagnostic::{Diagnostic, Source, Span};

const MARK: &str = "expected-error";

/// The errors that nothing announced, and one for each announcement that no error met.
pub(super) fn unmet(source: &Source, mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let lines: Vec<&str> = source.text.split_inclusive('\n').collect();
    let (mut unmet, mut offset) = (Vec::new(), 0);
    for (index, line) in lines.iter().enumerate() {
        let comment = line.find("//").unwrap_or(line.len());
        for (at, _) in line.match_indices(MARK).filter(|&(at, _)| at > comment) {
            let span = Span::new(offset + at, offset + at + MARK.len());
            let Some((target, text)) = announcement(&line[at + MARK.len()..], index, &lines) else {
                unmet.push(Diagnostic::new(span, "an announcement reads `expected-error {{text}}`"));
                continue;
            };
            let says = |error: &Diagnostic| {
                error.message.contains(text) || error.help.as_ref().is_some_and(|help| help.contains(text))
            };
            match errors.iter().position(|error| source.line_of(error.span) == target + 1 && says(error)) {
                Some(met) => drop(errors.remove(met)),
                None => {
                    unmet.push(Diagnostic::new(span, format!("expected error \"{text}\" was not produced")))
                }
            }
        }
        offset += line.len();
    }
    let unexpected = errors
        .into_iter()
        .map(|error| Diagnostic { message: format!("unexpected error: {}", error.message), ..error });
    unexpected.chain(unmet).collect()
}

/// The index of the line that it is about, and its text.
fn announcement<'a>(rest: &'a str, own: usize, lines: &[&str]) -> Option<(usize, &'a str)> {
    let (place, rest) = rest.split_once("{{")?;
    let is_plain = |at: &usize| !lines[*at].contains(MARK);
    let target = match place.trim() {
        "" => own,
        "@below" => (own..lines.len()).find(is_plain)?,
        "@above" => (0..own).rfind(is_plain)?,
        place => own.checked_add_signed(place.strip_prefix('@')?.parse().ok()?)?,
    };
    Some((target, rest.split_once("}}")?.0))
}
