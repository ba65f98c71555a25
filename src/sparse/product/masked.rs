//! A product at the entries of a mask: a dot product for each. One of its two vectors is spread out
//! in an array, and the other is walked. Where degrees are skewed, it is the shorter that is walked.

use std::sync::Arc;

use super::matrix_matrix::matrix_matrix;
use super::{Mask, indexed, triangular};
use crate::scalar::Formula;
use crate::semiring::{Ring, ScalarOp, Word, with_ring};
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::{self, Pool, ROW_GRAIN};
use crate::sparse::pattern::Pattern;
use crate::sparse::pointwise::{Operand, map_matrices};
use crate::sparse::rows::{self, Rows, Target};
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
    let left = left.by_rows();
    let wanted = mask.of.row_pattern();
    if let Some(product) = indexed::at_positions(context, &left, right, &wanted) {
        return product;
    }
    if let Some(product) = triangular::at_edges(context, &left, right, &wanted) {
        return product;
    }
    let is_sparse = left.is_over_zero() && right.is_over_zero();
    if is_sparse && is_cheaper_unmasked(&left, right, &wanted) {
        return matrix_matrix(context, &left, right);
    }
    let columns = right.transposed().by_rows();
    if !is_sparse || !is_skewed(&left.pattern, &columns.pattern, &wanted) {
        return Dots { spread: &left, walked: &columns, share: Share::All }.at(context, &wanted);
    }
    let by_row = Dots { spread: &left, walked: &columns, share: Share::NoLonger }.at(context, &wanted)?;
    let by_column =
        Dots { spread: &columns, walked: &left, share: Share::Shorter }.at(context, &wanted.transpose())?;
    let sum = Formula::of_op(ScalarOp::Add, &[left.ring; 2]);
    map_matrices(
        context,
        &sum,
        &[Operand::Matrix(&by_row), Operand::Matrix(&by_column.transposed())],
        by_row.size(),
    )
}

/// Whether the whole product has fewer terms than the mask has entries.
fn is_cheaper_unmasked(left: &Matrix, right: &Matrix, wanted: &Pattern) -> bool {
    if !right.has_rows() {
        return false;
    }
    let right = right.row_pattern();
    let mut terms = 0;
    for &inner in &left.pattern.indices {
        terms += right.degree(inner as usize);
        if terms > wanted.entries() {
            return false;
        }
    }
    true
}

/// Whether always walking the shorter vector saves enough to pay for a second pass.
fn is_skewed(rows: &Pattern, columns: &Pattern, wanted: &Pattern) -> bool {
    let savings = parallel::map(wanted.pieces(), |piece| {
        let mut saved = 0;
        for row in piece {
            for &col in wanted.row(row) {
                saved += columns.degree(col as usize).saturating_sub(rows.degree(row));
            }
        }
        saved
    });
    savings.into_iter().sum::<usize>() > MOVING_COST * wanted.entries()
}

/// Which of the wanted entries a pass computes, by the length of the walked vector against the other's.
#[derive(Clone, Copy)]
enum Share {
    All,
    NoLonger,
    Shorter,
}

/// Dot products of rows of `spread` and rows of `walked`.
struct Dots<'a> {
    spread: &'a Matrix,
    walked: &'a Matrix,
    share: Share,
}

impl Dots<'_> {
    fn at(&self, context: &Context, wanted: &Arc<Pattern>) -> Fallible<Matrix> {
        let ring = self.spread.ring;
        // Where all terms are one, a byte says as much as a word, and more of them fit in the cache.
        if self.spread.weight() == Some(ring.one()) && self.walked.weight() == Some(ring.one()) {
            self.by_rows(context, wanted, 0, Self::count_terms)
        } else {
            self.by_rows(context, wanted, self.spread.background, Self::sum_terms)
        }
    }

    /// `add_row` gets a row, its wanted columns, and an array of `absent` that it must leave so.
    fn by_rows<T: Copy + Send + Sync>(
        &self,
        context: &Context,
        wanted: &Arc<Pattern>,
        absent: T,
        add_row: fn(&Self, usize, &[u32], &mut [T], &mut Rows),
    ) -> Fallible<Matrix> {
        let pool = Pool::new(|| vec![absent; self.spread.cols()]);
        let target = Target { ring: self.spread.ring, cols: wanted.cols, within: Some(wanted) };
        rows::build(context, target, parallel::row_pieces(&wanted.offsets, ROW_GRAIN), &|piece, out| {
            let mut cols = Vec::new();
            pool.with(|array| {
                for row in piece {
                    cols.clear();
                    cols.extend(wanted.row(row).iter().filter(|&&col| self.takes(row, col as usize)));
                    if !cols.is_empty() {
                        add_row(self, row, &cols, array, out);
                    }
                    out.end_row();
                }
            })
        })
    }

    #[inline(always)]
    fn takes(&self, row: usize, col: usize) -> bool {
        match self.share {
            Share::All => true,
            Share::NoLonger => self.walked.pattern.degree(col) <= self.spread.pattern.degree(row),
            Share::Shorter => self.walked.pattern.degree(col) < self.spread.pattern.degree(row),
        }
    }

    fn count_terms(&self, row: usize, cols: &[u32], marks: &mut [u8], out: &mut Rows) {
        let ring = self.spread.ring;
        for &inner in self.spread.pattern.row(row) {
            marks[inner as usize] = 1;
        }
        for &col in cols {
            let walked = self.walked.pattern.row(col as usize);
            let count = walked.iter().map(|&inner| usize::from(marks[inner as usize])).sum();
            if count > 0 {
                out.push(col, ring.repeated(ring.one(), count));
            }
        }
        for &inner in self.spread.pattern.row(row) {
            marks[inner as usize] = 0;
        }
    }

    fn sum_terms(&self, row: usize, cols: &[u32], words: &mut [Word], out: &mut Rows) {
        for (inner, word) in self.spread.row(row) {
            words[inner as usize] = word;
        }
        with_ring!(self.spread.ring, R => for &col in cols {
            let sum = dot::<R>(words, self.walked, col as usize);
            if sum != R::ZERO {
                out.push(col, sum);
            }
        });
        for &inner in self.spread.pattern.row(row) {
            words[inner as usize] = self.spread.background;
        }
    }
}

/// The dot product of `words` and a row of `matrix`.
#[inline]
fn dot<R: Ring>(words: &[Word], matrix: &Matrix, row: usize) -> Word {
    if matrix.is_over_zero() {
        let entries = matrix.pattern.range(row).zip(matrix.pattern.row(row));
        return with_values!(&matrix.values, value => {
            R::sum(entries.map(|(at, &inner)| R::mul(words[inner as usize], value(at))))
        });
    }
    let mut stored = matrix.row(row).peekable();
    let mut sum = R::ZERO;
    for (inner, &word) in (0..).zip(words) {
        let entry = stored.next_if(|&(own, _)| own == inner);
        let factor = entry.map_or(matrix.background, |(_, factor)| factor);
        sum = R::add(sum, R::mul(word, factor));
    }
    sum
}
