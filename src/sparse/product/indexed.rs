//! Masked products whose right factor is an index vector: a matrix with at most one entry in each row,
//! as labels and pointers are. An entry of the product then needs no column of that factor.

use std::hint::select_unpredictable;
use std::sync::Arc;

use super::gustavson::as_labels;
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::{GRAIN, Pool};
use crate::sparse::pattern::{NONE, Pattern};
use crate::sparse::pointwise::tile::Tile;
use crate::sparse::rows::{self, Target};
use crate::sparse::{Context, Fallible, Matrix, Variant, parallel};

/// The product at the `wanted` positions, if a factor is an index vector. `left` is stored by rows.
pub(super) fn at_positions(
    context: &Context,
    left: &Matrix,
    right: &Matrix,
    wanted: &Arc<Pattern>,
) -> Option<Fallible<Matrix>> {
    let right_weight = right.weight()?;
    let left_weight = left.weight();
    let columns = right.transposed();
    if let Some(left_weight) = left_weight
        && columns.has_rows()
        && let Some(col_labels) = as_labels(&columns.by_rows())
        && let Some(row_labels) = as_labels(left)
    {
        context.count(Variant::LabelsCompared);
        let term = left.ring.mul(left_weight, right_weight);
        return Some(where_equal(context, [&row_labels, &col_labels], left.ring, term, wanted));
    }
    if !right.has_rows() || !left.is_over_zero() {
        return None;
    }
    let right = right.by_rows();
    let labels = as_labels(&right)?;
    context.count(Variant::SummedByLabel);
    Some(sum_by_label(context, left, &labels, right_weight, wanted))
}

/// `L * R.T` for two index vectors: `term` where a row and a column have one label.
fn where_equal(
    context: &Context,
    [row_labels, col_labels]: [&[u32]; 2],
    ring: Semiring,
    term: Word,
    wanted: &Arc<Pattern>,
) -> Fallible<Matrix> {
    let zero = ring.zero();
    let target = Target { ring, cols: wanted.cols, within: Some(wanted) };
    rows::build(context, target, wanted.pieces(), &|piece, out| {
        Tile::new(1).cut_along(wanted, piece, |tile| {
            let own = &row_labels[tile.first_row..][..tile.ends.len()];
            tile.spread_rows(0, &own.iter().map(|&label| Word::from(label)).collect::<Vec<_>>());
            let results = tile.inputs[0].iter().zip(&tile.cols).map(|(&label, &col)| {
                let is_shared = (label as u32 == col_labels[col as usize]) & (label as u32 != NONE);
                select_unpredictable(is_shared, term, zero)
            });
            tile.results.clear();
            tile.results.extend(results);
            out.push_rows(&tile.ends, &tile.cols, &tile.results, zero);
        })
    })
}

/// For each wanted entry, the sum of its row of `left` over the columns that have its label.
fn sum_by_label(
    context: &Context,
    left: &Matrix,
    labels: &[u32],
    factor: Word,
    wanted: &Arc<Pattern>,
) -> Fallible<Matrix> {
    let ring = left.ring;
    // The last sum is that of the columns without a label.
    let pool = Pool::new(|| vec![ring.zero(); wanted.cols + 1]);
    let pieces = parallel::weighted_pieces(wanted.rows(), GRAIN, |row| {
        row + wanted.offsets[row] + left.pattern.offsets[row]
    });
    let label_of = |at: usize| (labels[left.pattern.indices[at] as usize] as usize).min(wanted.cols);
    rows::build(context, Target { ring, cols: wanted.cols, within: Some(wanted) }, pieces, &|piece, out| {
        pool.with(|sums| with_ring!(ring, R => with_values!(&left.values, value => {
            Tile::new(0).cut_along(wanted, piece, |tile| {
                let mut results = std::mem::take(&mut tile.results);
                results.clear();
                for (row, range) in tile.rows() {
                    let terms = left.pattern.range(row).map(|at| (label_of(at), R::times(value(at), factor)));
                    add_sums::<R>(terms, &tile.cols[range], sums, &mut results);
                }
                out.push_rows(&tile.ends, &tile.cols, &results, R::ZERO);
                tile.results = results;
            })
        })))
    })
}

/// Appends for each of `wanted` the sum of the terms with that label. `sums` is all zeros, before and after.
#[inline(always)]
fn add_sums<R: Ring>(
    terms: impl Iterator<Item = (usize, Word)> + Clone,
    wanted: &[u32],
    sums: &mut [Word],
    out: &mut Vec<Word>,
) {
    match *wanted {
        [] => {}
        [only] => out.push(R::sum(
            terms.map(|(label, term)| select_unpredictable(label == only as usize, term, R::ZERO)),
        )),
        _ => {
            for (label, term) in terms.clone() {
                sums[label] = R::add(sums[label], term);
            }
            out.extend(wanted.iter().map(|&label| sums[label as usize]));
            for (label, _) in terms {
                sums[label] = R::ZERO;
            }
        }
    }
}
