//! Text for people to read: amounts of memory, tables and line ends.

use std::fmt::{self, Display};
use std::str::FromStr;

use unicode_width::UnicodeWidthStr;

/// The most bytes of a user's text that a message quotes.
const EXCERPT_BYTES: usize = 60;

/// An amount of memory. It displays as `1.5 GiB`, and is parsed from `512M`, `1.5GiB` or plain
/// bytes. All units are powers of 1024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes(pub u128);

impl Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        match (self.0.max(1).ilog(1024) as usize).min(units.len() - 1) {
            0 => write!(f, "{} bytes", self.0),
            power => write!(f, "{:.1} {}", self.0 as f64 / 1024f64.powi(power as i32), units[power]),
        }
    }
}

impl FromStr for Bytes {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Bytes, &'static str> {
        let lowercase = text.trim().to_lowercase();
        let (number, unit) =
            lowercase.split_at(lowercase.find(char::is_alphabetic).unwrap_or(lowercase.len()));
        let prefix = unit.trim_end_matches('b').trim_end_matches('i');
        let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
        match (number.trim().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number > 0.0 => {
                Ok(Bytes((number * 1024f64.powi(power as i32)) as u128))
            }
            _ => Err("expected an amount such as 512M or 8G"),
        }
    }
}

/// A table with its columns parted by two spaces. Those for which `is_numeric` holds are set to the right.
pub fn aligned(rows: &[Vec<String>], is_numeric: &dyn Fn(usize) -> bool) -> String {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let mut table = String::new();
    for row in rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let padding = " ".repeat(widths[column] - cell.width());
            line +=
                &if is_numeric(column) { format!("{padding}{cell}  ") } else { format!("{cell}{padding}  ") };
        }
        table += line.trim_end();
        table.push('\n');
    }
    table
}

/// Turns each carriage return that ends a line by itself into a line feed, as the readers of files do. No byte moves.
pub fn with_line_feeds(text: String) -> String {
    let mut bytes = text.into_bytes();
    let mut from = 0;
    while let Some(found) = memchr::memchr(b'\r', &bytes[from..]) {
        from += found + 1;
        if !matches!(bytes.get(from), Some(b'\n' | b'\r')) {
            bytes[from - 1] = b'\n';
        }
    }
    String::from_utf8(bytes).expect("only ASCII was changed")
}

/// `text` with control characters spelled out, so that it neither breaks a line nor drives a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Some of a user's text, made safe and short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    let cut = &text[..text.floor_char_boundary(EXCERPT_BYTES)];
    printable(cut) + if cut.len() < text.len() { "…" } else { "" }
}

/// `1 entry`, `2 entries`.
pub(crate) fn counted(count: impl Display, one: &str, many: &str) -> String {
    let count = count.to_string();
    format!("{count} {}", if count == "1" { one } else { many })
}

/// The start of `text`, which opens a quote, up to the closing quote or else to the end of its line.
pub(crate) fn quoted_start(text: &str) -> &str {
    let mut is_escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        match character {
            '\n' => return &text[..at],
            '"' if !is_escaped => return &text[..=at],
            _ => is_escaped = character == '\\' && !is_escaped,
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_read_and_shown_in_powers_of_1024() {
        assert_eq!("1.5GiB".parse(), Ok(Bytes(3 << 29)));
        assert_eq!(Bytes(3 << 29).to_string(), "1.5 GiB");
        assert!("5 parsecs".parse::<Bytes>().is_err());
    }

    #[test]
    fn wide_characters_count_as_wide() {
        let rows = [["東京", "7"], ["Oslo!", "12"]].map(|row| row.map(String::from).to_vec());
        assert_eq!(aligned(&rows, &|column| column == 1), "東京    7\nOslo!  12\n");
    }
}
