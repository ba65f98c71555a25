//! Delimited text: edge lists, vector files and lists of vertices. The first rows settle the
//! layout, and the rest is parsed in parallel. What could be read in two ways is refused.

mod columns;
mod fields;
mod header;
mod layout;
mod names;
mod rows;
mod sample;
mod values;

use super::ids::Index;
use super::options::ReadOptions;
use super::reading::{Reading, error_at};
use super::stream::Stream;
use crate::diagnostic::{Error, Message, Setting, message};
use crate::semiring::Semiring;
use crate::sparse::{Triples, parallel};
use crate::text::excerpt;
use rows::{Key, Rows};
pub(super) use values::parse_value;

/// The bytes that one thread parses at a time: a few milliseconds of work.
const PIECE: usize = if cfg!(test) { 32 } else { 1 << 20 };

/// What each row of a table lists.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Edges(Semiring),
    Entries(Semiring),
    Vertices,
}

impl Kind {
    /// How many ids a row has.
    pub fn ids(self) -> usize {
        if matches!(self, Kind::Edges(_)) { 2 } else { 1 }
    }

    pub fn ring(self) -> Semiring {
        match self {
            Kind::Edges(ring) | Kind::Entries(ring) => ring,
            Kind::Vertices => Semiring::Bool,
        }
    }
}

pub(super) struct Table {
    path: String,
    kind: Kind,
    pieces: Vec<Rows>,
    pub zero_weights: usize,
}

/// Pieces of about `each` bytes that end where a line does.
pub(super) fn split_at_lines(mut text: &[u8], each: usize) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let end = text
            .get(each..)
            .and_then(|rest| memchr::memchr(b'\n', rest))
            .map_or(text.len(), |at| each + at + 1);
        pieces.extend(text.split_off(..end));
    }
    pieces
}

pub(super) fn read(
    stream: Stream,
    kind: Kind,
    options: &ReadOptions,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let path = &stream.name.clone();
    let text = &stream.into_text(options.encoding, reading)?;
    let mut notes = Vec::new();
    let layout = layout::detect(path, text, kind, options, &mut notes)?;
    let mut body = &text[layout.start..];
    // A quoted field may hold a line's end, so text with quotes cannot be cut at just any.
    let each = if body.contains('"') { usize::MAX } else { PIECE };
    let cut = |bytes: &[u8]| {
        let piece;
        (piece, body) = body.split_at(bytes.len());
        piece
    };
    let texts: Vec<&str> =
        split_at_lines(&text.as_bytes()[layout.start..], each).into_iter().map(cut).collect();
    let mut pieces: Vec<Rows> =
        parallel::map(texts, |text| Rows::parse(text, kind, &layout, options.decimal));
    let mut lines = layout.lines_before;
    for piece in &mut pieces {
        piece.lines_before = lines;
        lines += piece.lines;
        if let Some(problem) = piece.problem.take() {
            return Err(problem.help.into_iter().fold(error_at(path, lines, problem.message), Error::help));
        }
    }
    let zero_weights = pieces.iter().map(|piece| piece.values.zero_weights).sum();
    let mut table = Table { path: path.to_string(), kind, pieces, zero_weights };
    table.settle_doubts(&layout, &mut notes)?;
    for (line, note) in notes {
        reading.note_at(path, line, note);
    }
    Ok(table)
}

/// Remarks, each with its line.
type Notes = Vec<(usize, Message)>;

impl Table {
    /// The first of something that pieces record by their own lines, with its line in the file.
    fn first<'a>(
        &'a self,
        pick: impl Fn(&'a Rows) -> &'a Option<(usize, String)>,
    ) -> Option<(usize, &'a str)> {
        self.pieces.iter().find_map(|rows| {
            pick(rows).as_ref().map(|(line, text)| (rows.lines_before + line, text.as_str()))
        })
    }

    /// Checks what only the whole file can tell.
    fn settle_doubts(&mut self, layout: &layout::Layout, notes: &mut Notes) -> Result<(), Error> {
        self.check_first_row(layout, notes)?;
        if self.pieces.iter().all(|rows| rows.keys.is_empty()) {
            notes.push((layout.lines_before + 1, "the file has no rows".into()));
        }
        let has_values = !layout.header.is_empty() || self.pieces.iter().any(|rows| !rows.words.is_empty());
        let expects_values = has_values && self.kind.ring() != Semiring::Bool;
        let marks = std::array::from_fn(|mark| self.first(|rows| &rows.values.marks[mark]));
        if let Some((line, value)) =
            values::doubtful(marks, layout.delimiter).filter(|_| self.kind.ring() != Semiring::Bool)
        {
            let error = error_at(
                &self.path,
                line,
                format!("`{value}` may have a decimal mark or a thousands separator"),
            );
            return Err(error.help(message![
                "say which is the decimal mark: ",
                Setting::Decimal('.'),
                " or ",
                Setting::Decimal(',')
            ]));
        }
        if let Some((line, _)) = self.first(|rows| &rows.empty_value).filter(|_| expects_values) {
            notes.push((
                line,
                "this value is missing, and like any other such is read as the semiring's one".into(),
            ));
        }
        let names = || self.pieces.iter().flat_map(|rows| &rows.names);
        if let Some((line, text)) =
            self.first(|rows| &rows.comment_like_row).filter(|_| names().next().is_some())
        {
            if names().any(|name| name.starts_with(&text[..1])) {
                let error =
                    error_at(&self.path, line, format!("`{}` may be a comment or a row", excerpt(text)));
                return Err(error.help(format!(
                    "quote an id that starts with `{0}`, or put a space after a comment's `{0}`",
                    &text[..1]
                )));
            }
            notes.push((
                line,
                format!("`{}` is skipped as a comment; quote the id if it is one", excerpt(text)).into(),
            ));
        }
        self.settle_spelled_numbers(notes)
    }

