//! A result for a person to read: aligned, and cut short.

use std::io::{self, Write};

use super::listing::Listing;
use crate::diagnostic::{Setting, message};
use crate::semiring::{Domain, Semiring};
use crate::text::{aligned, counted, printable};

/// With the header and the count, these rows fit on the smallest terminal.
const SHOWN: usize = 20;

pub(super) fn write(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    if let Some(value) = listing.scalar() {
        return writeln!(out, "{value}");
    }
    // A label is the id of a column, and every value beside it is `true`.
    let is_of_labels = listing.ty.ring == Semiring::Bool && listing.is_of_labels();
    let header = if is_of_labels { vec!["id", "label"] } else { listing.header() };
    let columns = listing.id_columns();
    let mut buffer = itoa::Buffer::new();
    let mut rows = vec![header.into_iter().map(String::from).collect()];
    for entry in listing.entries().take(listing.top.unwrap_or(SHOWN)) {
        let mut row: Vec<String> =
            columns.iter().map(|column| printable(column.text(entry, &mut buffer))).collect();
        if !is_of_labels {
            row.extend(listing.values(entry).map(|(ring, word)| ring.show(word)));
        }
        rows.push(row);
    }
    let mut are_numeric: Vec<bool> = columns.iter().map(|column| column.ids.are_integers()).collect();
    are_numeric.extend(listing.value_columns().iter().map(|(_, ring)| ring.domain() == Domain::Int));
    out.write_all(aligned(&rows, &|column| are_numeric[column]).as_bytes())?;

    let shown = rows.len() - 1;
    let all = counted(listing.total(), "entry", "entries");
    if listing.total() == shown as u128 {
        return writeln!(out, "({all})");
    }
    if listing.top.is_some() {
        return writeln!(out, "(the greatest {shown} of {all})");
    }
    let more = message![Setting::Top, " shows the greatest, and ", Setting::Format("tsv"), " all"];
    writeln!(out, "(the first {shown} of {all}; {})", more.spelled(listing.spelling))
}
