//! An input whose entries have positions, and no ids.

use super::keyed::Table;
use super::reading::{Reading, error_at};
use super::weights::{Tally, Weights};
use crate::diagnostic::{Error, ErrorKind};
use crate::limits;
use crate::semiring::Semiring;
use crate::sparse::{ENTRY_BYTES, Mirror, Triples};
use crate::text::{Bytes, counted};

/// The least that a row costs while the matrix is put together: its offset and a cursor.
const ROW_BYTES: u128 = 16;

/// What a reader makes of a file.
pub(super) enum Entries {
    Placed(Placed),
    Keyed(Table),
}

pub(super) struct Placed {
    pub size: [usize; 2],
    /// The line of the file that gives the size.
    pub size_line: usize,
    pub parts: Vec<Triples>,
    pub mirror: Mirror,
    pub tally: Tally,
}

impl Placed {
    /// Makes an edge without a value of each true entry. The entries must have been read as `bool`.
    pub fn without_values(self, weights: Weights) -> Placed {
        let mut edges = Triples::default();
        for part in &self.parts {
            for (at, &position) in part.positions.iter().enumerate() {
                if part.word(at, Semiring::Bool.one()) != Semiring::Bool.zero() {
                    edges.push(position, weights.missing, weights.ring.one());
                }
            }
        }
        Placed { parts: vec![edges], tally: Tally::default(), ..self }
    }
}

/// Refuses a header, at `line` of the file `name`, that claims more than could be held.
pub(super) fn check_claim(
    name: &str,
    line: usize,
    [rows, cols]: [usize; 2],
    entries: u128,
    reading: &Reading,
) -> Result<(), Error> {
    if rows.max(cols) > limits::DIMENSION {
        let cause = format!("{rows} × {cols} is past the limit of {} rows or columns", limits::DIMENSION);
        return Err(error_at(name, line, cause));
    }
    let bytes =
        (ENTRY_BYTES as u128).saturating_mul(entries).saturating_add(ROW_BYTES * rows.max(cols) as u128);
    if bytes <= reading.memory_limit as u128 {
        return Ok(());
    }
    let claim = format!("{rows} × {cols} with {}", counted(entries, "entry", "entries"));
    let cause = format!(
        "{claim} needs {}, past the memory limit of {}",
        Bytes(bytes),
        Bytes(reading.memory_limit as u128)
    );
    Err(error_at(name, line, cause).with_kind(ErrorKind::OutOfMemory))
}
