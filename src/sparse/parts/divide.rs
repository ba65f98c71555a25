//! The rows of a column or a matrix, one by one or in blocks.

use std::borrow::Cow;
use std::ops::Range;

use crate::semiring::{Semiring, Word};
use crate::sparse::list::List;
use crate::sparse::matrix::Values;
use crate::sparse::parallel::GRAIN;
use crate::sparse::pattern::Pattern;
use crate::sparse::product::gustavson::Gustavson;
use crate::sparse::{Data, Matrix, Vector, dispatch};

/// The terms of a product in one block. Its entries and what is made of them then fit in the second-level cache.
const BLOCK_TERMS: usize = GRAIN;

/// A block also has this many terms for each value that its kernels may have to prepare anew.
const TERMS_PER_PREPARED_VALUE: usize = 2;

pub(crate) enum Divided<'a> {
    Column(Semiring, Cow<'a, [Word]>),
    /// Stored by rows.
    Matrix(Matrix),
}

impl<'a> Divided<'a> {
    pub fn new(data: &'a Data) -> Divided<'a> {
        match data {
            Data::Vector(column) => Divided::Column(column.ring, column.words()),
            _ => Divided::Matrix(data.matrix().by_rows()),
        }
    }

    /// Whether a row is the usual one: zero in a column, and all background in a matrix.
    pub fn is_blank(&self, row: usize) -> bool {
        match self {
            Divided::Column(ring, words) => words[row] == ring.zero(),
            Divided::Matrix(matrix) => matrix.pattern.degree(row) == 0,
        }
    }

    /// A scalar or a vector.
    pub fn row(&self, row: usize) -> Data {
        match self {
            Divided::Column(_, words) => Data::Scalar(words[row]),
            Divided::Matrix(matrix) => {
                let list = List::from_entries(matrix.background, matrix.row(row));
                Data::Vector(Vector::from_list(matrix.ring, matrix.cols(), list))
            }
        }
    }

    pub fn block(&self, rows: Range<usize>) -> Data {
        match self {
            Divided::Column(ring, words) => Data::Vector(Vector::from_words(*ring, words[rows].to_vec())),
            Divided::Matrix(matrix) => {
                let pattern = &matrix.pattern;
                let entries = pattern.offsets[rows.start]..pattern.offsets[rows.end];
                let offsets = pattern.offsets[rows.start..=rows.end]
                    .iter()
                    .map(|offset| offset - entries.start)
                    .collect();
                let values = match &matrix.values {
                    Values::Uniform(word) => Values::Uniform(*word),
                    Values::Each(each) => Values::new(each.words[entries.clone()].to_vec()),
                };
                let pattern = Pattern::new(pattern.cols, offsets, pattern.indices[entries].to_vec());
                Data::Matrix(Matrix {
                    background: matrix.background,
                    ..Matrix::new(matrix.ring, pattern, values)
                })
            }
        }
    }
}

/// What a kernel may have to go through once for each block, if it reads `shared` whole.
fn prepared_values(shared: &Data) -> usize {
    match shared {
        Data::Scalar(_) => 0,
        Data::Vector(vector) => vector.len,
        Data::Matrix(matrix) if matrix.is_over_zero() && !dispatch::is_dense(shared) => matrix.cols(),
        Data::Matrix(_) | Data::Formed(_) => shared.stored().max(shared.size()[1]),
    }
}

/// Blocks of the rows of a product, with about equal work. The blocks read the `shared` values whole.
/// `None` if it is made faster in one piece: where it is small, dense, or has few rows.
pub(crate) fn blocks_of_product(left: &Data, right: &Data, shared: &[Data]) -> Option<Vec<Range<usize>>> {
    if dispatch::is_dense(left)
        || dispatch::is_dense(right)
        || matches!(left, Data::Formed(formed) if formed.as_few_rows().is_some())
    {
        return None;
    }
    let [left, right] = [left, right].map(Data::matrix);
    if !left.is_over_zero() || !right.is_over_zero() {
        return None;
    }
    let prepared = shared.iter().map(prepared_values).fold(right.cols(), usize::max);
    let blocks = Gustavson::new(&left.by_rows(), &right.by_rows())
        .divide(BLOCK_TERMS.max(TERMS_PER_PREPARED_VALUE * prepared))
        .pieces;
    (blocks.len() > 1).then_some(blocks)
}
