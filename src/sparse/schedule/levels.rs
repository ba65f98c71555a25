//! The vertices at each distance from some seeds: pushed from a small level, pulled into a large one.

use std::ops::Range;
use std::sync::Arc;

use crate::semiring::{Semiring, Word};
use crate::sparse::list::List;
use crate::sparse::parallel::{self, GRAIN, prefetch};
use crate::sparse::pattern::Pattern;
use crate::sparse::vector::DENSE_FROM;
use crate::sparse::{Context, Matrix, Vector};

/// The vertices in one word of a bitmap.
const BLOCK: usize = u64::BITS as usize;

// The costs of pushing and pulling are in entries pushed.

/// Finding a vertex's row, before any of its entries is pushed.
const PUSHED_VERTEX_COST: usize = 2;

/// Waking the threads for a pull.
const PULL_START_COST: usize = GRAIN / 8;

/// A pull looks at this many unseen vertices in the time that one entry is pushed.
const PULLED_VERTICES_PER_PUSH: usize = 2;

/// A pull stops at a vertex's first seen predecessor, so it reads about one in this many of the
/// entries that are left. Beamer, Asanović and Patterson's search turns to pulling at one in 14.
const UNEXPLORED_PER_PUSH: usize = 16;

/// The blocks in a piece of a pull, with a few entries read for each of their vertices.
const PULLED_BLOCKS: usize = GRAIN.div_ceil(4 * BLOCK);

/// A row is asked for this many vertices before a pull reads it.
const PULL_AHEAD: usize = 16;

const CACHE_LINE: usize = 64;

/// A row of up to this many entries is copied as that many, which needs no loop.
const SHORT_ROW: usize = 8;

pub(super) struct Levels<'a> {
    /// Row `v` holds the vertices that reach `v`.
    matrix: &'a Matrix,
    successors: Arc<Pattern>,
    /// A bit for each vertex.
    seen: Vec<u64>,
    /// The vertices in order of level, and then room for the rest and one more.
    order: Vec<u32>,
    /// Where each level starts in `order`, and last where the last one ends.
    starts: Vec<usize>,
    /// An estimate of the entries in the rows of `successors` that have not been walked.
    unexplored: usize,
    buffers: PushBuffers,
}

#[derive(Default)]
struct PushBuffers {
    /// The rows of the last level.
    rows: Vec<Range<usize>>,
    /// Their entries, and which of those were unseen.
    found: Vec<u32>,
    is_new: Vec<bool>,
}

/// Sets the bit of `vertex`. Returns whether it was clear.
#[inline(always)]
fn insert(bitmap: &mut [u64], vertex: u32) -> bool {
    let word = &mut bitmap[vertex as usize / BLOCK];
    let bit = 1 << (vertex as usize % BLOCK);
    let is_new = *word & bit == 0;
    *word |= bit;
    is_new
}

#[inline(always)]
fn contains(bitmap: &[u64], vertex: u32) -> bool {
    bitmap[vertex as usize / BLOCK] >> (vertex as usize % BLOCK) & 1 == 1
}

