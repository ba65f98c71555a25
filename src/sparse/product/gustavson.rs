//! The product of two matrices, a row at a time, by Gustavson's method.

use std::borrow::Cow;

use super::matrix_vector;
use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::matrix::{Values, with_values};
use crate::sparse::parallel::{self, GRAIN, Pieces, Pool};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::pointwise::tile::Tile;
use crate::sparse::vector::List;
use crate::sparse::{Context, Fallible, Matrix, NONE, Vector, rows};

/// Two factors over zero, stored by rows.
pub(super) struct Factors<'a> {
    left: &'a Matrix,
    right: &'a Matrix,
    /// Each row's one column or `NONE`, if the right factor is such an index vector.
    labels: Option<Cow<'a, [u32]>>,
}

impl<'a> Factors<'a> {
    pub fn new(left: &'a Matrix, right: &'a Matrix) -> Factors<'a> {
        let pattern = &right.pattern;
        let is_index = right.values.uniform().is_some()
            && pattern.entries() <= pattern.rows()
            && pattern.offsets.windows(2).fold(true, |is_index, row| is_index & (row[1] - row[0] <= 1));
        let labels = is_index.then(|| match pattern.entries() == pattern.rows() {
            true => Cow::Borrowed(pattern.indices.as_slice()),
            false => (0..pattern.rows()).map(|row| *pattern.row(row).first().unwrap_or(&NONE)).collect(),
        });
        Factors { left, right, labels }
    }

    /// Rows in pieces of equal work, and a number of entries that the product has unless they cancel.
    pub fn pieces(&self) -> (Pieces, u128) {
        let (left, right) = (&self.left.pattern, &self.right.pattern);
        if self.labels.is_some() {
            return (left.pieces(), 0);
        }
        let mut work = vec![0; left.rows()];
        let least = parallel::fill(left.pieces(), &mut work, |rows, out| {
            let degrees = |row| left.row(row).iter().map(|&inner| right.degree(inner as usize));
            rows.clone().zip(out).for_each(|(row, out)| *out = degrees(row).sum());
            rows.map(|row| degrees(row).max().unwrap_or(0) as u128).sum::<u128>()
        });
        (parallel::row_pieces(&running_total(work.into_iter()), 4 * GRAIN), least.into_iter().sum())
    }

    pub fn accumulator(&self) -> Vec<Word> {
        vec![self.left.ring.zero(); self.right.pattern.cols]
    }

    /// Cuts `rows` of the product into tiles, with its entries as parameter 0.
    /// The accumulator is all zeros before and after.
    pub fn for_each_tile(
        &self,
        rows: std::ops::Range<usize>,
        (accumulator, tile): &mut (Vec<Word>, Tile),
        sorted: bool,
        finish: &mut dyn FnMut(&mut Tile),
    ) {
        with_ring!(self.left.ring, R => with_values!(&self.left.values, value => {
            tile.for_each(rows, |tile, row| self.add_row::<R>(row, value, accumulator, sorted, tile), &mut *finish)
        }))
    }

    #[inline(always)]
    fn add_row<R: Ring>(
        &self,
        row: usize,
        value: impl Fn(usize) -> Word,
        sums: &mut [Word],
        sorted: bool,
        tile: &mut Tile,
    ) {
        let (left, start) = (&self.left.pattern, tile.cols.len());
        let terms = left.range(row).zip(left.row(row));
        let mut end = start;
        // A column is listed whenever its sum was zero, which after a cancellation is twice.
        let mut add = |cols: &mut [u32], end: &mut usize, col: u32, term: Word| {
            let sum = &mut sums[col as usize];
            cols[*end] = col;
            *end += usize::from(*sum == R::ZERO);
            *sum = R::add(*sum, term);
        };
        if let Some(labels) = &self.labels {
            let factor = self.right.values.get(0);
            tile.cols.resize(start + terms.len(), 0);
            for (at, &inner) in terms {
                let label = labels[inner as usize];
                if label != NONE {
                    add(&mut tile.cols, &mut end, label, R::times(value(at), factor));
                }
            }
        } else {
            let right = &self.right.pattern;
            with_values!(&self.right.values, factor => for (at, &inner) in terms {
                let (inner, word) = (inner as usize, value(at));
                tile.cols.resize(tile.cols.len().max(end + right.degree(inner)), 0);
                for (position, &col) in right.range(inner).zip(right.row(inner)) {
                    add(&mut tile.cols, &mut end, col, R::times(word, factor(position)));
                }
            });
        }
        tile.cols.truncate(end);
        if sorted {
            tile.cols[start..].sort_unstable();
        }
        let take = |&col: &u32| std::mem::replace(&mut sums[col as usize], R::ZERO);
        tile.inputs[0].extend(tile.cols[start..].iter().map(take));
    }
}

pub(crate) fn matrix_matrix(context: &mut Context, left: &Matrix, right: &Matrix) -> Fallible<Matrix> {
    let ([rows, _], [_, cols]) = (left.size(), right.size());
    if !left.is_over_zero() || !right.is_over_zero() {
        return match cols <= rows {
            true => by_columns(context, left, right),
            false => Ok(by_columns(context, &right.transposed(), &left.transposed())?.transposed()),
        };
    }
    if !left.has_rows() && !right.has_rows() {
        return Ok(matrix_matrix(context, &right.transposed(), &left.transposed())?.transposed());
    }
    let (left, right) = (left.by_rows(), right.by_rows());
    let factors = Factors::new(&left, &right);
    let (pieces, least) = factors.pieces();
    context.claim(least)?;
    let pool = Pool::new(|| (factors.accumulator(), Tile::new(1)));
    let zero = left.ring.zero();
    rows::build(context, (left.ring, cols), pieces, None, |piece, out| {
        pool.with(|workspace| {
            factors.for_each_tile(piece, workspace, true, &mut |tile| {
                tile.rows()
                    .for_each(|(_, at)| out.push_row(&tile.cols[at.clone()], &tile.inputs[0][at], zero))
            })
        })
    })
}

/// A product with a background, as a matrix-vector product for each column of the result.
fn by_columns(context: &mut Context, left: &Matrix, right: &Matrix) -> Fallible<Matrix> {
    let (ring, [rows, inner], columns) = (left.ring, left.size(), right.transposed().by_rows());
    let cols = columns.size()[0];
    let is_filled = |col: &usize| !right.is_over_zero() || columns.pattern.degree(*col) > 0;
    let filled_rows = if left.is_over_zero() { rows.min(left.stored()) } else { rows };
    context.claim((0..cols).filter(is_filled).count() as u128 * filled_rows as u128)?;
    let (mut offsets, mut indices, mut words) = (vec![0], Vec::new(), Vec::new());
    for col in 0..cols {
        let (at, values) = columns.row(col).unzip();
        let column =
            Vector::from_list(ring, inner, List { background: right.background, indices: at, words: values });
        let product = matrix_vector(context, left, &column, None)?;
        let list = product.list_over_zero();
        indices.extend_from_slice(&list.indices);
        words.extend_from_slice(&list.words);
        offsets.push(indices.len());
    }
    let pattern = Pattern::new(rows, offsets, indices);
    Ok(Matrix::new(ring, pattern, Values::new(words)).transposed())
}
