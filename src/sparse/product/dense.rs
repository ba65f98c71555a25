//! Products whose right factor is an array. A row of the result is a sum of whole rows of that, a
//! stretch of columns at a time, which stays in vector registers.
//!
//! Each entry adds its terms in the order of the definition, and no multiplication is fused with an
//! addition. The libraries for dense products promise neither, so their bits would depend on the processor.

use std::ops::Range;

use multiversion::multiversion;

use crate::semiring::{RealPlusTimes, Ring, Semiring, Word, with_ring};
use crate::sparse::forms::Grid;
use crate::sparse::matrix::Values;
use crate::sparse::parallel::GRAIN;
use crate::sparse::{Context, Matrix, Variant, Vector, parallel};

/// Columns that are summed at once: four of the widest registers, and then one.
const WIDE: usize = if cfg!(test) { 4 } else { 32 };
const NARROW: usize = if cfg!(test) { 2 } else { 8 };

/// Terms in a piece. They are done many at a time, so a piece has more of them than others have entries.
const TERM_GRAIN: usize = 8 * GRAIN;

#[derive(Clone, Copy)]
pub(in crate::sparse) enum Left<'a> {
    /// Over zero, and stored by rows.
    Sparse(&'a Matrix),
    Dense(&'a Grid),
}

pub(in crate::sparse) fn times_grid(context: &Context, left: Left, right: &Grid) -> Grid {
    let entries_each = TERM_GRAIN.div_ceil(right.cols.max(1));
    let (rows, pieces) = match left {
        Left::Sparse(matrix) => (matrix.rows(), parallel::row_pieces(&matrix.pattern.offsets, entries_each)),
        Left::Dense(grid) => {
            (grid.rows, parallel::even_pieces(grid.rows, entries_each.div_ceil(grid.cols.max(1))))
        }
    };
    Grid::build_in(pieces, right.ring, [rows, right.cols], |rows, out| {
        if context.monitor.is_cancelled() {
            return;
        }
        if right.ring == Semiring::Real && plain_real_rows(left, right, rows.clone(), out) {
            return;
        }
        if right.ring == Semiring::Real {
            context.count(Variant::DenseRedoneForInfinity);
        }
        exact_rows(left, right, rows, out);
    })
}

/// Multiplies as the processor does. That differs from the semiring only in zero times infinity, which
/// leaves a NaN. Returns whether there is none.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn plain_real_rows(left: Left, right: &Grid, rows: Range<usize>, out: &mut [Word]) -> bool {
    write_rows::<RealPlusTimes>(left, right, rows, out, |a, b| {
        (f64::from_bits(a) * f64::from_bits(b)).to_bits()
    });
    let mut has_nan = false;
    for &word in &*out {
        has_nan |= f64::from_bits(word).is_nan();
    }
    !has_nan
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn exact_rows(left: Left, right: &Grid, rows: Range<usize>, out: &mut [Word]) {
    with_ring!(right.ring, R => write_rows::<R>(left, right, rows, out, R::mul));
}

#[inline(always)]
fn write_rows<R: Ring>(
    left: Left,
    right: &Grid,
    rows: Range<usize>,
    out: &mut [Word],
    times: impl Fn(Word, Word) -> Word + Copy,
) {
    let all_inner: Vec<u32> =
        if let Left::Dense(grid) = left { (0..grid.cols as u32).collect() } else { Vec::new() };
    let mut repeated = Vec::new();
    for (row, out) in rows.zip(out.chunks_mut(right.cols)) {
        let terms = match left {
            Left::Dense(grid) => Terms { inner: &all_inner, factors: grid.row(row), right },
            Left::Sparse(matrix) => {
                let inner = matrix.pattern.row(row);
                let factors = match &matrix.values {
                    Values::Each(each) => &each.words[matrix.pattern.range(row)],
                    Values::Uniform(word) => {
                        repeated.resize(repeated.len().max(inner.len()), *word);
                        &repeated[..inner.len()]
                    }
                };
                Terms { inner, factors, right }
            }
        };
        let done = terms.write::<R, WIDE>(0, out, times);
        let done = terms.write::<R, NARROW>(done, out, times);
        terms.write::<R, 1>(done, out, times);
    }
}

/// One row of a product: the rows `inner` of `right`, each times its factor.
struct Terms<'a> {
    inner: &'a [u32],
    factors: &'a [Word],
    right: &'a Grid,
}

impl Terms<'_> {
    /// Writes the columns from `start` on, for as long as `WIDTH` are left. Returns the first that it has not.
    #[inline(always)]
    fn write<R: Ring, const WIDTH: usize>(
        &self,
        mut start: usize,
        out: &mut [Word],
        times: impl Fn(Word, Word) -> Word,
    ) -> usize {
        let words = self.right.words();
        let cols = out.len();
        while start + WIDTH <= cols {
            let mut sums = [R::unpack(R::ZERO); WIDTH];
            for (&inner, &factor) in self.inner.iter().zip(self.factors) {
                let stretch = &words[inner as usize * cols + start..][..WIDTH];
                for lane in 0..WIDTH {
                    sums[lane] = R::plus(sums[lane], times(factor, stretch[lane]));
                }
            }
            for lane in 0..WIDTH {
                out[start + lane] = R::pack(sums[lane]);
            }
            start += WIDTH;
        }
        start
    }
}

/// An array, or with `flipped` its transpose, times a vector.
pub(in crate::sparse) fn grid_times(grid: &Grid, flipped: bool, x: &Vector) -> Vector {
    let ring = grid.ring;
    let x = x.words();
    if flipped {
        let row = Grid::new(ring, [1, grid.rows], x.into_owned());
        let mut sums = vec![0; grid.cols];
        if grid.cols > 0 {
            exact_rows(Left::Dense(&row), grid, 0..1, &mut sums);
        }
        return Vector::from_words(ring, sums);
    }
    let mut sums = vec![0; grid.rows];
    parallel::fill(
        parallel::even_pieces(grid.rows, GRAIN.div_ceil(grid.cols.max(1))),
        &mut sums,
        |rows, out| {
            with_ring!(ring, R => for (row, sum) in rows.zip(out) {
                *sum = R::sum(grid.row(row).iter().zip(&*x).map(|(&a, &b)| R::mul(a, b)));
            })
        },
    );
    Vector::from_words(ring, sums)
}
