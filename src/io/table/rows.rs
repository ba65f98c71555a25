//! Parses some rows of an edge list or a vector file.

use std::borrow::Cow;

use super::fields::{self, Fields, first_line, is_comment};
use super::format::RowFormat;
use super::pairs;
use crate::diagnostic::{Message, Setting, message};
use crate::io::choice::{DirectionColumn, is_word};
use crate::io::formulas;
use crate::io::item::Item;
use crate::io::keyed::{Dictionary, Lookups, Mention, Rows, Unknown};
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::semiring::Word;
use crate::text::{counted, excerpt};

pub(super) struct Problem {
    pub message: String,
    pub help: Option<Message>,
}

/// What one piece of text holds. Lines are counted from its start.
pub(super) struct Piece {
    pub rows: Rows,
    pub values: Values,
    pub lines: usize,
    /// What is wrong with the last of those.
    pub problem: Option<Problem>,
    /// The first comment that could as well be a row, with its line.
    pub comment_like_row: Option<(usize, String)>,
}

struct Parser<'a, 't> {
    format: &'a RowFormat,
    wanted: &'a Wanted<'a>,
    one: Word,
    lookups: Lookups<'a, 't>,
    piece: Piece,
}

/// Also gives the ids that `dictionary` lacks, whose keys are still to be written.
pub(super) fn parse<'t>(
    text: &'t str,
    format: &RowFormat,
    wanted: &Wanted,
    dictionary: &Dictionary,
) -> (Piece, Unknown<'t>) {
    let mut piece = Piece {
        rows: Rows::default(),
        values: Values::new(wanted),
        lines: 0,
        problem: None,
        comment_like_row: None,
    };
    piece.rows.triples.positions.reserve_exact(memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1);
    let mut parser =
        Parser { format, wanted, one: wanted.ring().one(), lookups: Lookups::new(dictionary), piece };
    parser.piece.problem = parser.all(text).err();
    let Parser { lookups, mut piece, .. } = parser;
    let unknown = lookups.finish(piece.rows.keys_mut());
    (piece, unknown)
}

