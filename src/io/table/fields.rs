//! Splits text into records and fields. Unlike a CSV library it also takes runs of blanks as a
//! delimiter, knows comments, and refuses a quote that is never closed.

use std::borrow::Cow;

use smallvec::SmallVec;

/// As a delimiter: any run of spaces and tabs.
pub(super) const WHITESPACE: u8 = b' ';

/// As a delimiter: none, so that a line is one field.
pub(super) const WHOLE_LINE: u8 = b'\n';

pub(super) type Fields<'a> = SmallVec<[Cow<'a, str>; 4]>;

pub(super) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%'])
}

pub(super) fn first_line(text: &str) -> &str {
    &text[..memchr::memchr(b'\n', text.as_bytes()).map_or(text.len(), |end| end + 1)]
}

fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')),
    }
}

/// Splits off the record at the start of `text`, without its empty last fields. Returns its length.
#[inline]
pub(super) fn record<'a>(
    text: &'a str,
    delimiter: u8,
    fields: &mut Fields<'a>,
) -> Result<usize, &'static str> {
    let bytes = text.as_bytes();
    let mut at = 0;
    let is_blank =
        |byte: u8| matches!(byte, b' ' | b'\t' | b'\r') && (delimiter == WHITESPACE || byte != delimiter);
    let ends_field =
        |byte: u8| byte == b'\n' || byte == delimiter || (delimiter == WHITESPACE && is_blank(byte));
    let run = |from: usize, test: &dyn Fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&byte| test(byte)).count()
    };
    fields.clear();
    loop {
        while bytes.get(at).is_some_and(|&byte| is_blank(byte)) {
            at += 1;
        }
        match bytes.get(at) {
            Some(b'"') => {
                let (field, end) = quoted(text, at)?;
                at = if delimiter == WHITESPACE { end } else { run(end, &is_blank) };
                if bytes.get(at).is_some_and(|&byte| !ends_field(byte)) {
                    return Err("there is text after a closing quote");
                }
                fields.push(field);
            }
            // After two fields, a comment may follow, or the attributes that NetworkX writes.
            Some(&mark @ (b'#' | b'%' | b'{')) if delimiter == WHITESPACE && fields.len() >= 2 => {
                let rest = trimmed(first_line(&text[at..]));
                fields.extend((mark == b'{').then(|| weight_attribute(rest)).flatten().map(Cow::Borrowed));
                at = run(at, &|byte| byte != b'\n');
            }
            _ => {
                let start = at;
                while bytes.get(at).is_some_and(|&byte| !ends_field(byte)) {
                    at += 1;
                }
                fields.push(Cow::Borrowed(trimmed(&text[start..at])));
            }
        }
        if bytes.get(at).is_none_or(|&byte| byte == b'\n') {
            while fields.last().is_some_and(|field| field.is_empty()) {
                fields.pop();
            }
            return Ok(text.len().min(at + 1));
        }
        at += 1;
    }
}

/// The field whose opening quote is at `start`, and where it ends.
fn quoted(text: &str, start: usize) -> Result<(Cow<'_, str>, usize), &'static str> {
    let mut end = start + 1;
    loop {
        end += text[end..].find('"').ok_or("a quote is never closed")? + 1;
        if !text[end..].starts_with('"') {
            let inner = &text[start + 1..end - 1];
            return Ok((
                if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() },
                end,
            ));
        }
        end += 1;
    }
}

/// The weight in `{'weight': 4}`. Other attributes are given whole, which is refused as no number.
fn weight_attribute(attributes: &str) -> Option<&str> {
    let weight = attributes.split_once("'weight':").and_then(|(_, rest)| rest.split([',', '}']).next());
    (attributes != "{}").then(|| weight.unwrap_or(attributes).trim())
}
