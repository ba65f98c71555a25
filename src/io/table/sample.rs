//! A table's first records, and the delimiter that they show.

use super::fields::{
    self, Fields, WHITESPACE, WHOLE_LINE, closing_quote, first_line, is_comment, starts_dict,
};
use crate::io::choice::is_number;
use crate::io::wanted::{Shape, Wanted};

/// The most records that may stand above the rows, as a title and a header.
pub(super) const PREAMBLE: usize = 12;

/// The records that a delimiter and a header are told from. Enough of them lie past any title.
pub(super) const FIRST_RECORDS: usize = 60;

/// Those that the meaning of the columns is told from, which shows in how their values overlap.
const MOST_RECORDS: usize = 1000;

/// The text that they are taken from, at least.
pub(super) const SAMPLED_BYTES: usize = 1 << 16;

/// The delimiters that are found unasked. Of equally common ones the last wins: a comma beside a tab or
/// a semicolon is a decimal mark.
const DELIMITERS: &[u8] = b"|,;\t";

pub(super) struct Record<'a> {
    pub line: usize,
    pub text: &'a str,
    pub fields: Fields<'a>,
    pub after: Place,
}

/// The start of a line, by the bytes and the lines before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub bytes: usize,
    pub lines: usize,
}

pub(super) struct Sample<'a> {
    pub delimiter: u8,
    /// Past Excel's line `sep=;`, if there is one.
    pub start: Place,
    /// Those above the first record.
    pub comments: Vec<Record<'a>>,
    pub records: Vec<Record<'a>>,
    /// The file has no more than these.
    pub is_whole: bool,
    /// Some records end in a dict of attributes. Their fields have a number in its place.
    pub has_dicts: bool,
}

/// The fields of a comment, without its mark.
pub(super) fn comment_fields(comment: &str, delimiter: u8) -> Fields<'_> {
    let text = comment.trim_start().trim_start_matches(['#', '%', ' ']);
    let mut fields = Fields::new();
    // A comment may have a stray quote, and then keeps the fields before it.
    let _ = fields::record(text, delimiter, &mut fields);
    fields
}

/// The record that `text` starts with, and that record without what its quotes and attributes hold.
/// It is told without the delimiter: a quote opens after any, and must close before one.
fn first_record(text: &str, given: Option<u8>) -> (&str, String) {
    let bytes = text.as_bytes();
    let is_gap = |byte: Option<&u8>| {
        byte.is_none_or(|&byte| {
            DELIMITERS.contains(&byte) || byte.is_ascii_whitespace() || Some(byte) == given
        })
    };
    let mut outline = String::new();
    let mut end = first_line(text).len();
    let mut copied = 0;
    let mut at = 0;
    while let Some(found) = memchr::memchr2(b'"', b'{', &bytes[at..end]) {
        at += found;
        let starts_field = is_gap(bytes[..at].last());
        if starts_field && at > 0 && starts_dict(&text[at..]) {
            return (&text[..end], outline + &text[copied..at]);
        }
        let close = (starts_field && bytes[at] == b'"').then(|| closing_quote(text, at)).flatten();
        let Some(close) = close.filter(|close| is_gap(bytes.get(close + 1))) else {
            at += 1;
            continue;
        };
        outline += &text[copied..at];
        outline += "\"\"";
        at = close + 1;
        copied = at;
        if at >= end {
            end = at + first_line(&text[at..]).len();
        }
    }
    (&text[..end], outline + &text[copied..end])
}