impl<'t> Parser<'_, 't> {
    fn all(&mut self, mut text: &'t str) -> Result<(), Problem> {
        let mut fields = Fields::new();
        // A row that repeats the header is skipped, so one of numbers must be compared with each.
        let has_numeric_header = self.format.header.first().is_some_and(|name| name.parse::<u64>().is_ok());
        let takes_pairs = self.format.choice.ids == [0, 1]
            && self.format.choice.value.is_none_or(|column| column > 1)
            && !has_numeric_header;
        while !text.is_empty() {
            self.piece.lines += 1;
            if takes_pairs && let Some((ends, length)) = pairs::pair(text.as_bytes(), self.format.delimiter) {
                self.add_pair(ends);
                text = &text[length..];
                continue;
            }
            if is_comment(text) {
                let comment = first_line(text);
                self.note_comment(comment);
                text = &text[comment.len()..];
                continue;
            }
            let extent = fields::record(text, self.format.delimiter, &mut fields)
                .map_err(|bad| Problem { message: bad.message().to_string(), help: None })?;
            self.add(&mut fields)?;
            self.piece.lines += extent.lines - 1;
            text = &text[extent.bytes..];
        }
        Ok(())
    }

    fn note_comment(&mut self, line: &str) {
        let hugs_a_word =
            line.strip_prefix(['#', '%']).is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        let mut fields = Fields::new();
        if self.piece.comment_like_row.is_some()
            || !hugs_a_word
            || fields::record(line, self.format.delimiter, &mut fields).is_err()
        {
            return;
        }
        let value = self.format.choice.value.and_then(|at| fields.get(at));
        let has_good_value = value.is_none_or(|value| self.wanted.ring().parse(value).is_ok());
        if (self.wanted.ids()..=self.format.most_fields).contains(&fields.len()) && has_good_value {
            self.piece.comment_like_row = Some((self.piece.lines, line.trim().to_string()));
        }
    }

    #[inline]
    fn add_pair(&mut self, ends: [u64; 2]) {
        let line = self.piece.lines;
        let word = match self.format.choice.value {
            Some(_) => self.piece.values.missing(line),
            None => self.wanted.weights.missing,
        };
        let rows = &mut self.piece.rows;
        rows.push([0; 2], word, self.one, line);
        let first_place = 2 * (rows.len() - 1);
        for (place, id) in (first_place..).zip(ends) {
            self.lookups.ask_number(id, place, rows.keys_mut());
        }
    }

    #[inline]
    fn add(&mut self, fields: &mut Fields<'t>) -> Result<(), Problem> {
        let format = self.format;
        // Files that were joined repeat their header.
        if fields.is_empty() || *fields == format.header {
            return Ok(());
        }
        if fields.len() > format.most_fields {
            return Err(self.too_many_fields(fields));
        }
        if let Some(&column) =
            format.choice.ids.iter().find(|&&at| fields.get(at).is_none_or(|id| id.is_empty()))
        {
            return Err(self.no_id(fields, column));
        }
        let word = self.value(fields)?;
        let rows = &mut self.piece.rows;
        rows.push([0; 2], word, self.one, self.piece.lines);
        let says_both_ways = |column: &DirectionColumn| {
            fields.get(column.position).is_some_and(|cell| column.goes_both_ways(cell))
        };
        if format.choice.directions.iter().any(says_both_ways) {
            rows.mark_both_ways();
        }
        let first_place = 2 * (rows.len() - 1);
        for (place, &column) in (first_place..).zip(&format.choice.ids) {
            let mut id = fields[column].clone();
            if format.is_own_csv && formulas::is_guarded(&id) {
                id = Cow::Owned(id[1..].to_string());
            }
            self.lookups.ask(Mention::new(id), place, rows.keys_mut());
        }
        Ok(())
    }

    #[inline]
    fn value(&mut self, fields: &Fields) -> Result<Word, Problem> {
        let line = self.piece.lines;
        let values = &mut self.piece.values;
        let Some(column) = self.format.choice.value else { return Ok(self.wanted.weights.missing) };
        let Some(text) = fields.get(column) else { return Ok(values.missing(line)) };
        let number = values.normalized(text, line);
        let word = if self.format.refuses_words && is_word(&number) {
            Item::Text(&number).word(self.wanted.ring())
        } else {
            values.optional(Some(&number), line)
        };
        word.map_err(|message| {
            let may_be_first = self.format.header.is_empty() && self.piece.rows.len() == 0;
            let may_be_a_name = may_be_first && !number.starts_with(|c: char| c.is_ascii_digit());
            let help = message![
                "if this row is a header, pass ",
                Setting::Header(true),
                "; if this column is no value, choose with ",
                Setting::Columns,
                self.format.other_layouts.clone()
            ];
            Problem { message, help: may_be_a_name.then_some(help) }
        })
    }

    #[cold]
    fn too_many_fields(&self, fields: &Fields) -> Problem {
        let message = format!(
            "this row has {} fields, where at most {} are expected",
            fields.len(),
            self.format.most_fields
        );
        let help = message![
            "if each row is one entry, choose its fields with ",
            Setting::Columns,
            ", or say what parts them with ",
            Setting::Delimiter,
            self.format.other_layouts.clone()
        ];
        Problem { message, help: Some(help) }
    }

    #[cold]
    fn no_id(&self, fields: &Fields, column: usize) -> Problem {
        let found = counted(fields.len(), "field", "fields");
        let row = excerpt(&fields.join(" "));
        let message =
            format!("column {} should hold an id, but is empty in `{row}`, which has {found}", column + 1);
        let help = message![
            "if the fields are parted otherwise, say how with ",
            Setting::Delimiter,
            self.format.other_layouts.clone()
        ];
        Problem { message, help: Some(help) }
    }
}
