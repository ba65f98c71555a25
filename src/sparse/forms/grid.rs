//! A matrix as an array of all its values, row after row.

use std::ops::Range;
use std::sync::Arc;

use crate::semiring::{Semiring, Word};
use crate::sparse::blocks::reserved_vec;
use crate::sparse::lanes::count_non_zero;
use crate::sparse::matrix::{Matrix, Values, Words, with_values};
use crate::sparse::parallel;
use crate::sparse::parallel::{GRAIN, Pieces};
use crate::sparse::pattern::{Pattern, running_total};

/// Rows and columns that are transposed together. Their values fit in the first-level cache.
const BLOCK: usize = if cfg!(test) { 2 } else { 32 };

#[derive(Clone, Debug)]
pub(in crate::sparse) struct Grid {
    pub ring: Semiring,
    pub rows: usize,
    pub cols: usize,
    /// A full matrix in compressed rows has the same array, so the two share it.
    values: Arc<Words>,
}

impl Grid {
    pub fn new(ring: Semiring, [rows, cols]: [usize; 2], words: Vec<Word>) -> Grid {
        debug_assert_eq!(words.len(), rows * cols);
        Grid { ring, rows, cols, values: Arc::new(Words::new(words)) }
    }

    pub fn of(matrix: &Matrix) -> Grid {
        if matrix.flipped {
            return Grid::of(&matrix.transposed()).transposed();
        }
        let [rows, cols] = matrix.size();
        if let Values::Each(values) = &matrix.values
            && matrix.stored() == rows * cols
        {
            return Grid { ring: matrix.ring, rows, cols, values: values.clone() };
        }
        Grid::build(matrix.ring, [rows, cols], |rows, out| {
            out.fill(matrix.background);
            with_values!(&matrix.values, value => for (row, out) in rows.zip(out.chunks_mut(cols)) {
                for (at, &col) in matrix.pattern.range(row).zip(matrix.pattern.row(row)) {
                    out[col as usize] = value(at);
                }
            })
        })
    }

    /// `write` gets some rows, and their part of the array.
    pub fn build(ring: Semiring, size: [usize; 2], write: impl Fn(Range<usize>, &mut [Word]) + Sync) -> Grid {
        let [rows, cols] = size;
        Grid::build_in(parallel::even_pieces(rows, GRAIN.div_ceil(cols.max(1))), ring, size, write)
    }

    /// The same with the rows in these pieces.
    pub fn build_in(
        pieces: Pieces,
        ring: Semiring,
        [rows, cols]: [usize; 2],
        write: impl Fn(Range<usize>, &mut [Word]) + Sync,
    ) -> Grid {
        let mut words = reserved_vec(0, rows * cols);
        let parts = parallel::split(&mut words, pieces.iter().map(|piece| piece.len() * cols));
        if cols > 0 {
            parallel::map(pieces.into_iter().zip(parts).collect(), |(piece, out)| write(piece, out));
        }
        Grid::new(ring, [rows, cols], words)
    }

    pub fn words(&self) -> &[Word] {
        &self.values.words
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Word] {
        &self.words()[row * self.cols..][..self.cols]
    }

    pub fn transposed(&self) -> Grid {
        let pieces = parallel::even_pieces(self.cols, GRAIN.div_ceil(self.rows.max(1)).max(BLOCK));
        Grid::build_in(pieces, self.ring, [self.cols, self.rows], |cols, out| {
            for first_row in (0..self.rows).step_by(BLOCK) {
                let rows = first_row..self.rows.min(first_row + BLOCK);
                for (col, out) in cols.clone().zip(out.chunks_mut(self.rows)) {
                    for row in rows.clone() {
                        out[row] = self.words()[row * self.cols + col];
                    }
                }
            }
        })
    }

    pub(super) fn compress(&self) -> Matrix {
        let zero = self.ring.zero();
        let mut lengths = vec![0; self.rows];
        let pieces = parallel::even_pieces(self.rows, GRAIN.div_ceil(self.cols.max(1)));
        parallel::fill(pieces.clone(), &mut lengths, |rows, out| {
            for (row, length) in rows.zip(out) {
                *length = count_non_zero(self.ring, self.row(row));
            }
        });
        let offsets = running_total(lengths.into_iter());
        let entries = offsets[self.rows];

        let mut indices = reserved_vec(0, entries);
        parallel::fill_entries(pieces.clone(), &offsets, &mut indices, |rows, out| {
            self.write_entries(rows, zero, out, |col, _| col as u32)
        });
        let mut words = reserved_vec(0, entries);
        parallel::fill_entries(pieces, &offsets, &mut words, |rows, out| {
            self.write_entries(rows, zero, out, |_, word| word)
        });
        Matrix::new(self.ring, Pattern::new(self.cols, offsets, indices), Values::new(words))
    }

    /// Fills `out` with an `item` for each value of `rows` that is not zero.
    #[inline(always)]
    fn write_entries<T>(
        &self,
        rows: Range<usize>,
        zero: Word,
        out: &mut [T],
        item: impl Fn(usize, Word) -> T,
    ) {
        let mut end = 0;
        for row in rows {
            for (col, &word) in self.row(row).iter().enumerate() {
                let Some(slot) = out.get_mut(end) else { return };
                *slot = item(col, word);
                end += usize::from(word != zero);
            }
        }
    }
}
