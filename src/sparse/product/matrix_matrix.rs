//! The product of two matrices, stored.

use super::backgrounds::matrix_vector;
use super::gustavson::{Gustavson, TERM_GRAIN};
use crate::fused::RowProduct;
use crate::sparse::list::List;
use crate::sparse::matrix::Values;
use crate::sparse::parallel::Pool;
use crate::sparse::pattern::Pattern;
use crate::sparse::rows::{self, Target};
use crate::sparse::{Context, Fallible, Matrix, Vector};

pub(crate) fn matrix_matrix(context: &mut Context, left: &Matrix, right: &Matrix) -> Fallible<Matrix> {
    let has_background = !left.is_over_zero() || !right.is_over_zero();
    let is_better_transposed =
        if has_background { right.cols() > left.rows() } else { !left.has_rows() && !right.has_rows() };
    if is_better_transposed {
        return Ok(matrix_matrix(context, &right.transposed(), &left.transposed())?.transposed());
    }
    if has_background {
        return by_columns(context, left, right);
    }
    by_rows(context, &left.by_rows(), &right.by_rows())
}

fn by_rows(context: &Context, left: &Matrix, right: &Matrix) -> Fallible<Matrix> {
    let product = Gustavson::new(left, right);
    let division = product.divide(TERM_GRAIN);
    context.claim(division.least_entries)?;
    let pool = Pool::new(|| product.workspace(1));
    let zero = left.ring.zero();
    let target = Target { ring: left.ring, cols: right.cols(), within: None };
    rows::build(context, target, division.pieces, &|piece, out| {
        pool.with(|workspace| {
            product.for_each_tile(piece, workspace, true, &mut |tile| {
                out.push_rows(&tile.ends, &tile.cols, &tile.inputs[RowProduct::PRODUCT], zero);
            })
        })
    })
}

/// A product with a background, as a matrix-vector product for each column of the result.
fn by_columns(context: &mut Context, left: &Matrix, right: &Matrix) -> Fallible<Matrix> {
    let ring = left.ring;
    let columns = right.transposed().by_rows();
    let filled_cols =
        (0..right.cols()).filter(|&col| !right.is_over_zero() || columns.pattern.degree(col) > 0).count();
    let filled_rows = if left.is_over_zero() { left.rows().min(left.stored()) } else { left.rows() };
    context.claim(filled_cols as u128 * filled_rows as u128)?;

    let mut offsets = vec![0];
    let mut indices = Vec::new();
    let mut words = Vec::new();
    for col in 0..right.cols() {
        context.check_cancelled()?;
        let column =
            Vector::from_list(ring, right.rows(), List::from_entries(right.background, columns.row(col)));
        let product = matrix_vector(context, left, &column, None)?;
        let list = product.list_over_zero();
        indices.extend_from_slice(&list.indices);
        words.extend_from_slice(&list.words);
        offsets.push(indices.len());
    }
    let pattern = Pattern::new(left.rows(), offsets, indices);
    Ok(Matrix::new(ring, pattern, Values::new(words)).transposed())
}
