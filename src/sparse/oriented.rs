//! An undirected graph with each edge stored once, so that each triangle is met once.

use std::ops::Range;
use std::sync::Arc;

use super::blocks::reserved_vec;
use crate::monitor::Monitor;
use crate::sparse::parallel::{self, GRAIN, Pieces, Pool, SCATTERED_GRAIN, prefetch};
use crate::sparse::pattern::{Pattern, running_total};

/// No degree above this, and renumbering would only scatter what the input has side by side.
const LOW_DEGREE: usize = if cfg!(test) { 3 } else { 32 };

/// A row is asked for this many rows before it is read.
const AHEAD: usize = 8;

/// Added to an edge's weight in a mark, so that an edge of weight 0 is marked too.
const MARKED: u8 = 4;

/// Each edge once, renumbered, in the row of its end of greater rank. A row keeps the order of the old numbers.
pub(super) struct Oriented {
    pub ranks: Vec<u32>,
    /// The vertex of each rank.
    vertices: Vec<u32>,
    pub edges: Pattern,
    pub has_loops: bool,
}

/// The vertices by falling degree, or as they are if all degrees are low.
fn by_falling_degree(graph: &Pattern) -> Vec<u32> {
    let count = graph.rows();
    let most = graph.greatest_degree();
    if most <= LOW_DEGREE {
        return (0..count as u32).collect();
    }
    let class = |vertex: usize| most - graph.degree(vertex);
    let mut class_sizes = vec![0; most + 1];
    for vertex in 0..count {
        class_sizes[class(vertex)] += 1;
    }
    let mut cursors = running_total(class_sizes.into_iter());
    let mut vertices = vec![0; count];
    for vertex in 0..count {
        let cursor = &mut cursors[class(vertex)];
        vertices[*cursor] = vertex as u32;
        *cursor += 1;
    }
    vertices
}

/// What one thread has credited, and the room that it works in.
struct Credits {
    by_rank: Vec<u64>,
    /// All zeros between vertices.
    marks: Vec<u8>,
    hits: Vec<u32>,
}

impl Oriented {
    pub fn new(graph: &Pattern) -> Oriented {
        let count = graph.rows();
        let vertices = by_falling_degree(graph);
        let mut ranks = vec![0; count];
        for (rank, &vertex) in vertices.iter().enumerate() {
            ranks[vertex as usize] = rank as u32;
        }
        let entries_before = running_total(vertices.iter().map(|&vertex| graph.degree(vertex as usize)));
        let mut lengths = vec![0; count];
        let parts =
            parallel::fill(parallel::row_pieces(&entries_before, GRAIN), &mut lengths, |piece, lengths| {
                let mut kept = vec![0; entries_before[piece.end] - entries_before[piece.start] + 1];
                let mut end = 0;
                for (rank, length) in piece.zip(lengths) {
                    prefetch(&graph.indices, graph.offsets[vertices[(rank + AHEAD).min(count - 1)] as usize]);
                    let start = end;
                    for &other in graph.row(vertices[rank] as usize) {
                        kept[end] = ranks[other as usize];
                        end += usize::from((kept[end] as usize) < rank);
                    }
                    *length = end - start;
                }
                kept.truncate(end);
                kept
            });
        let edges = Pattern::new(count, running_total(lengths.into_iter()), parts.concat());
        Oriented { ranks, vertices, has_loops: 2 * edges.entries() != graph.entries(), edges }
    }

    /// For each edge, how many of its two directions are entries of `of`.
    pub fn multiplicities(&self, of: &Arc<Pattern>) -> Vec<u8> {
        let reversed = of.transpose();
        let mut weights = reserved_vec(0, self.edges.entries());
        let pool = Pool::new(|| vec![0u8; self.ranks.len()]);
        parallel::fill_entries(self.edges.pieces(), &self.edges.offsets, &mut weights, |piece, out| {
            let mut out = out.iter_mut();
            pool.with(|marks| {
                for rank in piece {
                    let vertex = self.vertices[rank] as usize;
                    let sides = [of.row(vertex), reversed.row(vertex)];
                    for side in sides {
                        for &other in side {
                            marks[other as usize] += 1;
                        }
                    }
                    for (&other, weight) in self.edges.row(rank).iter().zip(&mut out) {
                        *weight = marks[self.vertices[other as usize] as usize];
                    }
                    for side in sides {
                        set_marks(marks, side, 0);
                    }
                }
            })
        });
        weights
    }

