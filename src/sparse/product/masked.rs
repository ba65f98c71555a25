//! A product at the entries of a mask: a dot product for each. One of its two vectors is spread out
//! in an array, and the other is walked. Where degrees are skewed, it is the shorter that is walked.

use std::sync::Arc;

use super::{Mask, matrix_matrix};
use crate::scalar::Formula;
use crate::semiring::{Ring, ScalarOp, Word, with_ring};
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::{self, GRAIN, Pool};
use crate::sparse::pattern::Pattern;
use crate::sparse::pointwise::{Operand, map_matrices};
use crate::sparse::rows::{self, Rows};
use crate::sparse::{Context, Fallible, Matrix};

/// Transposing and merging an entry takes about as long as walking this many.
const MOVING_COST: usize = if cfg!(test) { 0 } else { 32 };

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
    if !is_sparse || !is_skewed(&left.pattern, &columns.pattern, &wanted) {
        return dots(context, &left, &columns, &wanted, |_, _| true);
    }
    let by_row = dots(context, &left, &columns, &wanted, |spread, walked| walked <= spread)?;
    let by_column =
        dots(context, &columns, &left, &wanted.transpose(), |spread, walked| walked < spread)?.transposed();
    let (sum, size) = (Formula::of_op(ScalarOp::Add, &[left.ring; 2]), by_row.size());
    map_matrices(context, &sum, &[Operand::Matrix(&by_row), Operand::Matrix(&by_column)], size)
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

/// Whether always walking the shorter vector saves enough to pay for a second pass.
fn is_skewed(rows: &Pattern, columns: &Pattern, wanted: &Pattern) -> bool {
    let savings = parallel::map(wanted.pieces(), |piece| {
        let saved = |row: usize| {
            wanted
                .row(row)
                .iter()
                .map(move |&col| columns.degree(col as usize).saturating_sub(rows.degree(row)))
        };
        piece.flat_map(saved).sum::<usize>()
    });
    savings.into_iter().sum::<usize>() > MOVING_COST * wanted.entries()
}

/// The dot products of rows of `spread` and rows of `walked`, where `takes` accepts their lengths.
fn dots(
    context: &Context,
    spread: &Matrix,
    walked: &Matrix,
    wanted: &Arc<Pattern>,
    takes: impl Fn(usize, usize) -> bool + Sync,
) -> Fallible<Matrix> {
    let (ring, inner) = (spread.ring, spread.pattern.cols);
    // Where all terms are one, a byte says as much as a word, and more of them fit in the cache.
    let counts_terms = [spread, walked].iter().all(|factor| factor.weight() == Some(ring.one()));
    let pool = Pool::new(|| {
        if counts_terms { (vec![0u8; inner], vec![]) } else { (vec![], vec![spread.background; inner]) }
    });
    let pieces = parallel::row_pieces(&wanted.offsets, GRAIN / 8);
    rows::build(context, (ring, wanted.cols), pieces, Some(wanted), |piece, out| {
        pool.with(|(marks, words)| {
            for row in piece {
                let is_taken =
                    |col: &u32| takes(spread.pattern.degree(row), walked.pattern.degree(*col as usize));
                let mut cols = wanted.row(row).iter().copied().filter(is_taken).peekable();
                if cols.peek().is_some() && counts_terms {
                    spread.pattern.row(row).iter().for_each(|&at| marks[at as usize] = 1);
                    for col in cols {
                        let count = walked
                            .pattern
                            .row(col as usize)
                            .iter()
                            .map(|&at| usize::from(marks[at as usize]))
                            .sum();
                        (count > 0).then(|| out.push(col, ring.repeated(ring.one(), count)));
                    }
                    spread.pattern.row(row).iter().for_each(|&at| marks[at as usize] = 0);
                } else if cols.peek().is_some() {
                    spread.row(row).for_each(|(at, word)| words[at as usize] = word);
                    with_ring!(ring, R => weighted_dots::<R>(words, walked, &mut cols, out));
                    spread.row(row).for_each(|(at, _)| words[at as usize] = spread.background);
                }
                out.end_row();
            }
        })
    })
}

fn weighted_dots<R: Ring>(
    words: &[Word],
    walked: &Matrix,
    cols: &mut dyn Iterator<Item = u32>,
    out: &mut Rows,
) {
    with_values!(&walked.values, value => for col in cols {
        let entries = walked.pattern.row(col as usize).iter().zip(walked.pattern.range(col as usize));
        let sum = if walked.is_over_zero() {
            R::sum(entries.map(|(&inner, at)| R::mul(words[inner as usize], value(at))))
        } else {
            let mut stored = entries.peekable();
            let mut factor = |inner: u32| stored.next_if(|(own, _)| **own == inner).map_or(walked.background, |(_, at)| value(at));
            R::sum((0..).zip(words).map(|(inner, &word)| R::mul(word, factor(inner))))
        };
        if sum != R::ZERO {
            out.push(col, sum);
        }
    })
}
