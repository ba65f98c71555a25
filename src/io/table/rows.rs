//! Parses some rows of a table whose layout is known.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Kind;
use super::fields::{self, Fields, first_line, is_comment};
use super::layout::Layout;
use super::values::{Values, parse_value};
use crate::diagnostic::{Message, Setting, message};
use crate::io::ids::plain_number;
use crate::io::options::Decimal;
use crate::semiring::Word;
use crate::text::{counted, excerpt};

/// An id: a plain number, or with the top bit set a position in [`Rows::names`].
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Key(u64);

const NAMED: u64 = 1 << 63;

impl From<u64> for Key {
    fn from(number: u64) -> Key {
        debug_assert!(number < NAMED);
        Key(number)
    }
}

impl Key {
    pub fn number(self) -> Option<u64> {
        (self.0 < NAMED).then_some(self.0)
    }

    pub fn name(self) -> usize {
        (self.0 - NAMED) as usize
    }
}

pub(super) struct Problem {
    pub message: String,
    pub help: Option<Message>,
}

fn problem(message: impl Into<String>, help: Message) -> Problem {
    Problem { message: message.into(), help: Some(help) }
}

/// Lines are counted from the start of these rows.
#[derive(Default)]
pub(super) struct Rows {
    pub keys: Vec<[Key; 2]>,
    /// Empty if every value is the semiring's one.
    pub words: Vec<Word>,
    pub names: Vec<String>,
    pub values: Values,
    pub lines: usize,
    pub lines_before: usize,
    /// A row and its line, wherever that is not the line after the row before.
    jumps: Vec<(usize, usize)>,
    /// What is wrong with the last line.
    pub problem: Option<Problem>,
    pub empty_value: Option<(usize, String)>,
    pub comment_like_row: Option<(usize, String)>,
}

impl Rows {
    pub fn parse(mut text: &str, kind: Kind, layout: &Layout, decimal: Option<Decimal>) -> Rows {
        let mut rows = Rows::default();
        let mut fields = Fields::new();
        let mut known = FxHashMap::default();
        let has_quotes = text.contains('"');
        while !text.is_empty() {
            rows.lines += 1;
            let len = if !text.starts_with(|c: char| c.is_ascii_alphanumeric())
                && is_comment(first_line(text))
            {
                rows.note_comment(first_line(text), kind, layout)
            } else {
                let len = fields::record(text, layout.delimiter, &mut fields)
                    .map_err(|why| Problem { message: why.into(), help: None });
                match len.and_then(|len| rows.add(&fields, kind, layout, decimal, &mut known).map(|()| len)) {
                    Ok(len) => len,
                    Err(problem) => return Rows { problem: Some(problem), ..rows },
                }
            };
            if has_quotes {
                rows.lines += text[..len].trim_end_matches('\n').matches('\n').count();
            }
            text = &text[len..];
        }
        rows.keys.shrink_to_fit();
        rows
    }

    /// Returns the line's length.
    fn note_comment(&mut self, line: &str, kind: Kind, layout: &Layout) -> usize {
        let mut fields = Fields::new();
        let is_row = self.comment_like_row.is_none()
            && line
                .get(1..)
                .is_some_and(|rest| line.starts_with(['#', '%']) && rest.starts_with(char::is_alphanumeric))
            && fields::record(line, layout.delimiter, &mut fields).is_ok()
            && (kind.ids()..=layout.most_fields).contains(&fields.len())
            && layout
                .value
                .and_then(|at| fields.get(at))
                .is_none_or(|value| kind.ring().parse(value).is_ok());
        if is_row {
            self.comment_like_row = Some((self.lines, line.trim().to_string()));
        }
        line.len()
    }

