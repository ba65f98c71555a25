//! Connected components by concurrent union-find. A component's root is its least vertex, in
//! whatever order threads link them.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::levels::Levels;
use super::unmet::Unmet;
use super::{may_converge, surely_converges};
use crate::sparse::matrix::Values;
use crate::sparse::parallel::{self, GRAIN, SCATTERED_GRAIN, prefetch};
use crate::sparse::pattern::{NONE, Pattern, running_total};
use crate::sparse::{Context, Matrix, Variant};

/// The edges of each vertex that are linked before the largest component is looked for, as in Afforest.
const FIRST_EDGES: usize = 2;

/// The vertices among which the largest component is looked for.
const SAMPLED_VERTICES: usize = 256;

/// A row is asked for this many rows before its first entry is read.
const READ_AHEAD: usize = 32;

/// The same before it is linked, which takes longer.
const LINK_AHEAD: usize = 16;

/// The fixpoint of `L = pickAny(L + M * L)`: each row gets the least column in its component.
pub(crate) fn least_labels(
    context: &Context,
    matrix: &Matrix,
    both_ways: bool,
    start: &Matrix,
    trips: i64,
) -> Result<Matrix, Unmet> {
    let [vertices, cols] = start.size();
    if !matrix.is_over_zero() || !start.is_over_zero() {
        return Err(Unmet::FullMatrix);
    }
    if trips <= 0 || !may_converge(trips, vertices) {
        return Err(Unmet::ShortLoop(trips));
    }
    let is_sure = surely_converges(trips, vertices);
    if !((both_ways && is_sure) || matrix.pattern.is_symmetric()) {
        return Err(Unmet::Directed);
    }
    let roots = roots(&matrix.pattern);
    let start = start.row_pattern();
    let mut labels: Vec<u32> = (0..vertices).map(|row| start.first_in(row)).collect();
    share(&roots, &mut labels, u32::min);
    let is_origin = |&vertex: &u32| {
        labels[vertex as usize] != NONE && labels[vertex as usize] == start.first_in(vertex as usize)
    };
    if !is_sure
        && !spread_within(context, matrix, &(0..vertices as u32).filter(is_origin).collect::<Vec<_>>(), trips)
    {
        return Err(Unmet::TooFewRounds(trips));
    }
    let offsets = running_total(labels.iter().map(|&label| usize::from(label != NONE)));
    if offsets[vertices] < vertices {
        labels.retain(|&label| label != NONE);
    }
    Ok(Matrix::new(matrix.ring, Pattern::new(cols, offsets, labels), Values::Uniform(matrix.ring.one())))
}

/// Whether all that the `origins` reach is within `trips` edges of one of them.
pub(super) fn spread_within(context: &Context, matrix: &Matrix, origins: &[u32], trips: i64) -> bool {
    let mut levels = Levels::new(matrix, origins);
    let is_within = (0..=trips).any(|_| levels.advance() == 0);
    context.count(if is_within { Variant::RoundsWereEnough } else { Variant::RoundsWereTooFew });
    is_within
}

/// Gives every vertex the best of the values in its component.
pub(super) fn share<T: Copy + PartialEq>(roots: &[u32], values: &mut [T], best: impl Fn(T, T) -> T) {
    for (vertex, &root) in roots.iter().enumerate() {
        let better = best(values[root as usize], values[vertex]);
        if better != values[root as usize] {
            values[root as usize] = better;
        }
    }
    for (vertex, &root) in roots.iter().enumerate() {
        values[vertex] = values[root as usize];
    }
}

/// A vertex's parent is never greater than the vertex.
struct Forest(Vec<AtomicU32>);

impl Forest {
    #[inline(always)]
    fn parent(&self, vertex: u32) -> u32 {
        self.0[vertex as usize].load(Relaxed)
    }

