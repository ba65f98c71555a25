//! The vertices at each distance from some seeds: pushed from a small level, pulled into a large one.

use std::ops::Range;
use std::sync::Arc;

use crate::semiring::{Semiring, Word};
use crate::sparse::parallel::{self, GRAIN, prefetch};
use crate::sparse::pattern::Pattern;
use crate::sparse::vector::{DENSE_FROM, List};
use crate::sparse::{Matrix, Vector};

pub(super) struct Levels<'a> {
    /// Row `v` holds the vertices that reach `v`.
    matrix: &'a Matrix,
    successors: Arc<Pattern>,
    seen: Vec<u64>,
    /// The vertices in order of level, and then room for the rest and one more.
    order: Vec<u32>,
    /// Where each level starts in `order`, and last where the last one ends.
    starts: Vec<usize>,
    /// The entries in the rows of `successors` that have not been walked.
    unexplored: usize,
    /// Buffers of a push: the level's rows, their entries, and which of those were unseen.
    rows: Vec<Range<usize>>,
    found: Vec<u32>,
    is_new: Vec<bool>,
}

impl<'a> Levels<'a> {
    pub fn new(matrix: &'a Matrix, seeds: &[u32]) -> Levels<'a> {
        let successors = matrix.transposed().row_pattern();
        let (mut seen, mut order) = (vec![0; successors.rows().div_ceil(64)], vec![0; successors.rows() + 1]);
        seeds.iter().for_each(|&seed| seen[seed as usize / 64] |= 1 << (seed % 64));
        order[..seeds.len()].copy_from_slice(seeds);
        let (starts, (rows, found, is_new)) = (vec![0, seeds.len()], Default::default());
        Levels {
            matrix,
            unexplored: successors.entries(),
            successors,
            seen,
            order,
            starts,
            rows,
            found,
            is_new,
        }
    }

    pub fn reached(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// Finds the next level, and returns its size.
    pub fn advance(&mut self) -> usize {
        let (start, end) = (self.starts[self.starts.len() - 2], self.reached());
        let (pattern, mut work) = (&*self.successors, 0);
        // Pulling visits every unseen vertex, but each stops at its first seen predecessor.
        let pull_cost = GRAIN / 8 + pattern.rows() / 64 + (pattern.rows() - end) / 2 + self.unexplored / 16;
        self.rows.clear();
        let pulls = self.order[start..end].iter().any(|&vertex| {
            let row = pattern.range(vertex as usize);
            prefetch(&pattern.indices, row.start);
            prefetch(&pattern.indices, row.start + 16);
            prefetch(&pattern.offsets, vertex as usize + 8);
            work += row.len() + 2;
            self.rows.push(row);
            work > pull_cost
        });
        let reached = if pulls { self.pull(end) } else { self.push(end, work) };
        self.unexplored = self.unexplored.saturating_sub(if pulls { self.unexplored / 2 } else { work });
        self.starts.push(reached);
        reached - end
    }

    /// Lists the successors, marks them, and keeps the new ones. As three loops none has a branch
    /// that depends on the data, nor a load that waits for a store.
    fn push(&mut self, mut reached: usize, most: usize) -> usize {
        const SHORT: usize = 8;
        let (indices, mut count) = (&self.successors.indices, 0);
        if self.found.len() < most + SHORT {
            (self.found, self.is_new) = (vec![0; 2 * (most + SHORT)], vec![false; 2 * (most + SHORT)]);
        }
        for row in &self.rows {
            match indices[row.start..].first_chunk::<SHORT>().filter(|_| row.len() <= SHORT) {
                Some(padded) => self.found[count..count + SHORT].copy_from_slice(padded),
                None => self.found[count..count + row.len()].copy_from_slice(&indices[row.clone()]),
            }
            count += row.len();
        }
        let (seen, order) = (&mut self.seen[..], &mut self.order[..]);
        for (&next, is_new) in self.found[..count].iter().zip(&mut self.is_new) {
            let (word, bit) = (&mut seen[next as usize / 64], 1 << (next % 64));
            *is_new = *word & bit == 0;
            *word |= bit;
            prefetch(&self.successors.offsets, next as usize);
        }
        for (&next, &is_new) in self.found[..count].iter().zip(&self.is_new) {
            order[reached] = next;
            reached += usize::from(is_new);
        }
        reached
    }

    fn pull(&mut self, mut reached: usize) -> usize {
        let (predecessors, seen) = (self.matrix.row_pattern(), &self.seen);
        let vertices = predecessors.rows();
        let found = parallel::map(parallel::even_pieces(seen.len(), GRAIN.div_ceil(256)), |blocks| {
            let mut found = Vec::with_capacity(64 * blocks.len());
            for block in blocks {
                let first = block * 64;
                let bounds = predecessors.offsets[first..=vertices.min(first + 64)].windows(2);
                let reachable =
                    bounds.enumerate().fold(0, |bits, (at, row)| bits | u64::from(row[0] != row[1]) << at);
                let mut candidates = reachable & !seen[block];
                while candidates != 0 {
                    found.push((first + candidates.trailing_zeros() as usize) as u32);
                    candidates &= candidates - 1;
                }
            }
            let mut kept = 0;
            for at in 0..found.len() {
                prefetch(
                    &predecessors.indices,
                    predecessors.offsets[found[(at + 16).min(found.len() - 1)] as usize],
                );
                let is_seen = |&from: &u32| seen[from as usize / 64] >> (from % 64) & 1 == 1;
                found[kept] = found[at];
                kept += usize::from(predecessors.row(found[at] as usize).iter().any(is_seen));
            }
            found.truncate(kept);
            found
        });
        for vertex in found.into_iter().flatten() {
            self.seen[vertex as usize / 64] |= 1 << (vertex % 64);
            self.order[reached] = vertex;
            reached += 1;
        }
        reached
    }

    /// The vector with `value(level)` at each vertex that was reached, and `background` elsewhere.
    pub fn to_vector(&self, (ring, background): (Semiring, Word), value: impl Fn(usize) -> Word) -> Vector {
        let len = self.successors.rows();
        let levels = self.starts.windows(2).enumerate().map(|(level, at)| (&self.order[at[0]..at[1]], level));
        let levels =
            levels.filter(|(vertices, _)| !vertices.is_empty()).map(|(vertices, at)| (vertices, value(at)));
        if self.reached() * DENSE_FROM <= len {
            let mut entries: Vec<(u32, Word)> = levels
                .flat_map(|(vertices, word)| vertices.iter().map(move |&vertex| (vertex, word)))
                .collect();
            entries.sort_unstable();
            let (indices, words) = entries.into_iter().unzip();
            return Vector::from_list(ring, len, List::new(background, indices, words));
        }
        let mut words = vec![background; len];
        let mut non_zero = if background == ring.zero() { 0 } else { len - self.reached() };
        for (vertices, word) in levels {
            vertices.iter().for_each(|&vertex| words[vertex as usize] = word);
            non_zero += if word == ring.zero() { 0 } else { vertices.len() };
        }
        Vector::from_counted(ring, non_zero, words)
    }
}
