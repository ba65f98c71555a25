//! Compressed rows on their way to being a matrix: sorted into rows first, and then within each.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::blocks::reserved_vec;
use super::list::ascends;
use super::matrix::{Matrix, Values};
use super::parallel::{self, GRAIN, prefetch};
use super::pattern::{Pattern, running_total};
use super::triples::Triples;
use crate::semiring::{Semiring, Word};

/// Entries are placed at about this many in the time that one cache line takes to arrive.
const AHEAD: usize = 24;

/// Compressed rows whose entries are still in the order in which they were listed.
pub(crate) struct Listed {
    pub ring: Semiring,
    pub offsets: Vec<usize>,
    pub indices: Vec<u32>,
    /// Empty if every value is the semiring's one.
    pub words: Vec<Word>,
    /// Each entry off the diagonal stands at its mirror image too.
    pub is_mirrored: bool,
}

impl Listed {
    /// A counting sort. Each thread takes a share of the parts, and has its own stretch of every row.
    pub(super) fn sort_into_rows(
        ring: Semiring,
        rows: usize,
        parts: &[Triples],
        is_mirrored: bool,
    ) -> Listed {
        let threads = parallel::scatter_parts(parts.iter().map(|part| part.positions.len()).sum());
        let shares: Vec<&[Triples]> = parts.chunks(parts.len().div_ceil(threads).max(1)).collect();
        let mut cursors = parallel::map(shares.clone(), |share| count_by_row(share, rows, is_mirrored));
        // Each share's count for a row becomes the start of its stretch.
        let mut offsets = reserved_vec(0, rows + 1);
        let mut entries = 0;
        for row in 0..rows {
            for own in &mut cursors {
                entries += std::mem::replace(&mut own[row], entries);
            }
            offsets[row + 1] = entries;
        }
        let has_words = parts.iter().any(|part| !part.words.is_empty());
        let mut indices = reserved_vec(0, entries);
        let mut words = reserved_vec(0, if has_words { entries } else { 0 });
        let scatter = Scatter {
            indices: parallel::shared_indices(&mut indices),
            words: parallel::shared_words(&mut words),
            one: ring.one(),
            is_mirrored,
        };
        parallel::map(shares.into_iter().zip(cursors).collect(), |(share, mut cursors)| {
            for part in share {
                scatter.place_all(part, &mut cursors);
            }
        });
        Listed { ring, offsets, indices, words, is_mirrored }
    }

    /// Replaces `out` by the columns and values of a row, in order.
    pub(super) fn sorted_row(&self, row: usize, out: &mut Vec<(u32, Word)>) {
        let entry = |at: usize| (self.indices[at], self.words.get(at).copied().unwrap_or(self.ring.one()));
        out.clear();
        out.extend((self.offsets[row]..self.offsets[row + 1]).map(entry));
        out.sort_unstable();
    }

    /// Sorts each row, adds up repeats and drops zeros. Also gives the number of repeats.
    pub fn into_matrix(mut self, cols: usize) -> (Matrix, usize) {
        let ring = self.ring;
        if self.words.is_empty() && !ring.is_idempotent() && self.may_have_repeats() {
            self.words = reserved_vec(ring.one(), self.indices.len());
        }
        let combined = parallel::map(self.pieces(), RowsMut::combine);
        let lengths: Vec<usize> = combined.iter().flat_map(|piece| &piece.lengths).copied().collect();
        self.close_gaps(running_total(lengths.into_iter()));
        let values =
            if self.words.is_empty() { Values::Uniform(ring.one()) } else { Values::new(self.words) };
        let matrix = Matrix::new(ring, Pattern::new(cols, self.offsets, self.indices), values);
        if self.is_mirrored {
            matrix.declare_symmetric();
        }
        (matrix, combined.iter().map(|piece| piece.repeats).sum())
    }

    fn may_have_repeats(&self) -> bool {
        self.offsets.windows(2).any(|row| !ascends(&self.indices[row[0]..row[1]]))
    }

    fn pieces(&mut self) -> Vec<RowsMut<'_>> {
        let mut indices = &mut self.indices[..];
        let mut words = &mut self.words[..];
        let mut pieces = Vec::new();
        for rows in parallel::row_pieces(&self.offsets, GRAIN) {
            let len = self.offsets[rows.end] - self.offsets[rows.start];
            pieces.push(RowsMut {
                ring: self.ring,
                is_mirrored: self.is_mirrored,
                offsets: &self.offsets,
                rows,
                indices: indices.split_off_mut(..len).expect("the rows' entries are there"),
                words: words.split_off_mut(..len).unwrap_or_default(),
            });
        }
        pieces
    }

    /// Moves the start of each row, which is all that is left of it, to its new offset.
    fn close_gaps(&mut self, offsets: Vec<usize>) {
        let entries = offsets[offsets.len() - 1];
        if entries < self.indices.len() {
            for (&old_start, new) in self.offsets.iter().zip(offsets.windows(2)) {
                let kept = old_start..old_start + new[1] - new[0];
                self.indices.copy_within(kept.clone(), new[0]);
                if !self.words.is_empty() {
                    self.words.copy_within(kept, new[0]);
                }
            }
            self.indices.truncate(entries);
            self.words.truncate(entries);
        }
        self.offsets = offsets;
    }
}

