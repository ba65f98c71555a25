//! The IR after each pass, with what the pass changed.

use serde::Serialize;
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::place::{Place, Places};
use crate::diagnostic::{Source, Span};
use crate::ir::{Module, text};

/// A longer listing is cut, so that the page stays quick to make and to open.
const MOST_LINES: usize = 4000;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Change {
    Kept,
    Added,
    Removed,
}

#[derive(Clone, Serialize)]
struct Line {
    text: String,
    place: Option<Place>,
    change: Change,
}

#[derive(Serialize)]
pub(super) struct Stage {
    pass: &'static str,
    ops: usize,
    /// Those of this stage, and between them those that it has removed. `None` if all is as it was.
    lines: Option<Vec<Line>>,
    lines_cut: usize,
}

pub(crate) struct Listings {
    pub(super) places: Places,
    pub(super) stages: Vec<Stage>,
    last: Vec<Line>,
}

impl Listings {
    pub fn new(source: &Source) -> Listings {
        Listings { places: Places::of(source), stages: Vec::new(), last: Vec::new() }
    }

    pub fn add(&mut self, pass: &'static str, module: &Module) {
        let listing = text::list(module);
        let line = |(text, &span): (&str, &Span)| Line {
            text: text.to_string(),
            place: (span != Span::default()).then(|| self.places.at(span)),
            change: Change::Kept,
        };
        let new: Vec<Line> = listing.text.lines().zip(&listing.spans).take(MOST_LINES).map(line).collect();
        let is_same = new.iter().map(|line| &line.text).eq(self.last.iter().map(|line| &line.text));
        let lines = match self.stages.first() {
            None => Some(new.clone()),
            Some(_) => (!is_same).then(|| compared(&self.last, &new)),
        };
        self.stages.push(Stage {
            pass,
            ops: module.size(),
            lines,
            lines_cut: listing.spans.len() - new.len(),
        });
        self.last = new;
    }
}

fn compared(old: &[Line], new: &[Line]) -> Vec<Line> {
    let [old_keys, new_keys] =
        [old, new].map(|lines| lines.iter().map(|line| gist(&line.text)).collect::<Vec<_>>());
    let marked = |lines: &[Line], change| -> Vec<Line> {
        lines.iter().map(|line| Line { change, ..line.clone() }).collect()
    };
    let mut lines = Vec::new();
    for step in capture_diff_slices(Algorithm::Patience, &old_keys, &new_keys) {
        if step.tag() == DiffTag::Equal {
            lines.extend_from_slice(&new[step.new_range()]);
        } else {
            lines.extend(marked(&old[step.old_range()], Change::Removed));
            lines.extend(marked(&new[step.new_range()], Change::Added));
        }
    }
    lines
}

/// A line without the numbers of its values and the dialect of its op, which change without its meaning.
fn gist(line: &str) -> String {
    let mut gist = String::new();
    for word in line.split(' ') {
        let word =
            word.split_once('.').filter(|(dialect, _)| is_dialect(dialect)).map_or(word, |(_, name)| name);
        for (at, part) in word.split('%').enumerate() {
            gist += if at == 0 { part } else { part.trim_start_matches(|c: char| c.is_ascii_digit()) };
        }
        gist.push(' ');
    }
    gist
}

fn is_dialect(word: &str) -> bool {
    crate::ir::Level::ALL.iter().any(|level| level.name() == word)
}

#[cfg(test)]
mod tests {
    use super::gist;

    #[test]
    fn numbering_and_dialects_are_no_changes() {
        assert_eq!(gist("  %2 = core.matmul %A, %1 : int"), gist("  %17 = dec.matmul %A, %9 : int"));
        assert_ne!(gist("  %2 = dec.matmul %A, %1 : int"), gist("  %2 = dec.matmul %B, %1 : int"));
        assert_ne!(gist("%2 = scalar.constant 1.5 : real"), gist("%2 = scalar.constant 2.5 : real"));
    }
}
