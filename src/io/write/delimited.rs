//! Results as TSV and CSV. An id is quoted wherever a reader would take it for something else.

use std::borrow::Cow;
use std::io::{self, Write};

use super::listing::Listing;
use crate::io::formulas;

pub(super) fn tsv(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    match listing.scalar() {
        Some(value) => writeln!(out, "{value}"),
        None => entries(listing, '\t', &|id| id.into(), out),
    }
}

pub(super) fn csv(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    if let Some(value) = listing.scalar() {
        return writeln!(out, "value\n{value}");
    }
    writeln!(out, "{}", listing.header().join(","))?;
    entries(
        listing,
        ',',
        &|id| if formulas::needs_guard(id) { format!("'{id}").into() } else { id.into() },
        out,
    )
}

fn entries(
    listing: &Listing,
    delimiter: char,
    spell: &dyn Fn(&str) -> Cow<str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let columns = listing.id_columns();
    let mut line = String::new();
    let mut buffer = itoa::Buffer::new();
    for entry in listing.entries() {
        line.clear();
        for column in &columns {
            let id = spell(column.text(entry, &mut buffer));
            if needs_quotes(&id, delimiter, line.is_empty()) {
                line += &format!("\"{}\"", id.replace('"', "\"\""));
            } else {
                line += &id;
            }
            line.push(delimiter);
        }
        for (ring, word) in listing.values(entry) {
            ring.write(word, &mut line);
            line.push(delimiter);
        }
        line.pop();
        line.push('\n');
        out.write_all(line.as_bytes())?;
    }
    Ok(())
}

fn needs_quotes(id: &str, delimiter: char, starts_line: bool) -> bool {
    if id.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return false;
    }
    let is_trimmed = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    let is_comment_or_json = starts_line && id.starts_with(['#', '%', '[']);
    let is_spaced_numbers = id.contains(' ') && id.split_whitespace().all(|part| part.parse::<f64>().is_ok());
    // Without a header, the delimiter is told from the rows.
    let hides_delimiter = match delimiter {
        ',' => id.contains([',', ';', '"']),
        _ => id.ends_with([',', ';']) || is_spaced_numbers,
    };
    id.contains(|c: char| c < ' ')
        || id.starts_with(['"', '{'])
        || id.starts_with(is_trimmed)
        || id.ends_with(is_trimmed)
        || is_comment_or_json
        || hides_delimiter
}
