//! A matrix whose rows are replaced in place. A new row goes to the end of the arrays, and
//! the rows are put in order again only when a reader needs all of them.

use std::ops::Range;

use super::ranges::Ranges;
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::matrix::{Matrix, Values, with_values};
use crate::sparse::{Vector, Version};

/// The arrays are tidied once they are this many times as long as the entries and the rows together.
const MOST_WASTE: usize = 2;

#[derive(Clone, Debug)]
pub(in crate::sparse) struct Patched {
    pub ring: Semiring,
    pub cols: usize,
    /// Where each row's entries are.
    ranges: Vec<Range<usize>>,
    indices: Vec<u32>,
    words: Vec<Word>,
    entries: usize,
    /// It is renewed whenever a value changes.
    pub version: Version,
}

impl Patched {
    /// `matrix` is over zero, and stored by rows.
    pub fn of(matrix: &Matrix) -> Patched {
        let pattern = &matrix.pattern;
        Patched {
            ring: matrix.ring,
            cols: pattern.cols,
            ranges: pattern.offsets.windows(2).map(|row| row[0]..row[1]).collect(),
            indices: pattern.indices.clone(),
            words: with_values!(&matrix.values, value => (0..pattern.entries()).map(value).collect()),
            entries: pattern.entries(),
            version: Version::new(),
        }
    }

    pub fn rows(&self) -> usize {
        self.ranges.len()
    }

    pub fn take(&self, wanted: &[u32]) -> Matrix {
        self.gather(wanted.iter().map(|&row| self.ranges[row as usize].clone()).collect())
    }

    pub fn times(&self, x: &Vector) -> Vector {
        let x = x.words();
        let sums = with_ring!(self.ring, R => {
            let term = |at: usize| R::mul(self.words[at], x[self.indices[at] as usize]);
            self.ranges.iter().map(|range| R::sum(range.clone().map(term))).collect()
        });
        Vector::from_words(self.ring, sums)
    }

    pub(super) fn compress(&self) -> Matrix {
        self.gather(self.ranges.clone())
    }

    fn gather(&self, ranges: Vec<Range<usize>>) -> Matrix {
        let ranges = Ranges { ranges, per_row: 1 };
        let pattern = ranges.pattern(&self.indices, self.cols);
        let words = ranges.copy(&self.words, pattern.entries());
        Matrix::new(self.ring, pattern, Values::new(words))
    }

    /// Puts the rows of `new`, which is stored by rows, in the place of `rows`.
    pub(super) fn replace(&mut self, rows: &[u32], new: &Matrix) {
        let start = self.indices.len();
        self.indices.extend_from_slice(&new.pattern.indices);
        with_values!(&new.values, value => self.words.extend((0..new.stored()).map(value)));
        for (&row, bounds) in rows.iter().zip(new.pattern.offsets.windows(2)) {
            let old = std::mem::replace(&mut self.ranges[row as usize], start + bounds[0]..start + bounds[1]);
            self.entries -= old.len();
        }
        self.entries += new.stored();
        if self.indices.len() > MOST_WASTE * (self.entries + self.rows()) {
            *self = Patched::of(&self.compress());
        }
        self.version = Version::new();
    }
}
