//! A matrix over zero times a vector: pushed along the columns of a few entries, or pulled by every row.

use super::Mask;
use super::pull::{pull, sums_of_rows};
use super::push::{push_into_array, push_into_list};
use crate::sparse::list::List;
use crate::sparse::vector::DENSE_FROM;
use crate::sparse::{Context, Matrix, Variant, Vector};

/// Pushing an entry takes about as long as pulling this many.
const PUSH_COST: usize = 6;

/// Sums are listed, and not looked for in an array, up to one term for this many rows.
const LISTED_SHARE: usize = 3;

/// Where `mask` does not select, an entry of the result is right or zero.
pub(super) fn multiply(
    context: &mut Context,
    matrix: &Matrix,
    x: &Vector,
    mask: Option<Mask<Vector>>,
) -> Vector {
    debug_assert!(matrix.is_over_zero());
    debug_assert_eq!(matrix.cols(), x.len);
    if x.non_zero() == 0 {
        context.touch(|| 0);
        return Vector::filled(matrix.ring, matrix.rows(), matrix.ring.zero());
    }
    if let Some(Mask { of, complement: false }) = mask
        && let Some(few_rows) = of.as_list_over_zero()
        && x.as_list().is_none()
        && context.may_read_rows(matrix)
    {
        context.count(Variant::PulledRows);
        let rows = matrix.by_rows();
        context.touch(|| few_rows.indices.iter().map(|&row| rows.pattern.degree(row as usize)).sum());
        let sums = sums_of_rows(&rows, &x.words(), &few_rows.indices);
        return Vector::from_list(
            x.ring,
            matrix.rows(),
            List::new(x.ring.zero(), few_rows.indices.clone(), sums),
        );
    }

    let transposed = matrix.transposed();
    let is_sparse = x.non_zero() * DENSE_FROM <= x.len;
    if is_sparse && context.may_read_rows(&transposed) {
        let columns = transposed.by_rows();
        let frontier = x.list_over_zero();
        let mut terms = 0;
        for &at in &frontier.indices {
            columns.prefetch_row(at as usize);
            terms += columns.pattern.degree(at as usize);
        }
        if terms * LISTED_SHARE <= matrix.rows() {
            context.count(Variant::PushedIntoList);
            context.touch(|| terms);
            return push_into_list(context, &columns, &frontier, terms, mask);
        }
        if terms * PUSH_COST < matrix.stored() + matrix.rows() {
            context.touch(|| terms);
            return push_into_array(context, &columns, x);
        }
    }
    context.touch(|| matrix.stored() + x.stored());
    // The transpose of an index vector is a scatter, which its rows would not speed up.
    let is_scatter = matrix.flipped && matrix.pattern.is_index();
    if is_scatter || !context.may_read_rows(matrix) {
        return push_into_array(context, &transposed.by_rows(), x);
    }
    context.count(Variant::Pulled);
    pull(context, &matrix.by_rows(), x, mask)
}