fn count_by_row(parts: &[Triples], rows: usize, is_mirrored: bool) -> Vec<usize> {
    let mut counts = reserved_vec(0, rows);
    for part in parts {
        for &[row, col] in &part.positions {
            counts[row as usize] += 1;
            if is_mirrored && row != col {
                counts[col as usize] += 1;
            }
        }
    }
    counts
}

/// The arrays that all threads place entries in.
struct Scatter<'a> {
    indices: &'a [AtomicU32],
    words: &'a [AtomicU64],
    one: Word,
    is_mirrored: bool,
}

impl Scatter<'_> {
    /// `cursors` has the next free place in each row.
    fn place_all(&self, part: &Triples, cursors: &mut [usize]) {
        // The rows that an entry goes to.
        let rows_of = |at: usize| {
            &part.positions[at.min(part.positions.len() - 1)][..1 + usize::from(self.is_mirrored)]
        };
        for (at, &[row, col]) in part.positions.iter().enumerate() {
            // Placing an entry misses the cache twice, at its cursor and then where that points.
            for &upcoming in rows_of(at + 2 * AHEAD) {
                prefetch(cursors, upcoming as usize);
            }
            for &upcoming in rows_of(at + AHEAD) {
                prefetch(self.indices, cursors[upcoming as usize]);
                if !self.words.is_empty() {
                    prefetch(self.words, cursors[upcoming as usize]);
                }
            }
            let word = part.word(at, self.one);
            self.place(&mut cursors[row as usize], col, word);
            if self.is_mirrored && row != col {
                self.place(&mut cursors[col as usize], row, word);
            }
        }
    }

    #[inline(always)]
    fn place(&self, cursor: &mut usize, col: u32, word: Word) {
        self.indices[*cursor].store(col, Relaxed);
        if let Some(slot) = self.words.get(*cursor) {
            slot.store(word, Relaxed);
        }
        *cursor += 1;
    }
}

/// Some rows, with the parts of the arrays that hold their entries.
struct RowsMut<'a> {
    ring: Semiring,
    is_mirrored: bool,
    /// Those of all rows.
    offsets: &'a [usize],
    rows: Range<usize>,
    indices: &'a mut [u32],
    words: &'a mut [Word],
}

struct Combined {
    /// How many entries each row is left with.
    lengths: Vec<usize>,
    repeats: usize,
}

impl RowsMut<'_> {
    /// Leaves each row's entries at its start.
    fn combine(self) -> Combined {
        let first = self.offsets[self.rows.start];
        let zero = self.ring.zero();
        let mut lengths = Vec::with_capacity(self.rows.len());
        let mut repeats = 0;
        let mut entries: Vec<(u32, Word)> = Vec::new();
        for row in self.rows {
            let range = self.offsets[row] - first..self.offsets[row + 1] - first;
            let indices = &mut self.indices[range.clone()];
            let words = self.words.get_mut(range).unwrap_or_default();
            if ascends(indices) && !words.contains(&zero) {
                lengths.push(indices.len());
                continue;
            }
            if words.is_empty() {
                indices.sort_unstable();
                if ascends(indices) {
                    lengths.push(indices.len());
                    continue;
                }
            }
            let word = |at: usize| words.get(at).copied().unwrap_or(self.ring.one());
            entries.clear();
            entries.extend(indices.iter().enumerate().map(|(at, &col)| (col, word(at))));
            // The sort is stable, so that repeats are added in the order of their listing.
            entries.sort_by_key(|&(col, _)| col);
            entries.dedup_by(|(col, term), (kept_col, sum)| {
                let is_repeat = col == kept_col;
                if is_repeat {
                    *sum = self.ring.add(*sum, *term);
                    let is_mirror_image = self.is_mirrored && *col as usize > row;
                    repeats += usize::from(!is_mirror_image);
                }
                is_repeat
            });
            entries.retain(|&(_, word)| word != zero);
            for (at, &(col, word)) in entries.iter().enumerate() {
                indices[at] = col;
                if let Some(slot) = words.get_mut(at) {
                    *slot = word;
                }
            }
            lengths.push(entries.len());
        }
        Combined { lengths, repeats }
    }
}