    fn check_first_row(&self, layout: &layout::Layout, notes: &mut Notes) -> Result<(), Error> {
        let Some(doubt) = &layout.doubt else { return Ok(()) };
        let occurrences =
            |name: &String| self.pieces.iter().map(|rows| rows.occurrences(name)).sum::<usize>();
        let counts: Vec<usize> = doubt.ids.iter().map(occurrences).collect();
        let rows: usize = self.pieces.iter().map(|rows| rows.keys.len()).sum();
        let is_doubtful = match doubt.is_taken_as_header {
            true => counts.iter().any(|&count| count > 0),
            false => rows > 1 && counts.iter().all(|&count| count == 1),
        };
        let message = format!("`{}` may be a header or an edge", excerpt(&doubt.ids.join(" ")));
        if is_doubtful && (doubt.is_taken_as_header || layout.delimiter != fields::WHITESPACE) {
            return Err(error_at(&self.path, doubt.line, message).help(message![
                "say which: ",
                Setting::Header(true),
                " or ",
                Setting::Header(false)
            ]));
        }
        if is_doubtful {
            notes.push((
                doubt.line,
                message![message, ", and is read as an edge; ", Setting::Header(true), " skips it"],
            ));
        }
        Ok(())
    }

    /// Reads ids such as `7.0` as integers if all are, and remarks on a stray name among numbers.
    fn settle_spelled_numbers(&mut self, notes: &mut Notes) -> Result<(), Error> {
        let names = || self.pieces.iter().flat_map(|rows| &rows.names);
        let located =
            |wanted: &str| self.pieces.iter().find_map(|rows| rows.line_of_name(wanted)).unwrap_or(1);
        if names().all(|name| name.parse::<f64>().is_ok())
            && let Some(name) = names().find(|name| values::is_rounded(name))
        {
            let error = error_at(
                &self.path,
                located(name),
                format!("the id `{name}` has lost digits, as a spreadsheet rounds long numbers"),
            );
            return Err(error.help("export the column as text"));
        }
        if names().all(|name| values::whole_number(name).is_some() || name.parse::<i128>().is_ok()) {
            for name in self.pieces.iter_mut().flat_map(|rows| &mut rows.names) {
                if let Some(number) = values::whole_number(name) {
                    *name = number.to_string();
                }
            }
        } else if names().count() <= 2 && self.numbers(0).nth(2).is_some() {
            let name = names().next().map_or("", String::as_str);
            notes.push((
                located(name),
                format!("`{}` is no integer, so all ids are ordered as text", excerpt(name)).into(),
            ));
        }
        Ok(())
    }

    /// The ids in one column that are plain numbers, repeats included.
    pub fn numbers(&self, column: usize) -> impl Iterator<Item = u64> + Clone {
        let keys = self.pieces.iter().flat_map(move |rows| rows.keys.iter().map(move |keys| keys[column]));
        keys.filter_map(Key::number)
    }

    /// The other ids in one column, with few repeats.
    pub fn names(&self, column: usize) -> impl Iterator<Item = &str> {
        self.pieces.iter().flat_map(move |rows| rows.names_in(column))
    }

    /// The ids of the first column, in the order of the file.
    pub fn in_order(&self) -> Vec<String> {
        self.pieces.iter().flat_map(|rows| rows.keys.iter().map(|keys| rows.spell(keys[0]))).collect()
    }

    /// The entries by position. `unknown` makes the message for an id that a column's index lacks.
    pub fn resolve(
        self,
        indices: &[&Index],
        unknown: &(dyn Fn(usize, &str) -> String + Sync),
    ) -> Result<Vec<Triples>, Error> {
        let resolve = |rows: Rows| {
            let named: Vec<Vec<Option<u32>>> = indices
                .iter()
                .map(|index| rows.names.iter().map(|name| index.of_text(name)).collect())
                .collect();
            let mut positions = vec![[0; 2]; rows.keys.len()];
            for (at, (keys, position)) in rows.keys.iter().zip(&mut positions).enumerate() {
                for (column, index) in indices.iter().enumerate() {
                    let key = keys[column];
                    let found = key
                        .number()
                        .map_or_else(|| named[column][key.name()], |number| index.of_number(number));
                    let error = || error_at(&self.path, rows.line_of(at), unknown(column, &rows.spell(key)));
                    position[column] = found.ok_or_else(error)?;
                }
            }
            Ok(Triples { positions, words: rows.words })
        };
        parallel::map(self.pieces, resolve).into_iter().collect()
    }
}