impl<'a> Sample<'a> {
    /// `text` is the start of the file, or all of it if `is_whole`.
    pub fn new(text: &'a str, is_whole: bool, wanted: &Wanted) -> Sample<'a> {
        let mut sample = Sample {
            delimiter: WHITESPACE,
            start: Place::default(),
            comments: Vec::new(),
            records: Vec::new(),
            is_whole,
            has_dicts: false,
        };
        let mut outlines = Vec::new();
        let mut declared = None;
        let mut place = Place::default();
        while place.bytes < text.len() {
            if sample.records.len() == MOST_RECORDS
                || (sample.records.len() >= FIRST_RECORDS && place.bytes > SAMPLED_BYTES)
            {
                sample.is_whole = false;
                break;
            }
            let rest = &text[place.bytes..];
            let (own, outline) = if is_comment(rest) {
                (first_line(rest), String::new())
            } else {
                first_record(rest, wanted.options.delimiter)
            };
            let line = place.lines + 1;
            place = Place {
                bytes: place.bytes + own.len(),
                lines: line + own.trim_end_matches('\n').matches('\n').count(),
            };
            let record = Record { line, text: own, fields: Fields::new(), after: place };

            let is_first = sample.records.is_empty();
            let is_blank = own.chars().all(|c| c.is_whitespace() || ",;\"".contains(c));
            match own.trim_end_matches(['\r', '\n']).trim_matches('"').strip_prefix("sep=").map(str::as_bytes)
            {
                Some(&[delimiter]) if is_first && delimiter != b'"' => {
                    declared = Some(delimiter);
                    sample.start = place;
                }
                _ if is_comment(own) && is_first => sample.comments.push(record),
                _ if is_comment(own) || is_blank => {}
                _ => {
                    sample.records.push(record);
                    outlines.push(outline);
                }
            }
        }
        outlines.truncate(FIRST_RECORDS);
        sample.delimiter =
            wanted.options.delimiter.or(declared).unwrap_or_else(|| delimiter(&outlines, wanted));
        for record in &mut sample.records {
            // A bad quote is reported when the rows are read, with its line.
            let extent = fields::record(record.text, sample.delimiter, &mut record.fields);
            if extent.is_ok_and(|extent| extent.ends_in_dict) {
                sample.has_dicts = true;
                record.fields.pop();
                record.fields.push("1".into());
            }
        }
        sample
    }
}

fn is_all_numbers(text: &str) -> bool {
    text.split_whitespace().all(|field| field.parse::<f64>().is_ok())
}

/// Whether `text` is like `1 2 0,5`.
fn ends_in_decimal_comma(text: &str) -> bool {
    let [from, to, value] = text.split_whitespace().collect::<Vec<_>>()[..] else { return false };
    is_number(value) && !value.starts_with(',') && !from.contains(',') && !to.contains(',')
}

fn delimiter(outlines: &[String], wanted: &Wanted) -> u8 {
    // The later records are surely rows, and no title.
    let later = &outlines[(outlines.len() / 2).min(PREAMBLE)..];
    let parts = |delimiter: u8, text: &str| match delimiter {
        b'\t' if text.contains(",\t") || text.contains(";\t") => false,
        b',' if wanted.is_matrix() && ends_in_decimal_comma(text) => false,
        _ => text.contains(delimiter as char),
    };
    let mut commonest = None;
    let mut most_votes = later.len().max(1).div_ceil(2);
    for &delimiter in DELIMITERS {
        let votes = later.iter().filter(|text| parts(delimiter, text)).count();
        if votes >= most_votes {
            commonest = Some(delimiter);
            most_votes = votes;
        }
    }
    let has_spaced_numbers =
        |text: &String| is_all_numbers(text) && text.split('\t').any(|cell| cell.trim().contains(' '));
    let are_spaces_used =
        outlines.iter().all(|text| is_all_numbers(text)) || outlines.iter().any(has_spaced_numbers);
    // The corner of a matrix with names is an empty field, which a run of blanks would swallow.
    let has_corner = outlines.first().is_some_and(|first| first.starts_with('\t'))
        && !later.iter().any(|text| text.starts_with('\t'));
    match commonest {
        Some(b'\t') if has_corner => b'\t',
        None | Some(b'\t') if are_spaces_used => WHITESPACE,
        Some(delimiter) => delimiter,
        None if wanted.shape == Shape::Vertices => WHOLE_LINE,
        None => WHITESPACE,
    }
}
