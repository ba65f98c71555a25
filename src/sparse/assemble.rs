//! From entries in any order, repeats and zeros among them, to a matrix.

use super::list::List;
use super::listed::Listed;
use super::matrix::Matrix;
use super::parallel::{self, GRAIN};
use super::triples::Triples;
use super::vector::Vector;
use crate::semiring::{Semiring, Word};

/// What an entry off the diagonal says about the opposite position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mirror {
    None,
    /// It is listed there too.
    Symmetric,
    /// It holds there too, and may or may not be listed there as well.
    Undirected,
}

/// The matrix, and the number of entries that were added to an earlier one at their position.
pub(crate) fn assemble(
    ring: Semiring,
    [rows, cols]: [usize; 2],
    parts: Vec<Triples>,
    mirror: Mirror,
) -> (Matrix, usize) {
    debug_assert!(mirror == Mirror::None || rows == cols);
    let parts = if mirror == Mirror::Undirected { lower_triangle(ring, rows, parts) } else { parts };
    let listed = Listed::sort_into_rows(ring, rows, &parts, mirror != Mirror::None);
    drop(parts);
    listed.into_matrix(cols)
}

/// Each undirected edge once. A listing `a b` cancels one listing `b a` of the same value.
fn lower_triangle(ring: Semiring, rows: usize, mut parts: Vec<Triples>) -> Vec<Triples> {
    let mut upward = parallel::map(parts.iter_mut().collect(), |part| take_upward(part, ring.one()));
    let is_empty = |side: &[Triples]| side.iter().all(|part| part.positions.is_empty());
    if is_empty(&parts) || is_empty(&upward) {
        parts.append(&mut upward);
        return parts;
    }
    let [downward, upward] = [parts, upward].map(|side| Listed::sort_into_rows(ring, rows, &side, false));
    parallel::map(parallel::row_pieces(&downward.offsets, GRAIN), |piece| {
        let mut out = Triples::default();
        let mut down = Vec::new();
        let mut up = Vec::new();
        for row in piece {
            downward.sorted_row(row, &mut down);
            upward.sorted_row(row, &mut up);
            let mut i = 0;
            let mut j = 0;
            while let Some(&least) = [down.get(i), up.get(j)].into_iter().flatten().min() {
                let (col, word) = least;
                out.push([row as u32, col], word, ring.one());
                i += usize::from(down.get(i) == Some(&least));
                j += usize::from(up.get(j) == Some(&least));
            }
        }
        out
    })
}

/// Removes the entries above the diagonal, and returns their mirror images.
fn take_upward(part: &mut Triples, one: Word) -> Triples {
    let mut up = Triples::default();
    let mut down = Triples::default();
    for (at, &[row, col]) in part.positions.iter().enumerate() {
        let side = if row < col { &mut up } else { &mut down };
        side.push([row.max(col), row.min(col)], part.word(at, one), one);
    }
    *part = down;
    up
}

impl Matrix {
    /// Repeated entries are added up.
    pub fn from_entries(
        ring: Semiring,
        size: [usize; 2],
        entries: impl Iterator<Item = (usize, usize, Word)>,
    ) -> Matrix {
        let mut triples = Triples::default();
        for (row, col, word) in entries {
            triples.push([row as u32, col as u32], word, ring.one());
        }
        assemble(ring, size, vec![triples], Mirror::None).0
    }

    /// The entries of a matrix that has one row or one column.
    pub fn to_vector(&self) -> Vector {
        debug_assert!(self.rows() == 1 || self.cols() == 1);
        let entries = self.entries(false).map(|(row, col, word)| ((row + col) as u32, word));
        Vector::from_list(self.ring, self.rows() * self.cols(), List::from_entries(self.ring.zero(), entries))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Entries = Vec<(usize, usize, Word)>;

    /// Each entry is a part of its own, so that threads share them.
    fn assembled(entries: &[([u32; 2], i64)], mirror: Mirror) -> (Entries, usize) {
        let part = |&(position, value): &([u32; 2], i64)| Triples {
            positions: vec![position],
            words: vec![value as Word],
        };
        let (matrix, repeats) = assemble(Semiring::Int, [3, 3], entries.iter().map(part).collect(), mirror);
        (matrix.entries(false).collect(), repeats)
    }

    #[test]
    fn rows_are_sorted_repeats_added_and_zeros_dropped() {
        let entries = [([2, 1], 5), ([0, 2], 1), ([2, 0], 0), ([0, 1], 3), ([2, 1], 2), ([0, 2], -1)];
        assert_eq!(assembled(&entries, Mirror::None), (vec![(0, 1, 3), (2, 1, 7)], 2));
    }

    #[test]
    fn a_symmetric_listing_counts_the_diagonal_once() {
        let entries = [([1, 0], 5), ([1, 1], 2)];
        assert_eq!(assembled(&entries, Mirror::Symmetric), (vec![(0, 1, 5), (1, 0, 5), (1, 1, 2)], 0));
    }

    #[test]
    fn an_undirected_pair_is_one_edge_only_if_its_values_agree() {
        let entries = [([0, 1], 5), ([1, 0], 5), ([1, 2], 1), ([2, 1], 2)];
        let expected = vec![(0, 1, 5), (1, 0, 5), (1, 2, 3), (2, 1, 3)];
        assert_eq!(assembled(&entries, Mirror::Undirected), (expected, 1));
    }
}