    #[inline]
    fn add<'a>(
        &mut self,
        fields: &Fields<'a>,
        kind: Kind,
        layout: &Layout,
        decimal: Option<Decimal>,
        known: &mut FxHashMap<Cow<'a, str>, Key>,
    ) -> Result<(), Problem> {
        // Files that were joined repeat their header.
        if fields.is_empty() || fields.iter().eq(&layout.header) {
            return Ok(());
        }
        if fields.len() > layout.most_fields {
            let message = format!(
                "this row has {} fields, where at most {} are expected",
                fields.len(),
                layout.most_fields
            );
            return Err(problem(
                message,
                message![
                    "choose the fields with ",
                    Setting::Columns,
                    ", or say what parts them with ",
                    Setting::Delimiter
                ],
            ));
        }
        let mut keys = [Key::default(); 2];
        for (key, &column) in keys.iter_mut().zip(&layout.ids) {
            let Some(id) = fields.get(column).filter(|id| !id.is_empty()) else {
                let found = counted(fields.len(), "field", "fields");
                let row = excerpt(&fields.join(" "));
                let message = format!(
                    "column {} should hold an id, but is empty in `{row}`, which has {found}",
                    column + 1
                );
                return Err(problem(
                    message,
                    message!["if the fields are parted otherwise, say how with ", Setting::Delimiter],
                ));
            };
            *key = self.key_for(id, known);
        }
        let one = kind.ring().one();
        let word = match layout.value.and_then(|column| fields.get(column)).filter(|text| !text.is_empty()) {
            Some(text) => {
                let number = self.values.normalized(text, self.lines, decimal);
                let word = parse_value(kind.ring(), &number, kind.ids() == 1, &mut self.values.zero_weights);
                word.map_err(|message| self.bad_value(&number, message))?
            }
            None => {
                if layout.value.is_some() {
                    self.empty_value.get_or_insert((self.lines, String::new()));
                }
                one
            }
        };
        self.push(keys, word, one);
        Ok(())
    }

    fn bad_value(&self, text: &str, message: String) -> Problem {
        let may_be_a_name = self.keys.is_empty() && !text.starts_with(|c: char| c.is_ascii_digit());
        let help = message![
            "if this row is a header, pass ",
            Setting::Header(true),
            "; if this column is no value, choose with ",
            Setting::Columns
        ];
        Problem { message, help: may_be_a_name.then_some(help) }
    }

    /// `known` has the names that these rows have met.
    #[inline]
    #[expect(clippy::ptr_arg, reason = "a borrowed id is kept without a copy")]
    pub fn key_for<'a>(&mut self, id: &Cow<'a, str>, known: &mut FxHashMap<Cow<'a, str>, Key>) -> Key {
        if let Some(key) = plain_number(id).map(Key).or_else(|| known.get(id).copied()) {
            return key;
        }
        let key = Key(NAMED + self.names.len() as u64);
        self.names.push(id.to_string());
        known.insert(id.clone(), key);
        key
    }

    /// Adds a row that stands at the current line.
    #[inline]
    pub fn push(&mut self, keys: [Key; 2], word: Word, one: Word) {
        if word != one || !self.words.is_empty() {
            self.words.resize(self.keys.len(), one);
            self.words.push(word);
        }
        if self.jumps.last().is_none_or(|&(row, line)| line + self.keys.len() - row != self.lines) {
            self.jumps.push((self.keys.len(), self.lines));
        }
        self.keys.push(keys);
    }

    /// The line of a row, in the whole file.
    pub fn line_of(&self, row: usize) -> usize {
        let (first, line) = self.jumps[self.jumps.partition_point(|jump| jump.0 <= row) - 1];
        self.lines_before + line + row - first
    }

    fn key_of(&self, name: &str) -> Option<Key> {
        self.names.iter().position(|own| own == name).map(|at| Key(NAMED + at as u64))
    }

    pub fn line_of_name(&self, name: &str) -> Option<usize> {
        let key = self.key_of(name)?;
        self.keys.iter().position(|keys| keys.contains(&key)).map(|row| self.line_of(row))
    }

    pub fn occurrences(&self, name: &str) -> usize {
        self.key_of(name)
            .map_or(0, |key| self.keys.as_flattened().iter().filter(|&&other| other == key).count())
    }

    pub fn names_in(&self, column: usize) -> impl Iterator<Item = &str> {
        let mut occurs = vec![false; self.names.len()];
        let keys = self.keys.iter().map(|keys| keys[column]).take_while(|_| !self.names.is_empty());
        for key in keys.filter(|key| key.number().is_none()) {
            occurs[key.name()] = true;
        }
        self.names.iter().zip(occurs).filter(|(_, occurs)| *occurs).map(|(name, _)| name.as_str())
    }

    pub fn spell(&self, key: Key) -> String {
        key.number().map_or_else(|| self.names[key.name()].clone(), |number| number.to_string())
    }
}
