//! A result for a person to read: aligned, and cut short.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Listing, counted};

const SHOWN: usize = 20;

/// `text` with control characters spelled out, so that it neither breaks a line nor drives a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// Columns parted by two spaces. Those for which `is_numeric` holds are set to the right.
pub(crate) fn aligned(rows: &[Vec<String>], is_numeric: impl Fn(usize) -> bool) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.width());
            if is_numeric(column) { padding + cell } else { format!("{cell}{padding}") }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_string() + "\n"
    };
    rows.iter().map(line).collect()
}

pub(super) fn write(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    let columns = listing.id_columns();
    let mut rows = vec![columns.iter().map(|column| column.0).chain(["value"]).map(String::from).collect()];
    rows.extend(listing.entries().take(listing.top.unwrap_or(SHOWN)).map(|(row, col, word)| {
        let ids = columns.iter().map(|&(_, axis)| printable(&listing.ids[axis].name([row, col][axis])));
        ids.chain([listing.ty.ring.show(word)]).collect::<Vec<String>>()
    }));
    let is_numeric = |column: usize| match columns.get(column) {
        Some(&(_, axis)) => listing.ids[axis].are_integers(),
        None => listing.ty.ring.domain() == crate::semiring::Domain::Int,
    };
    out.write_all(aligned(&rows, is_numeric).as_bytes())?;
    let (shown, total) = (rows.len() - 1, listing.total());
    match counted(total, "entry", "entries") {
        all if total == shown as u128 => writeln!(out, "({all})"),
        all if listing.top.is_some() => writeln!(out, "(the greatest {shown} of {all})"),
        all => writeln!(
            out,
            "(the first {shown} of {all}; `--top N` shows the greatest, and `--format tsv` all)"
        ),
    }
}
