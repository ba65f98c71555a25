//! Results as TSV and CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use super::listing::Listing;
use crate::text::printable;

pub(super) fn tsv(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    if let Some(value) = listing.scalar() {
        return writeln!(out, "{value}");
    }
    let columns = listing.id_columns();
    let mut line = String::new();
    let mut buffer = itoa::Buffer::new();
    for entry in listing.entries() {
        line.clear();
        for column in &columns {
            match column.text(entry, &mut buffer) {
                id if id.bytes().any(|byte| byte < b' ') => line += &printable(id),
                id => line += id,
            }
            line.push('\t');
        }
        listing.ty.ring.write(entry.word, &mut line);
        line.push('\n');
        out.write_all(line.as_bytes())?;
    }
    Ok(())
}

pub(super) fn csv(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    if let Some(value) = listing.scalar() {
        return writeln!(out, "value\n{value}");
    }
    let mut writer = csv::Writer::from_writer(out);
    // The caller must see the system's own error, to know a closed pipe.
    match records(listing, &mut writer).map_err(csv::Error::into_kind) {
        Ok(()) => writer.flush(),
        Err(csv::ErrorKind::Io(error)) => Err(error),
        Err(other) => Err(io::Error::other(format!("{other:?}"))),
    }
}

fn records(listing: &Listing, writer: &mut csv::Writer<&mut dyn Write>) -> csv::Result<()> {
    let columns = listing.id_columns();
    let mut buffer = itoa::Buffer::new();
    writer.write_record(listing.header())?;
    for entry in listing.entries() {
        for column in &columns {
            writer.write_field(as_text(column.text(entry, &mut buffer)).as_bytes())?;
        }
        writer.write_record([listing.ty.ring.show(entry.word)])?;
    }
    Ok(())
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe precedes it.
fn as_text(id: &str) -> Cow<'_, str> {
    let is_formula = id.starts_with(['\t', '\r', '\n']) || id.trim_start().starts_with(['=', '+', '-', '@']);
    let is_negative_number = id.starts_with('-') && id.parse::<i128>().is_ok();
    if is_formula && !is_negative_number { format!("'{id}").into() } else { id.into() }
}
