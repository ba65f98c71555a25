//! A product at the entries of a mask: a dot product for each, in time that follows the shorter of
//! its row and its column.

use super::{Mask, matrix_matrix};
use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::{self, GRAIN, Pool};
use crate::sparse::pattern::Pattern;
use crate::sparse::rows::{self, Rows};
use crate::sparse::{Context, Fallible, Matrix};

/// A step of a search takes about as long as reading this many entries in order.
const SEARCH_COST: usize = 16;

/// Where `mask` does not select, an entry of the result is right or zero.
pub(crate) fn masked_product(
    context: &mut Context,
    left: &Matrix,
    right: &Matrix,
    mask: Mask<Matrix>,
) -> Fallible<Matrix> {
    let selects_background = mask.of.is_over_zero() == mask.complement;
    if selects_background {
        return matrix_matrix(context, left, right);
    }
    if !right.is_over_zero() && left.is_over_zero() {
        let mask = Mask { of: &mask.of.transposed(), ..mask };
        return Ok(masked_product(context, &right.transposed(), &left.transposed(), mask)?.transposed());
    }
    let (left, wanted) = (left.by_rows(), mask.of.row_pattern());
    let is_sparse = left.is_over_zero() && right.is_over_zero();
    if is_sparse && is_cheaper_unmasked(&left, right, &wanted) {
        return matrix_matrix(context, &left, right);
    }
    let columns = right.transposed().by_rows();
    let pool = Pool::new(|| vec![left.background; left.pattern.cols]);
    let pieces = parallel::row_pieces(&wanted.offsets, GRAIN / 8);
    rows::build(context, (left.ring, wanted.cols), pieces, Some(&wanted), |piece, out| {
        pool.with(|dense_row| {
            for row in piece {
                if wanted.degree(row) > 0 {
                    left.row(row).for_each(|(inner, word)| dense_row[inner as usize] = word);
                    with_ring!(left.ring, R => dots::<R>(&left, row, dense_row, &columns, wanted.row(row), out));
                    left.row(row).for_each(|(inner, _)| dense_row[inner as usize] = left.background);
                }
                out.end_row();
            }
        })
    })
}

/// Whether the whole product has fewer terms than the mask has entries.
fn is_cheaper_unmasked(left: &Matrix, right: &Matrix, wanted: &Pattern) -> bool {
    let mut terms = 0;
    right.has_rows() && {
        let right = right.row_pattern();
        left.pattern.indices.iter().all(|&inner| {
            terms += right.degree(inner as usize);
            terms <= wanted.entries()
        })
    }
}

fn dots<R: Ring>(
    left: &Matrix,
    row: usize,
    dense_row: &[Word],
    columns: &Matrix,
    wanted: &[u32],
    out: &mut Rows,
) {
    let pattern = &columns.pattern;
    let search_from = if left.is_over_zero() { SEARCH_COST * left.pattern.degree(row) } else { usize::MAX };
    with_values!(&columns.values, value => for &col in wanted {
        let (start, inners) = (pattern.offsets[col as usize], pattern.row(col as usize));
        let sum = if !columns.is_over_zero() {
            let mut stored = inners.iter().zip(start..).peekable();
            (0..).zip(dense_row).fold(R::ZERO, |sum, (inner, &word)| {
                let factor = stored.next_if(|(at, _)| **at == inner).map_or(columns.background, |(_, at)| value(at));
                R::add(sum, R::mul(word, factor))
            })
        } else if inners.len() > search_from {
            left.row(row).fold(R::ZERO, |sum, (inner, word)| match inners.binary_search(&inner) {
                Ok(at) => R::add(sum, R::times(word, value(start + at))),
                Err(_) => sum,
            })
        } else if columns.values.uniform() == Some(R::ONE) {
            inners.iter().fold(R::ZERO, |sum, &inner| R::add(sum, dense_row[inner as usize]))
        } else {
            let terms = inners.iter().zip(start..).map(|(&inner, at)| R::mul(dense_row[inner as usize], value(at)));
            terms.fold(R::ZERO, R::add)
        };
        if sum != R::ZERO {
            out.push(col, sum);
        }
    })
}
