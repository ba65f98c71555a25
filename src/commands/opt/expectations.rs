//! `--verify-diagnostics`: comments announce errors, as in MLIR's tests.
//!
//! `// expected-error {{text}}` is about its own line. `@+1`, `@-2`, `@below` or `@above` before
//! the braces make it about another.

use crate::{Diagnostic, Error, Source};

const MARK: &str = "expected-error";

/// An error for each of `found` that nothing announced, and for each announcement that none met.
pub fn unmet(source: &Source, found: &[Diagnostic]) -> Vec<Error> {
    let lines: Vec<&str> = source.text().split_inclusive('\n').collect();
    let mut unexpected: Vec<&Diagnostic> = found.iter().collect();
    let mut unmet = Vec::new();
    let mut offset = 0;
    for (index, line) in lines.iter().enumerate() {
        let comment = line.find("//").unwrap_or(line.len());
        for (at, _) in line.match_indices(MARK).filter(|&(at, _)| at > comment) {
            let mark = offset + at..offset + at + MARK.len();
            let Some((target, text)) = announcement(&line[at + MARK.len()..], index, &lines) else {
                unmet.push(source.error_at(mark, "an announcement reads `expected-error {{text}}`"));
                continue;
            };
            if let Some(met) = unexpected.iter().position(|error| says(error, target + 1, text)) {
                unexpected.remove(met);
            } else {
                unmet.push(source.error_at(mark, &format!("expected error \"{text}\" was not produced")));
            }
        }
        offset += line.len();
    }
    let complain = |error: &Diagnostic| {
        let span = error.location().and_then(|location| location.span).unwrap_or_default();
        source.error_at(span, &format!("unexpected error: {}", sentences(error).join("; ")))
    };
    unexpected.into_iter().map(complain).chain(unmet).collect()
}

fn sentences(error: &Diagnostic) -> Vec<String> {
    [vec![error.message()], error.help()].concat()
}

fn says(error: &Diagnostic, line: usize, text: &str) -> bool {
    error.location().is_some_and(|location| location.line == line)
        && sentences(error).iter().any(|sentence| sentence.contains(text))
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
