//! From entries in any order, repeats and zeros among them, to compressed rows.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::matrix::Values;
use super::parallel::{self, GRAIN, prefetch};
use super::pattern::{Pattern, running_total};
use super::vector::List;
use super::{Matrix, Vector};
use crate::semiring::{ScalarOp, Semiring, Word};

/// Some of a matrix's entries.
#[derive(Debug, Default)]
pub(crate) struct Triples {
    pub positions: Vec<[u32; 2]>,
    /// Empty if every value is the semiring's one.
    pub words: Vec<Word>,
}

impl Triples {
    #[inline(always)]
    pub fn push(&mut self, position: [u32; 2], word: Word, one: Word) {
        if word != one || !self.words.is_empty() {
            self.words.resize(self.positions.len(), one);
            self.words.push(word);
        }
        self.positions.push(position);
    }

    pub fn word(&self, at: usize, one: Word) -> Word {
        self.words.get(at).copied().unwrap_or(one)
    }
}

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
    size: [usize; 2],
    parts: Vec<Triples>,
    mirror: Mirror,
) -> (Matrix, usize) {
    if mirror == Mirror::Undirected {
        return assemble(ring, size, lower_triangle(ring, size, parts), Mirror::Symmetric);
    }
    let mut listed = Listed::sort_into_rows(ring, size[0], &parts, mirror == Mirror::Symmetric);
    drop(parts);
    if listed.words.is_empty() && !ring.is_idempotent() && listed.may_have_repeats() {
        listed.words = vec![ring.one(); listed.indices.len()];
    }
    let repeats = listed.combine(ring, mirror);
    let values =
        if listed.words.is_empty() { Values::Uniform(ring.one()) } else { Values::new(listed.words) };
    let matrix = Matrix::new(ring, Pattern::new(size[1], listed.offsets, listed.indices), values);
    if mirror == Mirror::Symmetric {
        matrix.declare_symmetric();
    }
    (matrix, repeats)
}

/// Each undirected edge once. A listing `a b` cancels one listing `b a` of the same value.
fn lower_triangle(ring: Semiring, size: [usize; 2], mut parts: Vec<Triples>) -> Vec<Triples> {
    let mut upward: Vec<Triples> = parallel::map(parts.iter_mut().collect(), |part| {
        let (mut up, mut down) = (Triples::default(), Triples::default());
        for (at, &[row, col]) in part.positions.iter().enumerate() {
            let side = if row < col { &mut up } else { &mut down };
            side.push([row.max(col), row.min(col)], part.word(at, ring.one()), ring.one());
        }
        *part = down;
        up
    });
    if [&parts, &upward].iter().any(|side| side.iter().all(|part| part.positions.is_empty())) {
        parts.append(&mut upward);
        return parts;
    }
    let sides = [parts, upward].map(|side| Listed::sort_into_rows(ring, size[0], &side, false));
    parallel::map(parallel::row_pieces(&sides[0].offsets, GRAIN), |rows| {
        let (mut out, mut down, mut up) = (Triples::default(), Vec::new(), Vec::new());
        for row in rows {
            for (entries, side) in [&mut down, &mut up].into_iter().zip(&sides) {
                entries.clear();
                entries.extend((side.offsets[row]..side.offsets[row + 1]).map(|at| side.entry(at, ring)));
                entries.sort_unstable();
            }
            let (mut i, mut j) = (0, 0);
            while let Some(&least) = [down.get(i), up.get(j)].into_iter().flatten().min() {
                out.push([row as u32, least.0], least.1, ring.one());
                i += usize::from(down.get(i) == Some(&least));
                j += usize::from(up.get(j) == Some(&least));
            }
        }
        out
    })
}

/// Compressed rows whose entries are still in the order in which they were listed.
struct Listed {
    offsets: Vec<usize>,
    indices: Vec<u32>,
    words: Vec<Word>,
}

impl Listed {
    fn entry(&self, at: usize, ring: Semiring) -> (u32, Word) {
        (self.indices[at], self.words.get(at).copied().unwrap_or(ring.one()))
    }