    pub fn pieces(&self) -> Pieces {
        parallel::row_pieces(&self.edges.offsets, SCATTERED_GRAIN)
    }

    /// The number of triangles.
    pub fn count(&self, monitor: &Monitor) -> usize {
        let pool = Pool::new(|| vec![0u8; self.ranks.len()]);
        let counts = parallel::map(self.pieces(), |piece| {
            if monitor.is_cancelled() { 0 } else { pool.with(|marks| self.count_from(piece, marks)) }
        });
        counts.into_iter().sum()
    }

    /// The triangles whose corner of greatest rank is among `firsts`.
    fn count_from(&self, firsts: Range<usize>, marks: &mut [u8]) -> usize {
        let mut count = 0;
        for row in firsts.map(|first| self.edges.row(first)).filter(|row| row.len() > 1) {
            set_marks(marks, row, 1);
            for &second in row {
                let thirds = self.edges.row(second as usize);
                count += thirds.iter().map(|&third| usize::from(marks[third as usize])).sum::<usize>();
            }
            set_marks(marks, row, 0);
        }
        count
    }

    /// For each vertex, the sum over its triangles of the `weight` of the edge opposite.
    pub fn credit(&self, weight: impl Fn(usize) -> u8 + Sync, monitor: &Monitor) -> Vec<u64> {
        let count = self.ranks.len();
        let pool = Pool::new(|| Credits { by_rank: vec![0; count], marks: vec![0; count], hits: Vec::new() });
        parallel::map(self.pieces(), |piece| {
            if monitor.is_cancelled() {
                return;
            }
            pool.with(|credits| {
                for first in piece.filter(|&first| self.edges.degree(first) > 1) {
                    self.credit_from(first, &weight, credits);
                }
            })
        });
        let by_thread = pool.into_workspaces();
        let total = |&rank: &u32| by_thread.iter().map(|credits| credits.by_rank[rank as usize]).sum();
        self.ranks.iter().map(total).collect()
    }

    /// Credits the corners of the triangles whose corner of greatest rank is `first`.
    #[inline(always)]
    fn credit_from(&self, first: usize, weight: impl Fn(usize) -> u8, credits: &mut Credits) {
        let Credits { by_rank, marks, hits } = credits;
        let edges = &self.edges;
        for (edge, &other) in edges.range(first).zip(edges.row(first)) {
            marks[other as usize] = MARKED + weight(edge);
        }
        hits.resize(edges.degree(first) + 1, 0);
        for (near_edge, &second) in edges.range(first).zip(edges.row(first)) {
            let thirds = edges.row(second as usize);
            let found = list_marked(thirds, marks, hits);
            let far_edges = edges.offsets[second as usize];
            let mut to_first = 0;
            let mut to_second = 0;
            for &at in found {
                let third = thirds[at as usize] as usize;
                to_first += u64::from(weight(far_edges + at as usize));
                to_second += u64::from(marks[third] - MARKED);
                by_rank[third] += u64::from(weight(near_edge));
            }
            by_rank[first] += to_first;
            by_rank[second as usize] += to_second;
        }
        set_marks(marks, edges.row(first), 0);
    }
}

/// The places in `thirds` of the vertices that are marked. It takes no branch, since few of those
/// tried are. `hits` has room for one more than there can be.
#[inline(always)]
pub(super) fn list_marked<'a, T: Copy + Default + PartialEq>(
    thirds: &[u32],
    marks: &[T],
    hits: &'a mut [u32],
) -> &'a [u32] {
    let mut found = 0;
    for (at, &third) in (0u32..).zip(thirds) {
        hits[found] = at;
        found += usize::from(marks[third as usize] != T::default());
    }
    &hits[..found]
}

#[inline(always)]
pub(super) fn set_marks<T: Copy>(marks: &mut [T], vertices: &[u32], mark: T) {
    for &vertex in vertices {
        marks[vertex as usize] = mark;
    }
}
