//! A vector times a matrix that may have a background, or that is a pointwise function and not stored.
//!
//! A row's sum is that of its stored terms, and the background times the sum of the vector outside
//! those. So the cost follows the stored entries, although the matrix is full.

use super::{Mask, push_pull};
use crate::scalar::{Assumption, Formula};
use crate::semiring::{Addition, Ring, Semiring, Word, with_ring};
use crate::sparse::pointwise::complement::ComplementSum;
use crate::sparse::pointwise::cover::{Background, Cover, constant_background};
use crate::sparse::pointwise::{Operand, map_matrices, prefers_columns};
use crate::sparse::{Context, Fallible, Matrix, Vector, parallel};

/// Where `mask` does not select, an entry of the result is right or zero.
pub(crate) fn matrix_vector(
    context: &mut Context,
    matrix: &Matrix,
    x: &Vector,
    mask: Option<Mask<Vector>>,
) -> Fallible<Vector> {
    let ring = matrix.ring;
    if matrix.is_over_zero() {
        return Ok(push_pull::multiply(context, matrix, x, mask));
    }
    if x.non_zero() == 0 {
        return Ok(Vector::filled(ring, matrix.rows(), ring.zero()));
    }
    let operand = Operand::Matrix(matrix);
    if let Some(entry) = operand.uniform() {
        // All rows are the same, so one is summed.
        let words = x.words();
        let sum = with_ring!(ring, R => R::sum(words.iter().map(|&word| R::mul(entry, word))));
        return Ok(Vector::filled(ring, matrix.rows(), sum));
    }
    map_times(context, &Formula::identity(ring), &[operand], matrix.rows(), x)
}

/// The pointwise function, a matrix of `rows` rows, times `x`.
pub(crate) fn map_times(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    rows: usize,
    x: &Vector,
) -> Fallible<Vector> {
    let ring = formula.ring();
    let size = [rows, x.len];
    let is_over_zero = constant_background(formula, operands) == Some(ring.zero());
    if is_over_zero && (prefers_columns(operands) || is_structural(formula, operands)) {
        // Storing the map is then cheaper than a transpose, or free.
        let matrix = map_matrices(context, formula, operands, size)?;
        return Ok(push_pull::multiply(context, &matrix, x, None));
    }
    let mut cover = Cover::new(context, formula, operands, size, true);
    let has_factors = x.uniform() != Some(ring.one());
    let x = x.words();
    let outside = complement_sum(context, &mut cover, ring, operands, &x);
    let mut sums = context.buffer(rows);
    parallel::fill(cover.pieces(), &mut sums, |piece, out| {
        if context.monitor.is_cancelled() {
            return;
        }
        let first = piece.start;
        cover.for_each_tile(piece, &mut |tile| {
            if has_factors {
                with_ring!(ring, R => for (word, &col) in tile.results.iter_mut().zip(&tile.cols) {
                    *word = R::mul(*word, x[col as usize]);
                });
            }
            let out = &mut out[tile.first_row - first..];
            tile.sum_rows(ring, out);
            let Some(outside) = &outside else { return };
            with_ring!(ring, R => for ((row, range), sum) in tile.rows().zip(out) {
                let factor = cover.background.of_row(row, R::ONE);
                if factor != R::ZERO {
                    *sum = R::add(*sum, R::mul(factor, outside.without::<R>(&tile.cols[range])));
                }
            });
        });
    });
    Ok(Vector::from_words(ring, sums))
}

/// Whether the operands are scalars and one matrix, and the formula is the same at all its entries.
fn is_structural(formula: &Formula, operands: &[Operand]) -> bool {
    let varying: Vec<&Operand> = operands.iter().filter(|operand| operand.uniform().is_none()).collect();
    let [Operand::Matrix(matrix)] = varying[..] else { return false };
    let at_entries =
        || formula.probe(|at| operands[at].uniform().map_or(Assumption::NonZero, Assumption::Is));
    matrix.values.uniform().is_some() || (matrix.is_over_zero() && at_entries().constant().is_some())
}

/// What sums the background's part of a product. Where nothing can, the cover is widened instead.
fn complement_sum(
    context: &Context,
    cover: &mut Cover,
    ring: Semiring,
    operands: &[Operand],
    x: &[Word],
) -> Option<ComplementSum> {
    let has_unbounded_factor = match &cover.background {
        Background::Constant(word) if *word == ring.zero() => return None,
        Background::Constant(word) => ring.is_unbounded(*word),
        Background::PerRow(factors) => factors.iter().any(|&factor| ring.is_unbounded(factor)),
        Background::PerColumn(_) => false,
    };
    if context.may_regroup(ring) && !has_unbounded_factor {
        let words = match &cover.background {
            Background::Constant(_) | Background::PerRow(_) => x.to_vec(),
            Background::PerColumn(factors) => factors.iter().zip(x).map(|(&a, &b)| ring.mul(a, b)).collect(),
        };
        let most_excluded = match ring.addition() {
            Addition::Min | Addition::Max => operands.iter().map(longest_row).sum(),
            Addition::Or | Addition::Plus => x.len(),
        };
        if let Some(sum) = ComplementSum::new(ring, words, most_excluded) {
            return Some(sum);
        }
    }
    cover.include_whole_rows(|background, row| background.of_row(row, ring.one()) != ring.zero());
    None
}

/// The most entries that an operand adds to one row of the cover.
fn longest_row(operand: &Operand) -> usize {
    match operand {
        Operand::Matrix(matrix) => matrix.row_pattern().greatest_degree(),
        Operand::Row(vector) => vector.stored(),
        Operand::Column(_) | Operand::Uniform(_) => 0,
    }
}
