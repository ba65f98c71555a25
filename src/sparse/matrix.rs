//! Matrices: a shared pattern, values that may all be one word, and a transpose that costs nothing
//! until a kernel needs the rows.

use std::sync::{Arc, OnceLock};

use super::blocks::reserved_vec;
use super::list::ascends;
use super::parallel::{self, GRAIN};
use super::pattern::{Pattern, Transposed};
use crate::semiring::{Semiring, Word};

/// No stored value equals the background.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub ring: Semiring,
    pub background: Word,
    pub(super) pattern: Arc<Pattern>,
    pub(super) values: Values,
    /// The matrix is the transpose of what is stored.
    pub(super) flipped: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Values {
    Uniform(Word),
    Each(Arc<Words>),
}

/// A value for each entry of one pattern.
#[derive(Debug, Default)]
pub(super) struct Words {
    pub words: Vec<Word>,
    transposed: Transposed<Words>,
    extremes: OnceLock<[Word; 2]>,
}

impl Words {
    pub fn new(words: Vec<Word>) -> Words {
        Words { words, ..Words::default() }
    }
}

impl Values {
    pub fn new(words: Vec<Word>) -> Values {
        match words.first() {
            Some(&first) if words.iter().any(|&word| word != first) => {
                Values::Each(Arc::new(Words::new(words)))
            }
            first => Values::Uniform(first.copied().unwrap_or(0)),
        }
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> Word {
        match self {
            Values::Uniform(word) => *word,
            Values::Each(each) => each.words[position],
        }
    }

    pub fn uniform(&self) -> Option<Word> {
        if let Values::Uniform(word) = self { Some(*word) } else { None }
    }
}

/// Evaluates `$body` with `$value` a function from position to value, once for each kind of storage.
macro_rules! with_values {
    ($values:expr, $value:ident => $body:expr) => {
        match $values {
            &$crate::sparse::matrix::Values::Uniform(word) => {
                let $value = move |_: usize| word;
                $body
            }
            $crate::sparse::matrix::Values::Each(each) => {
                let words = each.words.as_slice();
                let $value = move |position: usize| words[position];
                $body
            }
        }
    };
}
pub(super) use with_values;

impl Matrix {
    pub(super) fn new(ring: Semiring, pattern: impl Into<Arc<Pattern>>, values: Values) -> Matrix {
        let pattern = pattern.into();
        debug_assert!((0..pattern.rows()).all(|row| ascends(pattern.row(row))));
        debug_assert!(!matches!(&values, Values::Each(each) if each.words.len() != pattern.entries()));
        Matrix { ring, background: ring.zero(), pattern, values, flipped: false }
    }

    pub fn filled(ring: Semiring, rows: usize, cols: usize, background: Word) -> Matrix {
        let pattern = Pattern::new(cols, reserved_vec(0, rows + 1), Vec::new());
        Matrix { background, ..Matrix::new(ring, pattern, Values::Uniform(ring.one())) }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.rows(), self.cols()]
    }

    pub fn rows(&self) -> usize {
        if self.flipped { self.pattern.cols } else { self.pattern.rows() }
    }

    pub fn cols(&self) -> usize {
        if self.flipped { self.pattern.rows() } else { self.pattern.cols }
    }

    pub fn stored(&self) -> usize {
        self.pattern.entries()
    }

    pub fn is_over_zero(&self) -> bool {
        self.background == self.ring.zero()
    }

    /// The number of positions that are not zero.
    pub fn non_zero(&self) -> u128 {
        if self.is_over_zero() {
            return self.stored() as u128;
        }
        let zeros = (0..self.stored()).filter(|&at| self.values.get(at) == self.ring.zero()).count();
        self.rows() as u128 * self.cols() as u128 - zeros as u128
    }

    /// The one value of all entries, if they have one and the rest is zero.
    pub fn weight(&self) -> Option<Word> {
        self.values.uniform().filter(|_| self.is_over_zero())
    }

    pub fn transposed(&self) -> Matrix {
        Matrix { flipped: !self.flipped, ..self.clone() }
    }

