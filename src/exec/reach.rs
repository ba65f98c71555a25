//! How far the work on one row has spread, which tells whether rows are worth running one by one.

use crate::sparse::Data;

#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    /// The most entries that one of its vectors has had, and the greatest length.
    pub entries: usize,
    pub len: usize,
    /// Whether a product has cost less than the whole of its matrix.
    pub has_saved_terms: bool,
}

impl Reach {
    pub fn note(&mut self, entries: usize, len: usize) {
        self.entries = self.entries.max(entries);
        self.len = self.len.max(len);
    }

    pub fn note_result(&mut self, data: &Data) {
        if let Data::Vector(vector) = data {
            self.note(vector.stored().min(vector.non_zero()), vector.len);
        }
    }
}
