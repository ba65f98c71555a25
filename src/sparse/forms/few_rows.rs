//! A matrix that has entries in a few rows. It has no offset for each of the others.

use std::sync::Arc;

use super::ranges::Ranges;
use crate::semiring::Word;
use crate::sparse::list::align;
use crate::sparse::matrix::{Matrix, Values};
use crate::sparse::pattern::Pattern;

#[derive(Clone, Debug)]
pub(in crate::sparse) struct FewRows {
    /// The number of all rows.
    pub rows: usize,
    /// The rows that may have entries, in order.
    pub listed: Arc<Vec<u32>>,
    /// Those rows alone, over zero and stored by rows.
    pub matrix: Matrix,
}

impl FewRows {
    /// The matrix of the `wanted` rows, which ascend.
    pub fn take(&self, wanted: &[u32]) -> Matrix {
        if **self.listed == *wanted {
            return self.matrix.clone();
        }
        let mut places = Vec::with_capacity(wanted.len());
        align(wanted, &self.listed, Word::MAX, |at| at as Word, &mut places);
        let range =
            |&place: &Word| if place == Word::MAX { 0..0 } else { self.matrix.pattern.range(place as usize) };
        Ranges { ranges: places.iter().map(range).collect(), per_row: 1 }.of_matrix(&self.matrix)
    }

    pub(super) fn compress(&self) -> Matrix {
        let own = &self.matrix.pattern;
        let mut offsets = Vec::with_capacity(self.rows + 1);
        for (&row, &start) in self.listed.iter().zip(&own.offsets) {
            offsets.resize(row as usize + 1, start);
        }
        offsets.resize(self.rows + 1, own.entries());
        // The values keep their transpose with them, so they cannot be shared with another pattern.
        let values = match &self.matrix.values {
            Values::Uniform(word) => Values::Uniform(*word),
            Values::Each(each) => Values::new(each.words.clone()),
        };
        Matrix::new(self.matrix.ring, Pattern::new(own.cols, offsets, own.indices.clone()), values)
    }
}

impl Matrix {
    /// The matrix of some rows of this one, which is stored by rows.
    pub(in crate::sparse) fn take_rows(&self, wanted: &[u32]) -> Matrix {
        debug_assert!(!self.flipped);
        let ranges = wanted.iter().map(|&row| self.pattern.range(row as usize)).collect();
        Ranges { ranges, per_row: 1 }.of_matrix(self)
    }
}