    /// The same matrix, stored by rows.
    pub fn by_rows(&self) -> Matrix {
        if !self.flipped {
            return self.clone();
        }
        let pattern = self.pattern.transpose();
        let values = match &self.values {
            Values::Uniform(word) => Values::Uniform(*word),
            Values::Each(each) => Values::Each(each.transposed.get(each).unwrap_or_else(|| {
                let words = self.pattern.by_columns(&pattern.offsets, |_, position| each.words[position]);
                let is_new = !Arc::ptr_eq(&pattern, &self.pattern) || words != each.words;
                let made = Words { words, transposed: Transposed::of(each), ..Words::default() };
                each.transposed.set(is_new.then_some(made));
                each.transposed.get(each).expect("it has just been set")
            })),
        };
        Matrix { pattern, values, flipped: false, ..*self }
    }

    /// Whether [`Self::by_rows`] is free.
    pub(super) fn has_rows(&self) -> bool {
        let has_moved_values = || match &self.values {
            Values::Uniform(_) => true,
            Values::Each(each) => each.transposed.get(each).is_some(),
        };
        !self.flipped || (self.pattern.known_transpose().is_some() && has_moved_values())
    }

    /// The pattern of the rows, without the cost of moving values.
    pub(super) fn row_pattern(&self) -> Arc<Pattern> {
        if self.flipped { self.pattern.transpose() } else { self.pattern.clone() }
    }

    /// Records that the matrix equals its transpose.
    pub(super) fn declare_symmetric(&self) {
        self.pattern.declare_symmetric();
        if let Values::Each(each) = &self.values {
            each.transposed.set(None);
        }
    }

    pub(super) fn is_known_symmetric(&self) -> bool {
        let has_symmetric_values = match &self.values {
            Values::Uniform(_) => true,
            Values::Each(each) => each.transposed.get(each).is_some_and(|other| Arc::ptr_eq(each, &other)),
        };
        has_symmetric_values && self.pattern.is_known_symmetric()
    }

    /// Whether both are one matrix in memory. That takes no look at their entries.
    pub(super) fn is_identical(&self, other: &Matrix) -> bool {
        let have_one_storage = match (&self.values, &other.values) {
            (Values::Uniform(a), Values::Uniform(b)) => a == b,
            (Values::Each(a), Values::Each(b)) => Arc::ptr_eq(a, b),
            _ => false,
        };
        have_one_storage
            && Arc::ptr_eq(&self.pattern, &other.pattern)
            && self.ring == other.ring
            && self.background == other.background
            && (self.flipped == other.flipped || self.is_known_symmetric())
    }

    /// The least and the greatest stored value.
    pub fn extremes(&self) -> [Word; 2] {
        let Values::Each(each) = &self.values else { return [self.values.get(0); 2] };
        if let Some(&known) = each.extremes.get() {
            return known;
        }
        // This is not done within `get_or_init`, where a waiting thread could be given the same job.
        let by_piece =
            parallel::map(each.words.chunks(GRAIN).collect(), |words| extremes_of(self.ring, words));
        *each.extremes.get_or_init(|| extremes_of(self.ring, by_piece.as_flattened()))
    }

    pub fn has_unbounded_entry(&self) -> bool {
        self.extremes().iter().any(|&word| self.ring.is_unbounded(word))
    }

