//! Results as Matrix Market.

use std::io::{self, Write};

use super::listing::{Entry, Listing};
use crate::semiring::Domain;

pub(super) fn write(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    let ring = listing.ty.ring;
    // Whatever a pattern lists is true, and a file of integers has no infinity.
    let (field, can_list_zero) = match ring.domain() {
        Domain::Bool => ("pattern", false),
        Domain::Int => ("integer", !ring.is_tropical()),
        Domain::Real => ("real", true),
    };
    let listing = Listing { zeros: listing.zeros && can_list_zero, columns: Vec::new(), ..*listing };
    let count = listing.total().min(listing.top.map_or(u128::MAX, |top| top as u128));
    writeln!(out, "%%MatrixMarket matrix coordinate {field} general")?;
    writeln!(out, "{} {} {count}", listing.row_ids.len(), listing.col_ids.len())?;
    for Entry { row, col, word } in listing.entries() {
        if ring.domain() == Domain::Bool {
            writeln!(out, "{} {}", row + 1, col + 1)?;
        } else {
            writeln!(out, "{} {} {}", row + 1, col + 1, ring.show(word))?;
        }
    }
    Ok(())
}
