//! The lines of entries.

use super::header::{Header, is_blank_or_comment};
use crate::io::ids::leading_digits;
use crate::io::item::Item;
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::semiring::{Domain, Semiring, Word, real_word};
use crate::sparse::Triples;
use crate::text::excerpt;

pub(super) struct Parser<'a> {
    pub header: Header,
    pub ring: Semiring,
    pub wanted: &'a Wanted<'a>,
}

pub(super) struct Piece {
    pub triples: Triples,
    pub lines: usize,
    pub values: Values,
    /// What is wrong with the last of the lines.
    pub error: Option<String>,
}

/// The number of up to eight digits at `at`, and where it ends.
#[inline(always)]
fn short_number(text: &[u8], at: usize) -> Option<(u64, usize)> {
    let (number, len) = leading_digits(*text.get(at..)?.first_chunk()?);
    (len > 0).then_some((number, at + len))
}

/// The lines of each piece that are read the slow way, to see whether the values are weights.
const INSPECTED_LINES: usize = if cfg!(test) { 0 } else { 64 };

impl Parser<'_> {
    /// Parses whole lines, which may hold `room` entries.
    pub fn piece(&self, text: &[u8], room: usize) -> Piece {
        let mut piece =
            Piece { triples: Triples::default(), lines: 0, values: Values::new(self.wanted), error: None };
        let mut at = 0;
        let one = self.ring.one();
        piece.triples.positions.reserve_exact(memchr::memchr_iter(b'\n', text).count() + 1);
        while at < text.len() && piece.error.is_none() {
            piece.lines += 1;
            let entry = match self.plain_line(text, at).filter(|_| piece.lines > INSPECTED_LINES) {
                Some((position, word, end)) => {
                    at = end;
                    Ok((position, word))
                }
                None => {
                    let line = text[at..].split_inclusive(|&byte| byte == b'\n').next().unwrap_or(&[]);
                    at += line.len();
                    if is_blank_or_comment(line) {
                        continue;
                    }
                    self.any_line(&String::from_utf8_lossy(line), &mut piece.values)
                }
            };
            match entry {
                _ if piece.triples.positions.len() == room => {
                    let entries = self.header.entries;
                    let line = self.header.line;
                    piece.error =
                        Some(format!("there are more entries than the {entries} that line {line} declares"));
                }
                Ok((position, word)) => piece.triples.push(position, word, one),
                Err(why) => piece.error = Some(why),
            }
        }
        piece
    }

    /// A line as programs write them, and where it ends. `None` leaves it to [`Self::any_line`].
    #[inline(always)]
    fn plain_line(&self, text: &[u8], at: usize) -> Option<([u32; 2], Word, usize)> {
        let field = |at: usize| short_number(text, at + 1).filter(|_| text[at] == b' ');
        let (row, at) = short_number(text, at).filter(|_| !self.header.is_array)?;
        let (col, at) = field(at)?;
        let ends = |at: usize| match text.get(at..)? {
            [b'\n', ..] => Some(at + 1),
            [b'\r', b'\n', ..] => Some(at + 2),
            _ => None,
        };
        let whole = || field(at).and_then(|(number, at)| Some((number, ends(at)?)));
        let (word, end) = match self.ring.domain() {
            _ if self.header.is_pattern => (self.wanted.weights.missing, ends(at)?),
            Domain::Int => whole()?,
            domain => {
                let (real, end) = whole().map(|(number, end)| (number as i64 as f64, end)).or_else(|| {
                    let (real, len) =
                        fast_float2::parse_partial::<f64, _>(text.get(at..)?.strip_prefix(b" ")?).ok()?;
                    Some((real, ends(at + 1 + len)?)).filter(|_| real.is_finite())
                })?;
                (if domain == Domain::Real { real_word(real) } else { (real != 0.0).then_some(1)? }, end)
            }
        };
        let is_inside = |index: u64, axis: usize| index.wrapping_sub(1) < self.header.size[axis] as u64;
        (is_inside(row, 0) && is_inside(col, 1)).then(|| ([row as u32 - 1, col as u32 - 1], word, end))
    }

    #[cold]
    fn any_line(&self, line: &str, values: &mut Values) -> Result<([u32; 2], Word), String> {
        let fields: Vec<&str> = line.split('%').next().unwrap_or("").split_whitespace().collect();
        let index = |text: &str, axis: usize| {
            let name = ["row", "column"][axis];
            let size = self.header.size[axis];
            match text.parse::<i128>() {
                Ok(index) if (1..=size as i128).contains(&index) => Ok(index as u32 - 1),
                Ok(index) => Err(format!("{name} {index} is out of range: {name}s count from 1 to {size}")),
                Err(_) => Err(format!("`{}` is not a {name} number", excerpt(text))),
            }
        };
        let mut value = |text: &str| {
            if self.header.is_array { values.cell(Item::Text(text)) } else { values.listed(text) }
        };
        match (&fields[..], self.header.is_array, self.header.is_pattern) {
            ([text], true, _) => Ok(([0, 0], value(text)?)),
            ([row, col], false, true) => Ok(([index(row, 0)?, index(col, 1)?], self.wanted.weights.missing)),
            ([row, col, text], false, false) => Ok(([index(row, 0)?, index(col, 1)?], value(text)?)),
            (_, is_array, is_pattern) => {
                let wanted = if is_array {
                    "one value"
                } else if is_pattern {
                    "a row and a column"
                } else {
                    "a row, a column and a value"
                };
                Err(format!("expected {wanted}, found `{}`", excerpt(line.trim())))
            }
        }
    }
}
