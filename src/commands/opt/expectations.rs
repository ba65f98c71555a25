//! `--verify-diagnostics`: comments announce errors and remarks, as in MLIR's tests.
//!
//! `// expected-error {{text}}` and `// expected-remark {{text}}` are about their own line. `@+1`, `@-2`,
//! `@below` or `@above` before the braces make them about another.

use crate::{Diagnostic, Error, Remark, Source};

const MARKS: [&str; 2] = ["expected-error", "expected-remark"];

/// What was produced, with the sentences in which an announcement may find its text.
struct Found<'a> {
    diagnostic: &'a Diagnostic,
    sentences: Vec<String>,
}

pub fn of_errors(source: &Source, errors: &[Diagnostic]) -> Vec<Error> {
    let found = errors
        .iter()
        .map(|error| Found { diagnostic: error, sentences: [vec![error.message()], error.help()].concat() });
    unmet(source, "error", found.collect())
}

/// A remark reads as `KIND: MESSAGE [TOPIC]`. Those on imported files cannot be announced, and are passed over.
pub fn of_remarks(source: &Source, remarks: &[Remark]) -> Vec<Error> {
    let mut found = Vec::new();
    for remark in remarks {
        let diagnostic = remark.diagnostic();
        if diagnostic.location().is_some_and(|location| location.name == source.name()) {
            let first = format!("{}: {} [{}]", remark.kind().name(), diagnostic.message(), remark.topic());
            found.push(Found { diagnostic, sentences: [vec![first], diagnostic.help()].concat() });
        }
    }
    unmet(source, "remark", found)
}

/// An error for each `noun` that nothing announced, and for each announcement of one that none met.
fn unmet(source: &Source, noun: &str, mut unexpected: Vec<Found>) -> Vec<Error> {
    let keyword = format!("expected-{noun}");
    let lines: Vec<&str> = source.text().split_inclusive('\n').collect();
    let mut unmet = Vec::new();
    let mut offset = 0;
    for (index, line) in lines.iter().enumerate() {
        let comment = line.find("//").unwrap_or(line.len());
        for (at, _) in line.match_indices(&keyword).filter(|&(at, _)| at > comment) {
            let mark = offset + at..offset + at + keyword.len();
            let Some((target, text)) = announcement(&line[at + keyword.len()..], index, &lines) else {
                unmet.push(source.error_at(mark, &format!("an announcement reads `{keyword} {{{{text}}}}`")));
                continue;
            };
            if let Some(met) = unexpected.iter().position(|found| found.says(target + 1, text)) {
                unexpected.remove(met);
            } else {
                unmet.push(source.error_at(mark, &format!("expected {noun} \"{text}\" was not produced")));
            }
        }
        offset += line.len();
    }
    let complain = |found: Found| {
        let span = found.diagnostic.location().and_then(|location| location.span).unwrap_or_default();
        source.error_at(span, &format!("unexpected {noun}: {}", found.sentences.join("; ")))
    };
    unexpected.into_iter().map(complain).chain(unmet).collect()
}

impl Found<'_> {
    fn says(&self, line: usize, text: &str) -> bool {
        self.diagnostic.location().is_some_and(|location| location.line == line)
            && self.sentences.iter().any(|sentence| sentence.contains(text))
    }
}

/// The index of the line that it is about, and its text.
fn announcement<'a>(rest: &'a str, own: usize, lines: &[&str]) -> Option<(usize, &'a str)> {
    let (place, rest) = rest.split_once("{{")?;
    let is_plain = |at: &usize| !MARKS.iter().any(|mark| lines[*at].contains(mark));
    let target = match place.trim() {
        "" => own,
        "@below" => (own..lines.len()).find(is_plain)?,
        "@above" => (0..own).rfind(is_plain)?,
        place => own.checked_add_signed(place.strip_prefix('@')?.parse().ok()?)?,
    };
    Some((target, rest.split_once("}}")?.0))
}
