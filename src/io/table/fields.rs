//! Splits text into records and fields. Unlike a CSV library it also takes runs of blanks as a
//! delimiter, knows comments, and refuses a quote that is never closed.

use std::borrow::Cow;

/// As a delimiter: any run of spaces and tabs.
pub(super) const WHITESPACE: u8 = b' ';

/// As a delimiter: none, so that a line is one field.
pub(super) const WHOLE_LINE: u8 = b'\n';

pub(super) type Fields<'a> = Vec<Cow<'a, str>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BadQuote {
    NeverClosed,
    FollowedByText,
}

impl BadQuote {
    pub fn message(self) -> &'static str {
        match self {
            BadQuote::NeverClosed => "a quote is never closed",
            BadQuote::FollowedByText => "there is text after a closing quote",
        }
    }
}

/// How much text a record takes.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub bytes: usize,
    pub lines: usize,
    /// The record's last field is a dict of attributes.
    pub ends_in_dict: bool,
}

/// Whether `text` starts with the dict of attributes that NetworkX writes after an edge.
pub(super) fn starts_dict(text: &str) -> bool {
    ["{'", "{\"", "{}"].iter().any(|start| text.starts_with(start))
}

/// Whether a line ends at `at`. A carriage return does that unless more of a line's end follows.
#[inline]
fn ends_line(bytes: &[u8], at: usize) -> bool {
    match bytes.get(at) {
        None | Some(b'\n') => true,
        Some(b'\r') => !matches!(bytes.get(at + 1), Some(b'\n' | b'\r')),
        Some(_) => false,
    }
}

/// With its end.
pub(super) fn first_line(text: &str) -> &str {
    let bytes = text.as_bytes();
    let end = memchr::memchr2_iter(b'\n', b'\r', bytes).find(|&at| ends_line(bytes, at));
    &text[..end.map_or(text.len(), |end| end + 1)]
}

/// Whether the line that `text` starts with is a comment.
#[inline]
pub(super) fn is_comment(text: &str) -> bool {
    let is_plain = text.as_bytes().first().is_some_and(|&byte| byte > b'%' && byte.is_ascii());
    !is_plain
        && text
            .trim_start_matches(|c: char| c.is_whitespace() && c != '\n' && c != '\r')
            .starts_with(['#', '%'])
}

#[inline]
fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')),
    }
}

/// The first place from `at` on that holds `delimiter` or a control character up to the carriage
/// return. It looks at eight bytes at once, since fields are too short for a call of `memchr` to pay.
#[inline]
fn next_mark(bytes: &[u8], mut at: usize, delimiter: u8) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & (ONES << 7);
    while let Some(&eight) = bytes[at..].first_chunk() {
        let word = u64::from_le_bytes(eight);
        let marks = below(word, b'\r' + 1) | below(word ^ (ONES * u64::from(delimiter)), 1);
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|&&byte| byte > b'\r' && byte != delimiter).count()
}

struct Splitter<'a> {
    text: &'a str,
    delimiter: u8,
    at: usize,
    lines: usize,
}

