//! Matrices of several semirings over one pattern, so that they share its transpose and its facts.

use std::sync::Arc;

use super::list::ascends;
use super::listed::Listed;
use super::matrix::{Matrix, Values};
use super::parallel::{self, GRAIN};
use super::pattern::Pattern;
use crate::semiring::{Semiring, Word};

/// Compressed rows whose values belong to no semiring yet, so that any of them may be a zero.
#[derive(Debug)]
pub(crate) struct Uncast {
    pattern: Arc<Pattern>,
    values: Values,
}

impl Uncast {
    pub fn has_ascending_rows(offsets: &[usize], indices: &[u32]) -> bool {
        let ascends_in = |row: usize| ascends(&indices[offsets[row]..offsets[row + 1]]);
        let by_piece = parallel::map(parallel::row_pieces(offsets, GRAIN), |mut rows| rows.all(ascends_in));
        by_piece.into_iter().all(|holds| holds)
    }

    /// Each row must ascend.
    pub fn new(cols: usize, offsets: Vec<usize>, indices: Vec<u32>, words: Vec<Word>) -> Uncast {
        Uncast { pattern: Arc::new(Pattern::new(cols, offsets, indices)), values: Values::new(words) }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.pattern.rows(), self.pattern.cols]
    }

    pub fn len(&self) -> usize {
        self.pattern.entries()
    }

    /// A value for each entry, or one for all.
    pub fn words(&self) -> &[Word] {
        match &self.values {
            Values::Uniform(word) => &std::slice::from_ref(word)[..self.len().min(1)],
            Values::Each(each) => &each.words,
        }
    }

    /// The number of entries whose value is `wanted`.
    pub fn count(&self, wanted: Word) -> usize {
        let count_in = |words: &[Word]| words.iter().filter(|&&word| word == wanted).count();
        let found: usize = parallel::map(self.words().chunks(GRAIN).collect(), count_in).into_iter().sum();
        if self.values.uniform().is_some() { found * self.len() } else { found }
    }

    /// The row and the column of the entry `at`.
    pub fn position_of(&self, at: usize) -> [u32; 2] {
        let row = self.pattern.offsets.partition_point(|&start| start <= at) - 1;
        [row as u32, self.pattern.indices[at]]
    }

    /// The same positions with other values: one for each, or one for all.
    pub fn with_words(&self, words: Vec<Word>) -> Uncast {
        Uncast { pattern: self.pattern.clone(), values: Values::new(words) }
    }

    /// Its words as values of `ring`. Unless some are zero, and are dropped, nothing is copied.
    pub fn to_matrix(&self, ring: Semiring) -> Matrix {
        if self.count(ring.zero()) == 0 {
            return Matrix::new(ring, self.pattern.clone(), self.values.clone());
        }
        let words = (0..self.len()).map(|at| self.values.get(at)).collect();
        let Pattern { cols, offsets, indices, .. } = &*self.pattern;
        let listed =
            Listed { ring, offsets: offsets.clone(), indices: indices.clone(), words, is_mirrored: false };
        listed.into_matrix(*cols).0
    }
}

impl Matrix {
    /// Takes the pattern of `other` in place of its own, if the two are equal.
    pub fn share_pattern(&mut self, other: &Matrix) {
        if self.pattern.is_same(&other.pattern) {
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

    fn two_entries(words: [Word; 2]) -> Uncast {
        Uncast::new(2, vec![0, 1, 2], vec![1, 0], words.into())
    }

    #[test]
    fn casts_share_their_pattern_unless_a_zero_changes_it() {
        let uncast = two_entries([3, 0]);
        let whole = uncast.to_matrix(Semiring::TropInt);
        assert!(Arc::ptr_eq(&whole.pattern, &uncast.pattern));
        let mut fewer = uncast.to_matrix(Semiring::Int);
        fewer.share_pattern(&whole);
        assert_eq!(fewer.stored(), 1);
        let mut equal = two_entries([1, 1]).to_matrix(Semiring::Bool);
        equal.share_pattern(&whole);
        assert!(Arc::ptr_eq(&equal.pattern, &whole.pattern));
    }

    #[test]
    fn a_value_that_all_share_counts_for_each() {
        assert_eq!([two_entries([0, 0]).count(0), two_entries([0, 5]).count(0)], [2, 1]);
    }
}