    #[inline(always)]
    fn root(&self, mut vertex: u32) -> u32 {
        loop {
            let parent = self.parent(vertex);
            let grandparent = self.parent(parent);
            if parent == grandparent {
                return parent;
            }
            self.0[vertex as usize].store(grandparent, Relaxed);
            vertex = grandparent;
        }
    }

    #[inline(always)]
    fn link(&self, mut a: u32, mut b: u32) {
        loop {
            a = self.root(a);
            b = self.root(b);
            let low = a.min(b);
            let high = a.max(b);
            if low == high || self.0[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }

    /// Points every vertex at its root. Parents come first, so one pass in order does it.
    fn flatten(&self) {
        for slot in &self.0 {
            slot.store(self.parent(slot.load(Relaxed)), Relaxed);
        }
    }

    /// Links the first `most` edges of each vertex whose parent is not `skipped`.
    fn link_all(&self, pattern: &Pattern, skipped: u32, most: usize) {
        let pieces = parallel::even_pieces(pattern.rows(), SCATTERED_GRAIN);
        parallel::map(pieces, |rows| self.link_rows(pattern, rows, skipped, most));
        self.flatten();
    }

    fn link_rows(&self, pattern: &Pattern, rows: Range<usize>, skipped: u32, most: usize) {
        // The rows to link are listed first, without a branch, so that they can be asked for ahead.
        let mut open = vec![0; rows.len() + 1];
        let mut count = 0;
        for row in rows {
            open[count] = row;
            count += usize::from((pattern.degree(row) > 0) & (self.parent(row as u32) != skipped));
        }
        for (at, &row) in open[..count].iter().enumerate() {
            prefetch(&pattern.indices, pattern.offsets[open[count.min(at + LINK_AHEAD)]]);
            let own = self.parent(row as u32);
            for &other in pattern.row(row).iter().take(most) {
                if self.parent(other) != own {
                    self.link(row as u32, other);
                }
            }
        }
    }

    /// The commonest parent in a sample.
    fn largest(&self) -> u32 {
        let mut sample: Vec<u32> = self
            .0
            .iter()
            .step_by(1 + self.0.len() / SAMPLED_VERTICES)
            .map(|parent| parent.load(Relaxed))
            .collect();
        sample.sort_unstable();
        sample.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(NONE, |run| run[0])
    }
}

/// The least vertex of each vertex's component, whatever the direction of the edges.
///
/// Linking two edges of each vertex usually finds most of the largest component, whose other edges
/// then need no work (Sutton, Ben-Nun and Barak's Afforest).
pub(super) fn roots(pattern: &Arc<Pattern>) -> Vec<u32> {
    let vertices = pattern.rows();
    let mut parents = vec![0; vertices];
    // The first edge needs no linking if it leads to a lesser vertex: it is a parent already.
    parallel::fill(parallel::even_pieces(vertices, GRAIN), &mut parents, |rows, out| {
        for (row, parent) in rows.zip(out) {
            prefetch(&pattern.indices, pattern.offsets[vertices.min(row + READ_AHEAD)]);
            *parent = (row as u32).min(pattern.first_in(row));
        }
    });
    let forest = Forest(parents.into_iter().map(AtomicU32::new).collect());
    forest.flatten();
    forest.link_all(pattern, NONE, FIRST_EDGES);
    // An edge that leaves the largest component may be skipped only if its other end lists it too.
    let skipped = if pattern.is_known_symmetric() { forest.largest() } else { NONE };
    forest.link_all(pattern, skipped, usize::MAX);
    forest.0.into_iter().map(AtomicU32::into_inner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::semiring::Semiring;

    #[test]
    fn a_root_is_the_least_vertex_whatever_the_direction_of_the_edges() {
        let edges = [(1, 5), (3, 5), (3, 4), (6, 2)].map(|(from, to)| (from, to, 1));
        let graph = Matrix::from_entries(Semiring::Bool, [7, 7], edges.into_iter());
        assert_eq!(roots(&graph.pattern), [0, 1, 2, 1, 1, 1, 2]);
    }
}
