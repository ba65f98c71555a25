//! Sums of `M (.*) A * B` where `M` and `A` are one undirected graph, and `B` is part of it.
//!
//! Every term is then a triangle, and the sum does not depend on how vertices are numbered. So they
//! are numbered by falling degree, and each triangle is found once, from its vertex of least degree.

use std::sync::Arc;

use crate::semiring::Word;
use crate::sparse::parallel::{self, GRAIN, Pool, prefetch};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::{Context, Matrix, Vector};

/// All of a matrix, or its entries strictly below or above the diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Whole,
    Lower,
    Upper,
}

impl Part {
    pub const ALL: [Part; 3] = [Part::Whole, Part::Lower, Part::Upper];

    pub fn name(self) -> &'static str {
        ["whole", "lower", "upper"][self as usize]
    }

    pub fn transposed(self) -> Part {
        [Part::Whole, Part::Upper, Part::Lower][self as usize]
    }

    fn holds(self, row: usize, col: usize) -> bool {
        [true, row > col, row < col][self as usize]
    }
}

/// The sum of all entries, with the given part of each of `M`, `A` and `B`.
pub(crate) fn triangle_total(context: &Context, factors: [&Matrix; 3], parts: [Part; 3]) -> Option<Word> {
    let (ring, term) = (factors[0].ring, term(context, factors)?);
    let graph = &factors[0].pattern;
    if !factors[2].pattern.is_same(graph) {
        let counts = (parts == [Part::Whole; 3]).then(|| count_by_vertex(graph, &factors[2].pattern))??;
        return Some(ring.repeated(term, counts.into_iter().sum::<u64>() as usize));
    }
    let oriented = Oriented::new(graph);
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let terms_each = orders
        .iter()
        .filter(|&&[i, j, k]| parts[0].holds(i, j) && parts[1].holds(i, k) && parts[2].holds(k, j));
    let has_loop_terms = oriented.has_loops && parts.contains(&Part::Whole);
    (!has_loop_terms).then(|| ring.repeated(term, terms_each.count() * oriented.count()))
}

/// The sum of each row.
pub(crate) fn triangle_rows(context: &Context, factors: [&Matrix; 3]) -> Option<Vector> {
    let (ring, term) = (factors[0].ring, term(context, factors)?);
    let mut counts = count_by_vertex(&factors[0].pattern, &factors[2].pattern)?;
    counts.iter_mut().for_each(|count| *count = ring.repeated(term, *count as usize));
    Some(Vector::from_words(ring, counts))
}

/// The value of every term, if the first two factors are one undirected graph.
fn term(context: &Context, [m, a, b]: [&Matrix; 3]) -> Option<Word> {
    let ring = m.ring;
    let term = ring.mul(m.weight()?, ring.mul(a.weight()?, b.weight()?));
    let is_exact = [m, a, b].iter().all(|factor| factor.weight() == Some(ring.one()));
    ((is_exact || context.may_regroup(ring)) && m.pattern.is_same(&a.pattern) && m.pattern.is_symmetric())
        .then_some(term)
}

/// For each vertex, how many entries of `opposite` join two of its neighbours.
fn count_by_vertex(graph: &Arc<Pattern>, opposite: &Arc<Pattern>) -> Option<Vec<u64>> {
    let oriented = Some(Oriented::new(graph)).filter(|oriented| !oriented.has_loops)?;
    let counts = if opposite.is_same(graph) {
        oriented.credit(|_| 2)
    } else {
        let weights = oriented.multiplicities(opposite);
        let is_within_graph =
            weights.iter().map(|&weight| usize::from(weight)).sum::<usize>() == opposite.entries();
        is_within_graph.then(|| oriented.credit(|at| weights[at]))?
    };
    let count_of = |rank: usize| counts.iter().map(|part| part[rank]).sum();
    Some(oriented.ranks.iter().map(|&rank| count_of(rank as usize)).collect())
}

/// Each edge once, renumbered, in the row of its end of greater rank. Rows are not sorted.
struct Oriented {
    ranks: Vec<u32>,
    /// The vertex of each rank.
    vertices: Vec<u32>,
    edges: Pattern,
    has_loops: bool,
}

/// No degree above this, and renumbering would only scatter what the input has side by side.
const LOW_DEGREE: usize = if cfg!(test) { 3 } else { 32 };

