//! Tells a title and a header from the rows below them.

use super::fields::{Fields, WHITESPACE};
use super::sample::{FIRST_RECORDS, PREAMBLE, Record, Sample, comment_fields};
use crate::io::choice::roles::{self, Role, columns_with, role};
use crate::io::choice::{find_column, is_number, is_value, label_columns};
use crate::io::options::ReadOptions;
use crate::io::wanted::Wanted;

fn has_values(fields: &Fields) -> bool {
    fields.iter().any(|field| is_value(field))
}

/// Whether the fields name the columns that are needed.
pub(super) fn is_known_header(fields: &Fields, wanted: &Wanted) -> bool {
    let asked: Vec<&String> = wanted
        .options
        .columns
        .iter()
        .filter(|name| !name.is_empty() && name.parse::<usize>().is_err())
        .collect();
    if !asked.is_empty() {
        return asked.iter().all(|name| find_column(fields, name).is_some());
    }
    // A Series of pandas that has no name is written under `,0`.
    if label_columns(fields, wanted).is_some() && (!has_values(fields) || fields[0].is_empty()) {
        return true;
    }
    if has_values(fields) {
        return false;
    }
    if wanted.is_matrix() {
        let is_triple = fields.len() == 3 && fields.iter().any(|name| roles::is_predicate(name));
        return is_triple
            || [Role::From, Role::To].into_iter().all(|end| !columns_with(fields, end).is_empty());
    }
    fields.iter().any(|name| !name.is_empty() && role(name) == Some(Role::Id))
}

/// Where the caller says that there is a header, makes the last comment above the rows that header, if it
/// has as many fields as they, and the first of them is no header itself.
pub(super) fn uncomment(sample: &mut Sample, wanted: &Wanted) {
    if wanted.options.header != Some(true) {
        return;
    }
    let Some(comment) = sample.comments.last() else { return };
    let Some((first, later)) = sample.records.split_first() else { return };
    let fields = comment_fields(comment.text, sample.delimiter);
    let width = sample.records.iter().map(|record| record.fields.len()).max();
    let unsaid = ReadOptions { header: None, ..wanted.options.clone() };
    if Some(fields.len()) < width
        || (fields.len() > first.fields.len() && sample.delimiter == WHITESPACE)
        || has_values(&fields)
        || preamble(&sample.records, &Wanted { options: &unsaid, ..*wanted }).has_header
    {
        return;
    }
    // A sentence may have as many words by chance. It has a space after its mark, and a header of words below it.
    let hugs_its_mark = !comment.text.trim_start().trim_start_matches(['#', '%']).starts_with(' ');
    let recurs = |field| later.iter().any(|record| record.fields.contains(field));
    if hugs_its_mark || has_values(&first.fields) || first.fields.iter().any(recurs) {
        let comment = sample.comments.pop().expect("it was seen");
        sample.records.insert(0, Record { fields, ..comment });
    }
}

/// What stands above the rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Preamble {
    pub titles: usize,
    pub has_header: bool,
}

/// The first records of a table, of which there is at least one.
struct Top<'a> {
    records: &'a [Record<'a>],
    /// The ids in a row.
    ids: usize,
    /// The last of them, which is surely a row.
    typical: &'a Fields<'a>,
    /// From this one on, all have numbers for ids. The records above such rows stand out.
    numeric_from: usize,
}

pub(super) fn preamble(records: &[Record], wanted: &Wanted) -> Preamble {
    let records = &records[..records.len().min(FIRST_RECORDS)];
    let Some(last) = records.last().filter(|_| wanted.options.header != Some(false)) else {
        return Preamble::default();
    };
    let mut top = Top { records, ids: wanted.ids(), typical: &last.fields, numeric_from: 0 };
    top.numeric_from =
        records.iter().rposition(|record| !top.has_numeric_ids(&record.fields)).map_or(0, |at| at + 1);

    if let Some(at) = records.iter().take(PREAMBLE).position(|record| is_known_header(&record.fields, wanted))
        && !records[..at].iter().any(|above| top.is_row(&above.fields, records[at].fields.len()))
    {
        return Preamble { titles: at, has_header: true };
    }
    let titles = (0..PREAMBLE).take_while(|&at| top.is_title(at)).count();
    Preamble { titles, has_header: wanted.options.header == Some(true) || top.is_header(titles) }
}

impl Top<'_> {
    fn has_numeric_ids(&self, fields: &Fields) -> bool {
        fields.get(..self.ids).is_some_and(|ids| ids.iter().all(|id| is_number(id)))
    }

    fn has_numeric_rows(&self) -> bool {
        self.numeric_from < self.records.len().min(PREAMBLE)
    }

    /// Whether `fields` are like a row of a table with `width` columns.
    fn is_row(&self, fields: &Fields, width: usize) -> bool {
        let filled = fields.iter().filter(|field| !field.is_empty()).count();
        let is_filled_alike = fields.len() == width && filled == self.typical.len().min(self.ids + 1);
        self.has_numeric_ids(fields) || (is_filled_alike && (has_values(fields) || !has_values(self.typical)))
    }

    fn is_title(&self, at: usize) -> bool {
        let Some([record, next]) = self.records.get(at..at + 2) else { return false };
        let fields = &record.fields;
        if self.has_numeric_ids(fields) {
            return false;
        }
        let is_words = !has_values(fields);
        let is_short = fields.len() < self.ids && is_words;
        let is_long = fields.len() > self.typical.len().max(self.ids + 1);
        let is_prose = is_long && (self.has_numeric_rows() || (is_words && has_values(self.typical)));
        let precedes_header =
            at + 1 < self.numeric_from && self.has_numeric_rows() && is_words && !has_values(&next.fields);
        is_short || is_prose || (precedes_header && fields.len() != next.fields.len())
    }

    fn is_header(&self, at: usize) -> bool {
        let fields = &self.records[at].fields;
        let is_numeric = |column: usize| {
            let cells = self.records[at + 1..].iter().filter_map(|row| row.fields.get(column));
            let mut cells = cells.filter(|cell| !cell.is_empty()).peekable();
            cells.peek().is_some() && cells.all(|cell| is_value(cell))
        };
        let names_a_value = (self.ids..fields.len()).any(is_numeric);
        let is_dated = |column: usize| {
            let starts_with_digit = |row: &Record| {
                row.fields.get(column).is_some_and(|cell| cell.starts_with(|c: char| c.is_ascii_digit()))
            };
            roles::is_time(&fields[column])
                && at + 1 < self.records.len()
                && self.records[at + 1..].iter().all(starts_with_digit)
        };
        let names_a_time = fields.len() > self.ids && (0..fields.len()).any(is_dated);
        let tops_numbers = self.has_numeric_rows() && self.numeric_from == at + 1;
        // A data frame writes its index under no name.
        let has_index = fields.len() > self.ids && fields[0].is_empty();
        has_index || (!has_values(fields) && (names_a_value || names_a_time || tops_numbers))
    }
}
