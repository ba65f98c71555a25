//! Matrices: a shared pattern, values that may all be one word, and a transpose that costs nothing
//! until a kernel needs the rows.

use std::sync::{Arc, OnceLock};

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

impl Values {
    pub fn new(words: Vec<Word>) -> Values {
        match words.first() {
            Some(&first) if words.iter().any(|&word| word != first) => {
                Values::Each(Arc::new(Words { words, ..Words::default() }))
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
        Matrix { ring, background: ring.zero(), pattern: pattern.into(), values, flipped: false }
    }

    pub fn filled(ring: Semiring, rows: usize, cols: usize, background: Word) -> Matrix {
        let pattern = Pattern::new(cols, vec![0; rows + 1], Vec::new());
        Matrix { background, ..Matrix::new(ring, pattern, Values::Uniform(ring.one())) }
    }

    pub fn size(&self) -> [usize; 2] {
        let (rows, cols) = (self.pattern.rows(), self.pattern.cols);
        if self.flipped { [cols, rows] } else { [rows, cols] }
    }

    pub fn stored(&self) -> usize {
        self.pattern.entries()
    }

    pub fn is_over_zero(&self) -> bool {
        self.background == self.ring.zero()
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
        !self.flipped
            || self.pattern.known_transpose().is_some()
                && match &self.values {
                    Values::Uniform(_) => true,
                    Values::Each(each) => each.transposed.get(each).is_some(),
                }
    }

    /// The pattern of the rows, without the cost of moving values.
    pub(super) fn row_pattern(&self) -> Arc<Pattern> {
        if self.flipped { self.pattern.transpose() } else { self.pattern.clone() }
    }

    /// Records that the matrix equals its transpose.
    pub(super) fn declare_symmetric(&self) {
        self.pattern.transposed.set(None);
        if let Values::Each(each) = &self.values {
            each.transposed.set(None);
        }
    }

    /// The least and the greatest stored value.
    pub fn extremes(&self) -> [Word; 2] {
        let Values::Each(each) = &self.values else { return [self.values.get(0); 2] };
        each.extremes.get().copied().unwrap_or_else(|| {
            // The key of a key is the word again.
            let key = |word: Word| self.ring.sort_key(word);
            let widen = |[low, high]: [i64; 2], [least, most]: [i64; 2]| [low.min(least), high.max(most)];
            let parts = parallel::map(each.words.chunks(GRAIN).collect(), |words| {
                words.iter().map(|&word| [key(word); 2]).fold([i64::MAX, i64::MIN], widen)
            });
            let extremes = parts.into_iter().fold([i64::MAX, i64::MIN], widen);
            *each.extremes.get_or_init(|| extremes.map(|extreme| key(extreme as Word) as Word))
        })
    }

    /// The stored entries of a row. The matrix must be stored by rows.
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
        let (matrix, [rows, cols], zero) = (self.by_rows(), self.size(), self.ring.zero());
        let is_expanded = zeros || !matrix.is_over_zero();
        let (mut row, mut col, mut at) = (0, 0, 0);
        let all = std::iter::from_fn(move || {
            while row < rows && if is_expanded { col == cols } else { at == matrix.pattern.offsets[row + 1] }
            {
                (row, col) = (row + 1, 0);
            }
            let stored =
                (at < *matrix.pattern.offsets.get(row + 1)?).then(|| matrix.pattern.indices[at] as usize);
            let here = stored.filter(|_| !is_expanded).unwrap_or(col);
            let word = if stored == Some(here) { matrix.values.get(at) } else { matrix.background };
            (col, at) = (here + 1, at + usize::from(stored == Some(here)));
            Some((row, here, word))
        });
        all.filter(move |entry| zeros || entry.2 != zero)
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
