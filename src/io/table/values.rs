//! Numbers as spreadsheets write them.

use std::borrow::Cow;

use crate::io::options::Decimal;
use crate::semiring::{Semiring, Word};
use crate::text::excerpt;

/// The value of a listed entry. As `bool` that is true even for 0, which is then counted, unless
/// `zero_is_absent`.
pub(in crate::io) fn parse_value(
    ring: Semiring,
    text: &str,
    zero_is_absent: bool,
    zero_weights: &mut usize,
) -> Result<Word, String> {
    let word = ring.parse(text).map_err(|why| why.replace(text, &excerpt(text)))?;
    let is_zero_weight =
        ring == Semiring::Bool && word == 0 && !zero_is_absent && !text.eq_ignore_ascii_case("false");
    *zero_weights += usize::from(is_zero_weight);
    Ok(word | Word::from(is_zero_weight))
}

/// The values of some rows, as far as their spelling matters to the whole file.
#[derive(Default)]
pub(super) struct Values {
    pub zero_weights: usize,
    /// The first line and value with a point that must be a decimal mark, with one that may group
    /// thousands, and the same two for a comma.
    pub marks: [Option<(usize, String)>; 4],
}

/// Whether `digits` is groups of three after a first one, parted by `mark`.
fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+']).split(mark);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

impl Values {
    /// `text` with a point as its decimal mark, and no grouping.
    pub fn normalized<'a>(&mut self, text: &'a str, line: usize, decimal: Option<Decimal>) -> Cow<'a, str> {
        if text.bytes().any(|byte| !byte.is_ascii() || byte == b' ' || byte == b'\'') {
            let spaced = text.replace(['\u{a0}', '\u{202f}', '\''], " ").replace('−', "-");
            let is_thousands =
                is_grouped(spaced.split(['.', ',']).next().unwrap_or(""), ' ') || !spaced.contains(' ');
            if is_thousands && spaced.is_ascii() {
                return self.normalized(&spaced.replace(' ', ""), line, decimal).into_owned().into();
            }
        }
        let Some(last) = text.bytes().rposition(|byte| byte == b'.' || byte == b',') else {
            return text.into();
        };
        let found = text.as_bytes()[last] as char;
        let other = |mark: char| if mark == '.' { ',' } else { '.' };
        let mark = match decimal {
            Some(decimal) => decimal.mark(),
            None if text[..last].contains(found) => other(found),
            None => found,
        };
        if decimal.is_none() {
            let is_doubtful = mark == found && is_grouped(text, found);
            self.marks[2 * usize::from(mark == ',') + usize::from(is_doubtful)]
                .get_or_insert_with(|| (line, excerpt(text)));
        }
        let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
        match whole.contains(other(mark)) {
            false if mark == '.' => text.into(),
            true if !is_grouped(whole, other(mark)) => text.into(),
            _ => (whole.replace(other(mark), "") + &fraction.replace(mark, ".")).into(),
        }
    }
}

/// A value whose mark the rest of the file does not settle, given the first of each of the `marks`.
pub(super) fn doubtful(marks: [Option<(usize, &str)>; 4], delimiter: u8) -> Option<(usize, &str)> {
    let [point, maybe_point, comma, maybe_comma] = marks;
    let has_point = point.is_some() || maybe_point.is_some();
    let commas_are_decimal = !has_point && (comma.is_some() || delimiter == b';');
    maybe_comma.filter(|_| !commas_are_decimal).or(maybe_point.filter(|_| comma.is_some()))
}

/// The integer that an id such as `7.0` or `7.000e+00` spells.
pub(super) fn whole_number(id: &str) -> Option<i64> {
    id.contains(['.', '+']).then(|| Semiring::Int.parse(id).ok())?.map(|word| word as i64)
}

/// Whether an id is like `1.23457E+11`, which is how spreadsheets cut a number of 12 digits or more.
pub(super) fn is_rounded(id: &str) -> bool {
    let Some((mantissa, exponent)) = id.split_once("E+") else { return false };
    exponent.parse::<usize>().is_ok_and(|exponent| {
        exponent > 10 && mantissa.bytes().filter(u8::is_ascii_digit).count() <= exponent
    })
}