    /// The stored entries of a row. If the matrix is flipped, they are those of a column.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (u32, Word)> {
        self.pattern.range(row).map(|at| (self.pattern.indices[at], self.values.get(at)))
    }

    pub fn get(&self, row: usize, col: usize) -> Word {
        let (row, col) = if self.flipped { (col, row) } else { (row, col) };
        let found = self.pattern.row(row).binary_search(&(col as u32));
        found.map_or(self.background, |at| self.values.get(self.pattern.offsets[row] + at))
    }

    /// Row, column and value, in order: of every position if `zeros`, and else of those not zero.
    pub fn entries(&self, zeros: bool) -> impl Iterator<Item = (usize, usize, Word)> + use<> {
        let zero = self.ring.zero();
        let is_expanded = zeros || !self.is_over_zero();
        let walk = Walk { matrix: self.by_rows(), is_expanded, row: 0, col: 0, at: 0 };
        walk.filter(move |&(_, _, word)| zeros || word != zero)
    }

    pub fn has_symmetric_pattern(&self) -> bool {
        self.pattern.is_symmetric()
    }

    #[inline(always)]
    pub(super) fn prefetch_row(&self, row: usize) {
        let start = self.pattern.offsets[row];
        parallel::prefetch(&self.pattern.indices, start);
        if let Values::Each(each) = &self.values {
            parallel::prefetch(&each.words, start);
        }
    }

    pub(super) fn is_same(&self, other: &Matrix) -> bool {
        if self.is_identical(other) {
            return true;
        }
        if self.background != other.background || self.stored() != other.stored() {
            return false;
        }
        if self.flipped != other.flipped {
            return self.by_rows().is_same(&other.by_rows());
        }
        self.pattern.is_same(&other.pattern)
            && match (&self.values, &other.values) {
                (Values::Uniform(a), Values::Uniform(b)) => a == b || self.stored() == 0,
                (Values::Each(a), Values::Each(b)) => a.words == b.words,
                _ => false,
            }
    }
}

fn extremes_of(ring: Semiring, words: &[Word]) -> [Word; 2] {
    let mut least = i64::MAX;
    let mut greatest = i64::MIN;
    for &word in words {
        let key = ring.sort_key(word);
        least = least.min(key);
        greatest = greatest.max(key);
    }
    [least, greatest].map(|key| ring.sort_key(key as Word) as Word)
}

/// Goes through a matrix that is stored by rows.
struct Walk {
    matrix: Matrix,
    /// Whether it visits every position, or only the stored ones.
    is_expanded: bool,
    row: usize,
    /// The first column of the row that it has not passed.
    col: usize,
    /// The first stored entry that it has not passed.
    at: usize,
}

impl Iterator for Walk {
    type Item = (usize, usize, Word);

    fn next(&mut self) -> Option<Self::Item> {
        let pattern = &*self.matrix.pattern;
        while self.row < pattern.rows() {
            if self.at < pattern.offsets[self.row + 1] {
                let col = pattern.indices[self.at] as usize;
                if !self.is_expanded || col == self.col {
                    let word = self.matrix.values.get(self.at);
                    self.at += 1;
                    self.col = col + 1;
                    return Some((self.row, col, word));
                }
            }
            if self.is_expanded && self.col < pattern.cols {
                self.col += 1;
                return Some((self.row, self.col - 1, self.matrix.background));
            }
            self.row += 1;
            self.col = 0;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two rows and three columns, with 0 at (0, 1) and -4 at (1, 2).
    fn over(background: Word) -> Matrix {
        let pattern = Pattern::new(3, vec![0, 1, 2], vec![1, 2]);
        Matrix { background, ..Matrix::new(Semiring::Int, pattern, Values::new(vec![0, -4i64 as Word])) }
    }

    #[test]
    fn entries_show_the_background_and_hide_zeros() {
        let entries: Vec<_> =
            over(9).entries(false).map(|(row, col, word)| (row, col, word as i64)).collect();
        assert_eq!(entries, [(0, 0, 9), (0, 2, 9), (1, 0, 9), (1, 1, 9), (1, 2, -4)]);
        assert_eq!(over(9).entries(true).count(), 6);
    }

    #[test]
    fn a_transpose_is_free_until_its_rows_are_needed_and_is_then_kept() {
        let matrix = over(9);
        let transposed = matrix.transposed();
        assert_eq!(transposed.size(), [3, 2]);
        assert_eq!(transposed.get(2, 1) as i64, -4);
        assert!(!transposed.has_rows());
        assert!(transposed.by_rows().is_same(&transposed));
        assert!(matrix.transposed().has_rows());
    }

    #[test]
    fn extremes_are_ordered_as_numbers() {
        assert_eq!(over(9).extremes().map(|word| word as i64), [-4, 0]);
    }

    #[test]
    fn equal_values_are_stored_once() {
        assert_eq!(Values::new(vec![3, 3, 3]).uniform(), Some(3));
        assert_eq!(Values::new(vec![3, 3, 4]).uniform(), None);
    }
}
