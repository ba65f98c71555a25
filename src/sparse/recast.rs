//! Matrices of several semirings over one pattern, so that they share its transpose and its facts.

use std::sync::Arc;

use super::list::ascends;
use super::listed::Listed;
use super::matrix::{Matrix, Values};
use super::parallel::{self, GRAIN};
use super::pattern::Pattern;
use crate::semiring::{Semiring, Word};

impl Matrix {
    pub fn has_ascending_rows(offsets: &[usize], indices: &[u32]) -> bool {
        let ascends_in = |row: usize| ascends(&indices[offsets[row]..offsets[row + 1]]);
        parallel::map(parallel::row_pieces(offsets, GRAIN), |mut rows| rows.all(ascends_in))
            .into_iter()
            .all(|holds| holds)
    }

    /// A `bool` matrix of compressed rows, each of which ascends.
    pub fn of_pattern(cols: usize, offsets: Vec<usize>, indices: Vec<u32>) -> Matrix {
        Matrix::new(
            Semiring::Bool,
            Pattern::new(cols, offsets, indices),
            Values::Uniform(Semiring::Bool.one()),
        )
    }

    /// The row and the column of the stored entry `at`.
    pub fn position_of(&self, at: usize) -> [u32; 2] {
        debug_assert!(!self.flipped);
        let row = self.pattern.offsets.partition_point(|&start| start <= at) - 1;
        [row as u32, self.pattern.indices[at]]
    }

    /// Its stored positions with other values: one for each, or one for all. Zeros are dropped.
    pub fn with_words(&self, ring: Semiring, mut words: Vec<Word>) -> Matrix {
        debug_assert!(!self.flipped);
        if !words.contains(&ring.zero()) {
            return Matrix::new(ring, self.pattern.clone(), Values::new(words));
        }
        words.resize(self.stored(), ring.zero());
        let Pattern { cols, offsets, indices, .. } = &*self.pattern;
        Listed { ring, offsets: offsets.clone(), indices: indices.clone(), words, is_mirrored: false }
            .into_matrix(*cols)
            .0
    }

    /// Takes the pattern of `other` in place of its own, if the two are equal.
    pub fn share_pattern(&mut self, other: &Matrix) {
        if !Arc::ptr_eq(&self.pattern, &other.pattern)
            && self.size() == other.size()
            && self.pattern.is_same(&other.pattern)
        {
            if self.pattern.is_known_symmetric() {
                other.pattern.declare_symmetric();
            }
            self.pattern = other.pattern.clone();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn casts_share_their_pattern_unless_a_zero_changes_it() {
        let pattern = Matrix::of_pattern(2, vec![0, 1, 2], vec![1, 0]);
        assert!(Arc::ptr_eq(&pattern.with_words(Semiring::Int, vec![3, 4]).pattern, &pattern.pattern));
        let mut fewer = pattern.with_words(Semiring::Int, vec![3, 0]);
        fewer.share_pattern(&pattern);
        assert_eq!(fewer.stored(), 1);
        let mut equal = Matrix::of_pattern(2, vec![0, 1, 2], vec![1, 0]);
        equal.share_pattern(&pattern);
        assert!(Arc::ptr_eq(&equal.pattern, &pattern.pattern));
    }
}