    fn may_have_repeats(&self) -> bool {
        self.offsets.windows(2).any(|row| !self.indices[row[0]..row[1]].is_sorted_by(|a, b| a < b))
    }

    /// The parts of the arrays that hold each of `pieces`.
    fn split(&mut self, pieces: Vec<Range<usize>>) -> Vec<RowsMut<'_>> {
        let lengths = || pieces.iter().map(|rows| self.offsets[rows.end] - self.offsets[rows.start]);
        let has_words = usize::from(!self.words.is_empty());
        let indices = parallel::split(&mut self.indices, lengths());
        let words = parallel::split(&mut self.words, lengths().map(|len| len * has_words));
        let parts = pieces.iter().zip(indices.into_iter().zip(words));
        let offsets = &self.offsets;
        parts
            .map(|(rows, (indices, words))| RowsMut {
                first_row: rows.start,
                offsets: &offsets[rows.start..=rows.end],
                indices,
                words,
            })
            .collect()
    }

    /// A counting sort. Each thread takes a share of the parts, and has its own stretch of every row.
    fn sort_into_rows(ring: Semiring, rows: usize, parts: &[Triples], mirrored: bool) -> Listed {
        let threads = parallel::scatter_parts(parts.iter().map(|part| part.positions.len()).sum());
        let shares: Vec<&[Triples]> = parts.chunks(parts.len().div_ceil(threads).max(1)).collect();
        let mut cursors = parallel::map(shares.clone(), |share| {
            let mut counts = vec![0usize; rows];
            for &[row, col] in share.iter().flat_map(|part| &part.positions) {
                counts[row as usize] += 1;
                if mirrored && row != col {
                    counts[col as usize] += 1;
                }
            }
            counts
        });
        let (mut offsets, mut entries) = (vec![0; rows + 1], 0);
        for (row, end) in offsets[1..].iter_mut().enumerate() {
            cursors.iter_mut().for_each(|own| entries += std::mem::replace(&mut own[row], entries));
            *end = entries;
        }
        let has_words = parts.iter().any(|part| !part.words.is_empty());
        let (mut indices, mut words) = (vec![0; entries], vec![0; if has_words { entries } else { 0 }]);
        let targets = (parallel::shared_indices(&mut indices), parallel::shared_words(&mut words));
        parallel::map(shares.into_iter().zip(cursors).collect(), |(share, mut cursors)| {
            share.iter().for_each(|part| scatter(part, ring.one(), mirrored, &mut cursors, targets))
        });
        Listed { offsets, indices, words }
    }

    /// Sorts each row, adds up repeats and drops zeros. Returns the number of repeats.
    fn combine(&mut self, ring: Semiring, mirror: Mirror) -> usize {
        let pieces = parallel::row_pieces(&self.offsets, GRAIN);
        let combined = parallel::map(self.split(pieces), |rows| rows.combine(ring, mirror));
        let lengths: Vec<usize> = combined.iter().flat_map(|(lengths, _)| lengths).copied().collect();
        let offsets = running_total(lengths.into_iter());
        let entries = offsets[offsets.len() - 1];
        if entries < self.indices.len() {
            for (old, new) in self.offsets.iter().zip(offsets.windows(2)) {
                let from = *old..old + new[1] - new[0];
                self.indices.copy_within(from.clone(), new[0]);
                if !self.words.is_empty() {
                    self.words.copy_within(from, new[0]);
                }
            }
            self.indices.truncate(entries);
            self.words.truncate(entries);
        }
        self.offsets = offsets;
        combined.iter().map(|(_, repeats)| repeats).sum()
    }
}

