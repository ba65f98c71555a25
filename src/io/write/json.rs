//! Results as JSON.

use std::io::{self, Write};

use super::listing::Listing;

/// The version of the JSON form of a result.
const JSON_FORMAT: u32 = 1;

/// JSON has no numbers for infinity and NaN, so those are strings.
fn value(text: String) -> String {
    if text.ends_with("inf") || text == "nan" { format!("\"{text}\"") } else { text }
}

pub(super) fn write(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    // The names of results are those of variables, and need no escapes.
    let results = listing.value_columns();
    write!(out, "{{\"format\": {JSON_FORMAT}, ")?;
    if let [(_, ring)] = results[..] {
        write!(out, "\"semiring\": \"{ring}\", ")?;
    } else {
        let rings: Vec<String> =
            results.iter().map(|(name, ring)| format!("\"{name}\": \"{ring}\"")).collect();
        write!(out, "\"semirings\": {{{}}}, ", rings.join(", "))?;
    }
    if let Some(scalar) = listing.scalar() {
        return writeln!(out, "\"value\": {}}}", value(scalar));
    }
    write!(out, "\"rows\": {}, \"cols\": {}, \"entries\": [", listing.row_ids.len(), listing.col_ids.len())?;
    let columns = listing.id_columns();
    let are_integers: Vec<bool> = columns.iter().map(|column| column.ids.are_integers()).collect();
    let mut buffer = itoa::Buffer::new();
    for (position, entry) in listing.entries().enumerate() {
        write!(out, "{}\n  {{", if position == 0 { "" } else { "," })?;
        for (column, &is_integer) in columns.iter().zip(&are_integers) {
            let id = column.text(entry, &mut buffer);
            let id = if is_integer { id.to_string() } else { serde_json::to_string(id)? };
            write!(out, "\"{}\": {id}, ", column.name)?;
        }
        for (at, (ring, word)) in listing.values(entry).enumerate() {
            let end = if at + 1 == results.len() { "}" } else { ", " };
            write!(out, "\"{}\": {}{end}", results[at].0, value(ring.show(word)))?;
        }
    }
    writeln!(out, "\n]}}")
}