impl<'a> Levels<'a> {
    pub fn new(matrix: &'a Matrix, seeds: &[u32]) -> Levels<'a> {
        let successors = matrix.transposed().row_pattern();
        let mut seen = vec![0; successors.rows().div_ceil(BLOCK)];
        for &seed in seeds {
            let is_new = insert(&mut seen, seed);
            debug_assert!(is_new, "the seeds are distinct");
        }
        let mut order = vec![0; successors.rows() + 1];
        order[..seeds.len()].copy_from_slice(seeds);
        let starts = vec![0, seeds.len()];
        let unexplored = successors.entries();
        Levels { matrix, successors, seen, order, starts, unexplored, buffers: PushBuffers::default() }
    }

    /// The number of vertices in all levels so far.
    pub fn reached(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// Tells a trace of each level's vertices and the edges that leave them.
    pub fn trace(&self, context: &Context) {
        context.trace(|trace| {
            for bounds in self.starts.windows(2).filter(|bounds| bounds[0] < bounds[1]) {
                let level = &self.order[bounds[0]..bounds[1]];
                trace.step(level.iter().map(|&vertex| 1 + self.successors.degree(vertex as usize)).sum());
            }
        });
    }

    /// Finds the next level, and returns its size.
    pub fn advance(&mut self) -> usize {
        let before = self.reached();
        let after = match self.prepare_push(self.pull_cost()) {
            Some(cost) => {
                self.unexplored = self.unexplored.saturating_sub(cost);
                self.push(cost)
            }
            None => {
                // A level that is worth a pull has about half of the edges that were left.
                self.unexplored -= self.unexplored / 2;
                self.pull()
            }
        };
        self.starts.push(after);
        after - before
    }

    fn pull_cost(&self) -> usize {
        let unseen = self.successors.rows() - self.reached();
        let blocks = self.successors.rows() / BLOCK;
        PULL_START_COST + blocks + unseen / PULLED_VERTICES_PER_PUSH + self.unexplored / UNEXPLORED_PER_PUSH
    }

    /// Lists the rows of the last level, and gives the cost of pushing them, unless that passes `most`.
    fn prepare_push(&mut self, most: usize) -> Option<usize> {
        let pattern = &*self.successors;
        let last_level = self.starts[self.starts.len() - 2]..self.reached();
        let mut cost = 0;
        self.buffers.rows.clear();
        for &vertex in &self.order[last_level] {
            let row = pattern.range(vertex as usize);
            // The next lines too, since in a mesh the next level is mostly of nearby vertices.
            prefetch(&pattern.indices, row.start);
            prefetch(&pattern.indices, row.start + CACHE_LINE / size_of::<u32>());
            prefetch(&pattern.offsets, vertex as usize + CACHE_LINE / size_of::<usize>());
            cost += row.len() + PUSHED_VERTEX_COST;
            self.buffers.rows.push(row);
            if cost > most {
                return None;
            }
        }
        Some(cost)
    }

    /// Lists the successors, marks them, and keeps the new ones. As three loops none has a branch
    /// that depends on the data, nor a load that waits for a store. There are at most `most`.
    fn push(&mut self, most: usize) -> usize {
        let mut reached = self.reached();
        let PushBuffers { rows, found, is_new } = &mut self.buffers;
        let room = most + SHORT_ROW;
        if found.len() < room {
            *found = vec![0; 2 * room];
            *is_new = vec![false; 2 * room];
        }
        let indices = &self.successors.indices;
        let mut count = 0;
        for row in rows.iter() {
            match indices[row.start..].first_chunk::<SHORT_ROW>() {
                Some(padded) if row.len() <= SHORT_ROW => {
                    found[count..count + SHORT_ROW].copy_from_slice(padded)
                }
                _ => found[count..count + row.len()].copy_from_slice(&indices[row.clone()]),
            }
            count += row.len();
        }
        let seen = &mut self.seen[..];
        for (&next, is_new) in found[..count].iter().zip(is_new.iter_mut()) {
            *is_new = insert(seen, next);
            prefetch(&self.successors.offsets, next as usize);
        }
        let order = &mut self.order[..];
        for (&next, &is_new) in found[..count].iter().zip(is_new.iter()) {
            order[reached] = next;
            reached += usize::from(is_new);
        }
        reached
    }

    fn pull(&mut self) -> usize {
        let predecessors = self.matrix.row_pattern();
        let found = parallel::map(parallel::even_pieces(self.seen.len(), PULLED_BLOCKS), |blocks| {
            let mut vertices = candidates(&predecessors, &self.seen, blocks);
            keep_reached(&predecessors, &self.seen, &mut vertices);
            vertices
        });
        let mut reached = self.reached();
        for vertex in found.into_iter().flatten() {
            insert(&mut self.seen, vertex);
            self.order[reached] = vertex;
            reached += 1;
        }
        reached
    }

    /// The vector with `value(level)` at each vertex that was reached, and `background` elsewhere.
    pub fn to_vector(&self, ring: Semiring, background: Word, value: &dyn Fn(usize) -> Word) -> Vector {
        let len = self.successors.rows();
        let levels = self.starts.windows(2).map(|bounds| &self.order[bounds[0]..bounds[1]]).enumerate();
        let levels = levels.filter(|(_, vertices)| !vertices.is_empty());
        if self.reached() * DENSE_FROM <= len {
            let mut entries: Vec<(u32, Word)> = Vec::with_capacity(self.reached());
            for (level, vertices) in levels {
                let word = value(level);
                entries.extend(vertices.iter().map(|&vertex| (vertex, word)));
            }
            entries.retain(|&(_, word)| word != background);
            entries.sort_unstable();
            return Vector::from_list(ring, len, List::from_entries(background, entries.into_iter()));
        }
        let mut words = vec![background; len];
        let mut non_zero = if background == ring.zero() { 0 } else { len - self.reached() };
        for (level, vertices) in levels {
            let word = value(level);
            for &vertex in vertices {
                words[vertex as usize] = word;
            }
            if word != ring.zero() {
                non_zero += vertices.len();
            }
        }
        Vector::from_counted(ring, non_zero, words)
    }
}

/// The vertices of `blocks` that are unseen and have a predecessor.
fn candidates(predecessors: &Pattern, seen: &[u64], blocks: Range<usize>) -> Vec<u32> {
    let mut found = Vec::with_capacity(BLOCK * blocks.len());
    for block in blocks {
        let first = block * BLOCK;
        let offsets = &predecessors.offsets[first..=predecessors.rows().min(first + BLOCK)];
        let mut reachable = 0;
        for (at, row) in offsets.windows(2).enumerate() {
            reachable |= u64::from(row[0] != row[1]) << at;
        }
        let mut left = reachable & !seen[block];
        while left != 0 {
            found.push((first + left.trailing_zeros() as usize) as u32);
            left &= left - 1;
        }
    }
    found
}

/// Keeps the vertices that have a seen predecessor.
fn keep_reached(predecessors: &Pattern, seen: &[u64], vertices: &mut Vec<u32>) {
    let mut kept = 0;
    for at in 0..vertices.len() {
        let upcoming = vertices[(at + PULL_AHEAD).min(vertices.len() - 1)];
        prefetch(&predecessors.indices, predecessors.offsets[upcoming as usize]);
        let vertex = vertices[at];
        vertices[kept] = vertex;
        kept += usize::from(predecessors.row(vertex as usize).iter().any(|&from| contains(seen, from)));
    }
    vertices.truncate(kept);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_pushed_and_a_star_is_pulled() {
        // 0 → 1, which leads to all of 2 to 198. Nothing reaches 199.
        let edges = [(1, 0, 1)].into_iter().chain((2..199).map(|leaf| (leaf, 1, 1)));
        let graph = Matrix::from_entries(Semiring::Bool, [200, 200], edges);
        let mut levels = Levels::new(&graph, &[0]);
        assert!(levels.prepare_push(levels.pull_cost()).is_some());
        assert_eq!(levels.advance(), 1);
        assert!(levels.prepare_push(levels.pull_cost()).is_none());
        assert_eq!(levels.advance(), 197);
        assert_eq!(levels.advance(), 0);
        let hops = levels.to_vector(Semiring::Int, 9, &|level| level as Word);
        assert_eq!(*hops.gather(&[0, 1, 2, 198, 199]), [0, 1, 2, 2, 9]);
    }
}