fn scatter(
    part: &Triples,
    one: Word,
    mirrored: bool,
    cursors: &mut [usize],
    (indices, words): (&[AtomicU32], &[AtomicU64]),
) {
    const AHEAD: usize = 24;
    // Files are mostly sorted by one of the two, so the other is where the cache misses.
    let upcoming = |at: usize| {
        part.positions[at.min(part.positions.len() - 1)].into_iter().take(1 + usize::from(mirrored))
    };
    for (at, &[row, col]) in part.positions.iter().enumerate() {
        upcoming(at + 2 * AHEAD).for_each(|row| prefetch(cursors, row as usize));
        for row in upcoming(at + AHEAD) {
            prefetch(indices, cursors[row as usize]);
            if !words.is_empty() {
                prefetch(words, cursors[row as usize]);
            }
        }
        let mut place = |row: u32, col: u32| {
            let cursor = &mut cursors[row as usize];
            indices[*cursor].store(col, Relaxed);
            words.get(*cursor).inspect(|word| word.store(part.word(at, one), Relaxed));
            *cursor += 1;
        };
        place(row, col);
        if mirrored && row != col {
            place(col, row);
        }
    }
}

struct RowsMut<'a> {
    first_row: usize,
    offsets: &'a [usize],
    indices: &'a mut [u32],
    words: &'a mut [Word],
}

impl RowsMut<'_> {
    /// Leaves each row's entries at its start. Returns their numbers, and that of the repeats.
    fn combine(self, ring: Semiring, mirror: Mirror) -> (Vec<usize>, usize) {
        let (mut entries, mut repeats, zero) = (Vec::new(), 0, ring.zero());
        let lengths = self.offsets.windows(2).zip(self.first_row..).map(|(bounds, row)| {
            let range = bounds[0] - self.offsets[0]..bounds[1] - self.offsets[0];
            let (indices, words) =
                (&mut self.indices[range.clone()], self.words.get_mut(range).unwrap_or(&mut []));
            if indices.is_sorted_by(|a, b| a < b) && !words.contains(&zero) {
                return indices.len();
            }
            entries.clear();
            entries.extend(indices.iter().enumerate().map(|(at, &col)| (col, *words.get(at).unwrap_or(&0))));
            entries.sort_by_key(|entry| entry.0);
            entries.dedup_by(|later, kept| {
                if later.0 == kept.0 {
                    kept.1 = ring.add(kept.1, later.1);
                    repeats += usize::from(mirror == Mirror::None || later.0 as usize <= row);
                }
                later.0 == kept.0
            });
            entries.retain(|entry| words.is_empty() || entry.1 != zero);
            indices.iter_mut().zip(&entries).for_each(|(index, entry)| *index = entry.0);
            words.iter_mut().zip(&entries).for_each(|(word, entry)| *word = entry.1);
            entries.len()
        });
        (lengths.collect(), repeats)
    }
}

impl Triples {
    /// Adds the negated mirror image of every entry off the diagonal.
    pub fn mirror_negated(&mut self, ring: Semiring) {
        let numbers = if ring.domain() == Semiring::Real.domain() { Semiring::Real } else { Semiring::Int };
        for at in 0..self.positions.len() {
            let ([row, col], word) = (self.positions[at], self.word(at, ring.one()));
            let keeps_sign = ring == Semiring::Bool || (word == ring.zero() && numbers == Semiring::Int);
            let negated = if keeps_sign { word } else { ScalarOp::Sub.eval(numbers, &[0, word]) };
            if row != col {
                self.push([col, row], negated, ring.one());
            }
        }
    }
}

impl Matrix {
    /// Repeated entries are added up.
    pub fn from_entries(
        ring: Semiring,
        size: [usize; 2],
        entries: impl Iterator<Item = (usize, usize, Word)>,
    ) -> Matrix {
        let mut triples = Triples::default();
        entries.for_each(|(row, col, word)| triples.push([row as u32, col as u32], word, ring.one()));
        assemble(ring, size, vec![triples], Mirror::None).0
    }

    /// The entries of a matrix that has one row or one column.
    pub fn to_vector(&self) -> Vector {
        let [rows, cols] = self.size();
        let (indices, words) = self.entries(false).map(|(row, col, word)| ((row + col) as u32, word)).unzip();
        Vector::from_list(self.ring, rows * cols, List { background: self.ring.zero(), indices, words })
    }
}
