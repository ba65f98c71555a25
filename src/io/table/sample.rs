//! A table's first lines, and the delimiter that they show.

use super::Kind;
use super::fields::{self, Fields, WHITESPACE, WHOLE_LINE};
use crate::semiring::Semiring;

/// The most lines that may stand above the rows, as a title and a header.
pub(super) const PREAMBLE: usize = 12;

pub(super) struct Line<'a> {
    pub number: usize,
    pub end: usize,
    pub text: &'a str,
    pub fields: Fields<'a>,
}

pub(super) fn is_number(field: &str) -> bool {
    let is_spelled = |text: &str| text.parse::<f64>().is_ok() && !text.to_lowercase().contains("nan");
    is_spelled(field) || is_spelled(&field.replace(',', ""))
}

pub(super) fn is_value(field: &str) -> bool {
    is_number(field) || Semiring::Real.parse(field).is_ok() || field.eq_ignore_ascii_case("nan")
}

pub(super) fn split(text: &str, delimiter: u8) -> Fields<'_> {
    let mut fields = Fields::new();
    // A bad quote is reported when the rows are read, with its line.
    let _ = fields::record(text, delimiter, &mut fields);
    fields
}

pub(super) fn delimiter(lines: &[Line], kind: Kind) -> u8 {
    // The later lines are surely rows, and no title.
    let later = &lines[(lines.len() / 2).min(PREAMBLE)..];
    let votes = |test: &dyn Fn(&str) -> bool| later.iter().filter(|line| test(line.text)).count();
    let is_numbers = |text: &str| text.split_whitespace().all(|field| field.parse::<f64>().is_ok());
    let has_spaced_numbers =
        |text: &str| is_numbers(text) && text.split('\t').any(|cell| cell.trim().contains(' '));
    let ends_in_decimal_comma = |text: &str| match text.split_whitespace().collect::<Vec<_>>()[..] {
        [from, to, value] => {
            kind.ids() == 2
                && is_number(value)
                && !value.starts_with(',')
                && !(from.contains(',') || to.contains(','))
        }
        _ => false,
    };
    let parts = |delimiter: u8, text: &str| match delimiter {
        b'\t' if text.contains(",\t") || text.contains(";\t") => false,
        b',' if ends_in_decimal_comma(text) => false,
        _ => text.contains(delimiter as char) && (split(text, delimiter).len() > 1 || !text.contains('"')),
    };
    // Of equally common ones the last wins: a comma beside a tab or a semicolon is a decimal mark.
    let counted = b"|,;\t".map(|delimiter| (votes(&|text| parts(delimiter, text)), delimiter));
    let commonest = counted
        .into_iter()
        .filter(|(count, _)| 2 * count >= later.len().max(1))
        .max_by_key(|(count, _)| *count);
    let are_spaces_used = lines.iter().all(|line| is_numbers(line.text))
        || lines.iter().any(|line| has_spaced_numbers(line.text));
    match commonest {
        None | Some((_, b'\t')) if are_spaces_used => WHITESPACE,
        Some((_, delimiter)) => delimiter,
        None if kind == Kind::Vertices => WHOLE_LINE,
        None => WHITESPACE,
    }
}
