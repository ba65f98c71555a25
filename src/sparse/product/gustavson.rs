//! The rows of a product of two matrices, by Gustavson's method: each is the sum of the rows of
//! the right factor that the left one's entries choose, gathered in an array.

use std::borrow::Cow;
use std::ops::Range;

use crate::fused::RowProduct;
use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::Matrix;
use crate::sparse::matrix::with_values;
use crate::sparse::ordering::Sorter;
use crate::sparse::parallel::{self, GRAIN, Pieces};
use crate::sparse::pattern::{NONE, running_total};
use crate::sparse::pointwise::tile::Tile;

/// Terms in a piece. Many fall on one entry, so a piece has more of them than others have entries.
pub(super) const TERM_GRAIN: usize = 4 * GRAIN;

/// Two factors over zero, stored by rows.
pub(in crate::sparse) struct Gustavson<'a> {
    left: &'a Matrix,
    right: &'a Matrix,
    /// Each row's one column or `NONE`, if the right factor is such an index vector.
    labels: Option<Cow<'a, [u32]>>,
}

/// What one thread needs to make rows.
pub(in crate::sparse) struct Workspace {
    /// A sum for each column. All are zero between rows.
    sums: Vec<Word>,
    sorter: Sorter,
    tile: Tile,
}

/// How the rows of a product are shared among threads.
pub(in crate::sparse) struct Division {
    pub pieces: Pieces,
    /// A number of entries that the product has, unless they cancel.
    pub least_entries: u128,
}

/// Each row's one column or `NONE`, if no row has two entries and all entries are equal.
pub(super) fn as_labels(matrix: &Matrix) -> Option<Cow<'_, [u32]>> {
    (matrix.values.uniform().is_some() && matrix.pattern.is_index()).then(|| matrix.pattern.labels())
}

impl<'a> Gustavson<'a> {
    pub fn new(left: &'a Matrix, right: &'a Matrix) -> Gustavson<'a> {
        debug_assert!(left.is_over_zero() && right.is_over_zero() && !left.flipped && !right.flipped);
        debug_assert_eq!(left.cols(), right.rows());
        Gustavson { left, right, labels: as_labels(right) }
    }

    /// Cuts the rows into pieces of about so many terms.
    pub fn divide(&self, terms_each: usize) -> Division {
        let left = &self.left.pattern;
        let right = &self.right.pattern;
        if self.labels.is_some() {
            return Division { pieces: parallel::row_pieces(&left.offsets, terms_each), least_entries: 0 };
        }
        let mut terms = vec![0; left.rows()];
        let least_entries = parallel::fill(left.pieces(), &mut terms, |rows, out| {
            let mut least_entries = 0;
            for (row, terms) in rows.zip(out) {
                let mut longest = 0;
                for &inner in left.row(row) {
                    let degree = right.degree(inner as usize);
                    *terms += degree;
                    longest = longest.max(degree);
                }
                least_entries += longest as u128;
            }
            least_entries
        });
        let pieces = parallel::row_pieces(&running_total(terms.into_iter()), terms_each);
        Division { pieces, least_entries: least_entries.into_iter().sum() }
    }

    /// A workspace whose tiles have room for so many parameters.
    pub fn workspace(&self, params: usize) -> Workspace {
        Workspace {
            sums: vec![self.left.ring.zero(); self.right.cols()],
            sorter: Sorter::default(),
            tile: Tile::new(params),
        }
    }

    /// Cuts `rows` of the product into tiles, with its entries as parameter [`RowProduct::PRODUCT`].
    pub fn for_each_tile(
        &self,
        rows: Range<usize>,
        workspace: &mut Workspace,
        sorted: bool,
        finish: &mut dyn FnMut(&mut Tile),
    ) {
        let Workspace { sums, sorter, tile } = workspace;
        with_ring!(self.left.ring, R => with_values!(&self.left.values, value => {
            let add_row = |tile: &mut Tile, row| {
                let start = tile.cols.len();
                self.add_terms::<R>(row, value, sums, tile);
                // A single row of the right factor is in order already.
                if sorted && self.left.pattern.degree(row) > 1 {
                    sorter.sort(&mut tile.cols, start, sums.len());
                }
                take_sums(sums, R::ZERO, &tile.cols[start..], &mut tile.inputs[RowProduct::PRODUCT]);
            };
            tile.cut(rows, add_row, &mut *finish)
        }))
    }

    /// Adds the terms of a row to `sums`, and lists their columns in the tile.
    #[inline(always)]
    fn add_terms<R: Ring>(
        &self,
        row: usize,
        value: impl Fn(usize) -> Word,
        sums: &mut [Word],
        tile: &mut Tile,
    ) {
        let left = &self.left.pattern;
        let terms = left.range(row).zip(left.row(row));
        let start = tile.cols.len();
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
                let inner = inner as usize;
                let word = value(at);
                tile.cols.resize(tile.cols.len().max(end + right.degree(inner)), 0);
                for (position, &col) in right.range(inner).zip(right.row(inner)) {
                    add(&mut tile.cols, &mut end, col, R::times(word, factor(position)));
                }
            });
        }
        tile.cols.truncate(end);
    }
}

/// Moves the sums of `cols` to the end of `out`.
#[inline]
fn take_sums(sums: &mut [Word], zero: Word, cols: &[u32], out: &mut Vec<Word>) {
    out.extend(cols.iter().map(|&col| std::mem::replace(&mut sums[col as usize], zero)));
}
