//! Tells a title and a header from the rows below them.

use super::Kind;
use super::fields::Fields;
use super::names::{self, Role, role};
use super::sample::{Line, PREAMBLE, is_number, is_value};
use crate::io::options::ReadOptions;

pub(super) fn column_with(fields: &[impl AsRef<str>], wanted: Role) -> Vec<usize> {
    let mut columns: Vec<usize> =
        (0..fields.len()).filter(|&at| role(fields[at].as_ref()) == Some(wanted)).collect();
    if columns.iter().any(|&at| !names::is_weak(fields[at].as_ref())) {
        columns.retain(|&at| !names::is_weak(fields[at].as_ref()));
    }
    columns
}

/// Whether the fields name the columns that are needed.
pub(super) fn is_known_header(fields: &Fields, kind: Kind, options: &ReadOptions) -> bool {
    let asked: Vec<&String> = options.columns.iter().filter(|name| name.parse::<usize>().is_err()).collect();
    let has = |wanted: Role| !column_with(fields, wanted).is_empty();
    match kind {
        _ if asked.is_empty() && fields.iter().any(|field| is_value(field)) => false,
        _ if !asked.is_empty() => asked.iter().all(|name| find_column(fields, name).is_some()),
        Kind::Edges(_) => has(Role::From) && has(Role::To),
        _ => fields.iter().any(|name| !name.is_empty() && role(name) == Some(Role::Id)),
    }
}

pub(super) fn find_column(header: &[impl AsRef<str>], name: &str) -> Option<usize> {
    let position = |same: &dyn Fn(&str) -> bool| header.iter().position(|own| same(own.as_ref()));
    position(&|own| own == name).or_else(|| position(&|own| own.to_lowercase() == name.trim().to_lowercase()))
}

/// How many lines are titles, and whether a header follows them.
pub(super) fn preamble(lines: &[Line], kind: Kind, options: &ReadOptions) -> (usize, bool) {
    let Some(last) = lines.last() else { return (0, false) };
    let has_values = |line: &Line| line.fields.iter().any(|field| is_value(field));
    let is_wordy = |line: &Line| {
        line.fields.iter().filter(|field| !field.is_empty()).count() != last.fields.len().min(kind.ids() + 1)
    };
    let has_numeric_ids = |line: &Line| {
        line.fields.len() >= kind.ids() && line.fields[..kind.ids()].iter().all(|id| is_number(id))
    };
    if let Some(at) =
        lines.iter().take(PREAMBLE).position(|line| is_known_header(&line.fields, kind, options))
    {
        let is_row = |line: &Line| {
            has_numeric_ids(line)
                || (line.fields.len() == lines[at].fields.len()
                    && !is_wordy(line)
                    && (has_values(line) || !has_values(last)))
        };
        if !lines[..at].iter().any(is_row) {
            return (at, true);
        }
    }
    // Where the rows have numbers for ids, the lines above them stand out.
    let numeric_from = lines.iter().rposition(|line| !has_numeric_ids(line)).map_or(0, |at| at + 1);
    let is_numeric = numeric_from < lines.len().min(PREAMBLE);
    let is_title = |(at, line): &(usize, &Line)| {
        let is_short = line.fields.len() < kind.ids() && !has_values(line);
        let is_prose = line.fields.len() > last.fields.len().max(kind.ids() + 1)
            && (is_numeric || !has_values(line) && has_values(last));
        let precedes_header =
            at + 1 < numeric_from && is_numeric && !has_values(&lines[at + 1]) && !has_values(line);
        at + 1 < lines.len()
            && !has_numeric_ids(line)
            && (is_short || is_prose || precedes_header && line.fields.len() != lines[at + 1].fields.len())
    };
    let titles = lines.iter().enumerate().take(PREAMBLE).take_while(is_title).count();
    let first = &lines[titles];
    let rows = &lines[titles + 1..];
    let has_numeric_column = |column: usize| {
        let cells = || rows.iter().filter_map(|row| row.fields.get(column)).filter(|cell| !cell.is_empty());
        cells().next().is_some() && cells().all(|cell| is_value(cell))
    };
    let names_a_value = (kind.ids()..first.fields.len()).any(has_numeric_column);
    let is_header = !has_values(first) && (names_a_value || (is_numeric && numeric_from == titles + 1));
    let has_index = first.fields.len() > kind.ids() && first.fields[0].is_empty();
    (titles, options.header == Some(true) || is_header || has_index)
}
