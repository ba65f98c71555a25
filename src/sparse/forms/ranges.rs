//! Compressed rows that are put together from stretches of other arrays.

use std::ops::Range;

use crate::sparse::blocks::reserved_vec;
use crate::sparse::matrix::{Matrix, Values};
use crate::sparse::pattern::{Pattern, running_total};

/// A stretch of up to this many entries is copied as that many, which needs no loop.
const SHORT: usize = 8;

/// Stretches of some entries, of which `per_row` in turn make a row.
pub(super) struct Ranges {
    pub ranges: Vec<Range<usize>>,
    pub per_row: usize,
}

impl Ranges {
    /// The rows that they pick from the entries of a matrix, as it is stored.
    pub fn of_matrix(&self, matrix: &Matrix) -> Matrix {
        let pattern = self.pattern(&matrix.pattern.indices, matrix.pattern.cols);
        let values = match &matrix.values {
            Values::Uniform(word) => Values::Uniform(*word),
            Values::Each(each) => Values::new(self.copy(&each.words, pattern.entries())),
        };
        Matrix { background: matrix.background, ..Matrix::new(matrix.ring, pattern, values) }
    }

    pub fn pattern(&self, indices: &[u32], cols: usize) -> Pattern {
        let lengths = self.ranges.chunks(self.per_row).map(|row| row.iter().map(Range::len).sum());
        let offsets = running_total(lengths);
        let indices = self.copy(indices, offsets[offsets.len() - 1]);
        Pattern::new(cols, offsets, indices)
    }

    /// The stretches of `source`, which have `total` items.
    pub fn copy<T: Copy + Default>(&self, source: &[T], total: usize) -> Vec<T> {
        let mut out = reserved_vec(T::default(), total + SHORT);
        let mut end = 0;
        for range in &self.ranges {
            match source[range.start..].first_chunk::<SHORT>() {
                Some(padded) if range.len() <= SHORT => out[end..end + SHORT].copy_from_slice(padded),
                _ => out[end..end + range.len()].copy_from_slice(&source[range.clone()]),
            }
            end += range.len();
        }
        out.truncate(total);
        out
    }
}
