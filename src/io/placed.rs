//! An input whose entries have positions, and no ids.

use crate::sparse::{Mirror, Triples};

pub(super) struct Placed {
    pub size: [usize; 2],
    /// The line of the file that gives the size.
    pub size_line: usize,
    pub parts: Vec<Triples>,
    pub mirror: Mirror,
    /// Entries that are listed with the value 0 and read as `true`.
    pub zero_weights: usize,
}