impl<'a> Splitter<'a> {
    #[inline]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn is_at_line_end(&self) -> bool {
        ends_line(self.text.as_bytes(), self.at)
    }

    #[inline]
    fn is_at_blank(&self) -> bool {
        let Some(byte @ (b' ' | b'\t' | b'\r')) = self.byte() else { return false };
        (self.delimiter == WHITESPACE || byte != self.delimiter) && !self.is_at_line_end()
    }

    #[inline]
    fn is_at_field_end(&self) -> bool {
        self.byte() == Some(self.delimiter)
            || self.is_at_line_end()
            || (self.delimiter == WHITESPACE && self.is_at_blank())
    }

    #[inline]
    fn skip_blanks(&mut self) {
        while self.is_at_blank() {
            self.at += 1;
        }
    }

    #[inline]
    fn plain(&mut self) -> &'a str {
        let start = self.at;
        loop {
            self.at = next_mark(self.text.as_bytes(), self.at, self.delimiter);
            if self.is_at_field_end() {
                return trimmed(&self.text[start..self.at]);
            }
            self.at += 1;
        }
    }

    fn quoted(&mut self) -> Result<Cow<'a, str>, BadQuote> {
        let end = closing_quote(self.text, self.at).ok_or(BadQuote::NeverClosed)?;
        let inner = &self.text[self.at + 1..end];
        self.at = end + 1;
        if self.delimiter != WHITESPACE {
            self.skip_blanks();
        }
        if !self.is_at_field_end() {
            return Err(BadQuote::FollowedByText);
        }
        if memchr::memchr2(b'"', b'\n', inner.as_bytes()).is_none() {
            return Ok(inner.into());
        }
        self.lines += inner.matches('\n').count();
        Ok(inner.replace("\"\"", "\"").into())
    }

    fn rest_of_line(&mut self) -> &'a str {
        let rest = first_line(&self.text[self.at..]);
        self.at += rest.len() - usize::from(rest.ends_with(['\n', '\r']));
        trimmed(rest)
    }
}

/// Where the field ends whose opening quote is at `start`. Two quotes in a row stand for one.
pub(super) fn closing_quote(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = start + 1;
    loop {
        at += memchr::memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Splits off the record at the start of `text`, without its empty last fields.
#[inline]
pub(super) fn record<'a>(text: &'a str, delimiter: u8, fields: &mut Fields<'a>) -> Result<Extent, BadQuote> {
    let mut splitter = Splitter { text, delimiter, at: 0, lines: 1 };
    let mut ends_in_dict = false;
    fields.clear();
    loop {
        splitter.skip_blanks();
        // After two fields, a comment may follow, or the attributes that NetworkX writes.
        let has_ends = fields.len() >= 2;
        match splitter.byte() {
            Some(b'"') => fields.push(splitter.quoted()?),
            Some(b'#' | b'%') if has_ends && delimiter == WHITESPACE => _ = splitter.rest_of_line(),
            Some(b'{') if has_ends && starts_dict(&text[splitter.at..]) => {
                ends_in_dict = true;
                fields.push(splitter.rest_of_line().into());
            }
            _ => fields.push(splitter.plain().into()),
        }
        if splitter.is_at_line_end() {
            while fields.pop_if(|field| field.is_empty()).is_some() {}
            return Ok(Extent {
                bytes: text.len().min(splitter.at + 1),
                lines: splitter.lines,
                ends_in_dict,
            });
        }
        splitter.at += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn records(mut text: &str, delimiter: u8) -> Vec<String> {
        let mut all = Vec::new();
        let mut fields = Fields::new();
        while !text.is_empty() {
            text = &text[record(text, delimiter, &mut fields).unwrap().bytes..];
            all.push(fields.join("|"));
        }
        all
    }

    #[test]
    fn lines_end_in_any_way_but_not_within_quotes() {
        assert_eq!(records("a,b\r\nc,d\re,\"f\rg\"\r\r\nh", b','), ["a|b", "c|d", "e|f\rg", "h"]);
    }

    #[test]
    fn blanks_part_fields_only_as_the_delimiter() {
        assert_eq!(records(" a rather long name\t, \"b\"\"\" ,,\n", b','), ["a rather long name|b\""]);
        assert_eq!(records(" 1 \t 2  # why\n3 4 {}\r\n", WHITESPACE), ["1|2", "3|4|{}"]);
    }

    #[test]
    fn a_quote_opens_only_at_the_start_of_a_field() {
        assert_eq!(records("5\" disk,b\n", b','), ["5\" disk|b"]);
        assert_eq!(record("a,\"b\n", b',', &mut Fields::new()).err(), Some(BadQuote::NeverClosed));
        assert_eq!(record("\"a\"b\n", b',', &mut Fields::new()).err(), Some(BadQuote::FollowedByText));
    }
}