impl Oriented {
    fn new(graph: &Pattern) -> Oriented {
        let count = graph.rows();
        let most = (0..count).map(|vertex| graph.degree(vertex)).max().unwrap_or(0);
        let (mut ranks, mut vertices): (Vec<u32>, Vec<u32>) =
            ((0..count as u32).collect(), (0..count as u32).collect());
        if most > LOW_DEGREE {
            let mut counts = vec![0; most + 1];
            (0..count).for_each(|vertex| counts[most - graph.degree(vertex)] += 1);
            let mut cursors = running_total(counts.into_iter());
            for (vertex, rank) in ranks.iter_mut().enumerate() {
                let cursor = &mut cursors[most - graph.degree(vertex)];
                (*rank, vertices[*cursor]) = (*cursor as u32, vertex as u32);
                *cursor += 1;
            }
        }
        let before = running_total(vertices.iter().map(|&vertex| graph.degree(vertex as usize)));
        let parts = parallel::map(parallel::row_pieces(&before, GRAIN), |piece| {
            let (mut kept, mut end) = (vec![0; before[piece.end] - before[piece.start] + 1], 0);
            let lengths: Vec<usize> = piece
                .map(|rank| {
                    prefetch(&graph.indices, graph.offsets[vertices[(rank + 8).min(count - 1)] as usize]);
                    let start = end;
                    for &other in graph.row(vertices[rank] as usize) {
                        kept[end] = ranks[other as usize];
                        end += usize::from((kept[end] as usize) < rank);
                    }
                    end - start
                })
                .collect();
            kept.truncate(end);
            (lengths, kept)
        });
        let (lengths, indices): (Vec<Vec<usize>>, Vec<Vec<u32>>) = parts.into_iter().unzip();
        let edges = Pattern::new(count, running_total(lengths.concat().into_iter()), indices.concat());
        Oriented { ranks, vertices, has_loops: 2 * edges.entries() != graph.entries(), edges }
    }

    /// For each edge, how many of its two directions are entries of `of`.
    fn multiplicities(&self, of: &Arc<Pattern>) -> Vec<u8> {
        let (directions, mut weights) = ([of.clone(), of.transpose()], vec![0; self.edges.entries()]);
        let pieces = self.edges.pieces();
        let lengths = pieces.iter().map(|rows| self.edges.offsets[rows.end] - self.edges.offsets[rows.start]);
        let parts = parallel::split(&mut weights, lengths);
        let pool = Pool::new(|| vec![0u8; self.ranks.len()]);
        parallel::map(pieces.iter().cloned().zip(parts).collect(), |(piece, out)| {
            let mut out = out.iter_mut();
            pool.with(|marks| {
                for rank in piece {
                    let listed = || directions.iter().flat_map(|side| side.row(self.vertices[rank] as usize));
                    listed().for_each(|&other| marks[other as usize] += 1);
                    for (&other, weight) in self.edges.row(rank).iter().zip(&mut out) {
                        *weight = marks[self.vertices[other as usize] as usize];
                    }
                    listed().for_each(|&other| marks[other as usize] = 0);
                }
            })
        });
        weights
    }

    fn pieces(&self) -> parallel::Pieces {
        parallel::row_pieces(&self.edges.offsets, GRAIN / 4)
    }

    fn count(&self) -> usize {
        let (edges, pool) = (&self.edges, Pool::new(|| vec![0u8; self.ranks.len()]));
        let counts = parallel::map(self.pieces(), |piece| {
            pool.with(|marks| {
                let rows = piece.map(|first| edges.row(first)).filter(|row| row.len() > 1);
                rows.map(|row| {
                    row.iter().for_each(|&other| marks[other as usize] = 1);
                    let closing = |&second: &u32| {
                        edges
                            .row(second as usize)
                            .iter()
                            .map(|&third| usize::from(marks[third as usize]))
                            .sum::<usize>()
                    };
                    let count: usize = row.iter().map(closing).sum();
                    row.iter().for_each(|&other| marks[other as usize] = 0);
                    count
                })
                .sum::<usize>()
            })
        });
        counts.into_iter().sum()
    }

    /// Credits each corner of each triangle with the `weight` of the edge opposite, by rank.
    /// There is an array of credits for each thread.
    fn credit(&self, weight: impl Fn(usize) -> u8 + Sync) -> Vec<Vec<u64>> {
        const MARKED: u8 = 4;
        let (edges, count) = (&self.edges, self.ranks.len());
        let pool = Pool::new(|| (vec![0u64; count], vec![0u8; count], Vec::new()));
        parallel::map(self.pieces(), |piece| {
            pool.with(|(credits, marks, hits)| {
                for first in piece.filter(|&first| edges.degree(first) > 1) {
                    let row = || edges.range(first).zip(edges.row(first));
                    row().for_each(|(at, &other)| marks[other as usize] = MARKED + weight(at));
                    hits.resize(edges.degree(first) + 1, 0);
                    for (near, &second) in row() {
                        let (start, thirds) = (edges.offsets[second as usize], edges.row(second as usize));
                        let mut found = 0;
                        for (at, &third) in (0u32..).zip(thirds) {
                            hits[found] = at;
                            found += usize::from(marks[third as usize] != 0);
                        }
                        let (mut to_first, mut to_second) = (0, 0);
                        for &at in &hits[..found] {
                            let third = thirds[at as usize] as usize;
                            to_first += u64::from(weight(start + at as usize));
                            to_second += u64::from(marks[third] - MARKED);
                            credits[third] += u64::from(weight(near));
                        }
                        credits[first] += to_first;
                        credits[second as usize] += to_second;
                    }
                    row().for_each(|(_, &other)| marks[other as usize] = 0);
                }
            })
        });
        pool.into_workspaces().into_iter().map(|(credits, ..)| credits).collect()
    }
}
