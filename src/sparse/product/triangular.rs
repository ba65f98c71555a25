//! The square of an undirected graph at that graph's own edges, where it counts each edge's triangles.
//! Dot products would meet a triangle six times. Here it is met once, from its corner of least degree.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use crate::mechanism::Mechanism;
use crate::semiring::{Ring, Semiring, with_ring};
use crate::sparse::blocks::reserved_vec;
use crate::sparse::oriented::{Oriented, list_marked, set_marks};
use crate::sparse::pattern::Pattern;
use crate::sparse::pointwise::tile::Tile;
use crate::sparse::rows::{self, Target};
use crate::sparse::{Context, Fallible, Matrix, Variant, parallel};

/// All edges are counted for if at least one in this many is wanted.
const WANTED_SHARE: usize = 4;

/// The product at all entries of its factors, if those are one undirected graph that has all `wanted` entries.
pub(super) fn at_edges(
    context: &Context,
    left: &Matrix,
    right: &Matrix,
    wanted: &Pattern,
) -> Option<Fallible<Matrix>> {
    let ring = left.ring;
    let graph = &left.pattern;
    let term = ring.mul(left.weight()?, right.weight()?);
    // A multiple of any other real would round otherwise than a sum.
    let is_exact = ring != Semiring::Real || term == ring.one();
    let pays = context.mechanisms.has(Mechanism::Facts) && WANTED_SHARE * wanted.entries() >= graph.entries();
    if !is_exact || !pays || graph.rows() != graph.cols || !graph.is_same(&right.pattern) {
        return None;
    }
    if !wanted.is_within(graph) || graph.has_loops() || !graph.is_symmetric() {
        return None;
    }
    context.count(Variant::TrianglesOfEdgesCounted);
    let counts = triangles_of_entries(context, graph);
    let target = Target { ring, cols: graph.cols, within: Some(graph) };
    let product = rows::build(context, target, graph.pieces(), &|piece, out| {
        Tile::new(0).cut_along(graph, piece, |tile| {
            let counts = &counts[graph.offsets[tile.first_row]..][..tile.cols.len()];
            tile.results.clear();
            with_ring!(ring, R => tile.results.extend(counts.iter().map(|&count| R::repeated(term, count as usize))));
            out.push_rows(&tile.ends, &tile.cols, &tile.results, ring.zero());
        })
    });
    Some(product.inspect(Matrix::declare_symmetric))
}

/// For each entry of the graph, the triangles that its edge is in.
fn triangles_of_entries(context: &Context, graph: &Arc<Pattern>) -> Vec<u32> {
    let oriented = Oriented::new(graph);
    let of_edges = triangles_of_edges(context, &oriented);
    let starts = &oriented.edges.offsets;
    // An edge that its other end holds is the next of that end's, since both go by the old numbers.
    let mut mirrored = starts.clone();
    let mut counts = Vec::with_capacity(graph.entries());
    for (vertex, &rank) in oriented.ranks.iter().enumerate() {
        let mut own = starts[rank as usize];
        counts.extend(graph.row(vertex).iter().map(|&other| {
            let other_rank = oriented.ranks[other as usize];
            let is_own = other_rank < rank;
            let others = &mut mirrored[other_rank as usize];
            let edge = select_unpredictable(is_own, own, *others);
            own += usize::from(is_own);
            *others += usize::from(!is_own);
            of_edges[edge]
        }));
    }
    counts
}

/// The same for each edge of `oriented`.
fn triangles_of_edges(context: &Context, oriented: &Oriented) -> Vec<u32> {
    let edges = &oriented.edges;
    let pieces = Mutex::new(oriented.pieces());
    let next_piece = || pieces.lock().expect("nothing panics under this lock").pop();
    // Each counter has a count for every edge, so they are few.
    let counters = parallel::map(vec![(); parallel::scatter_parts(edges.entries())], |()| {
        let mut counter = Counter::new(edges);
        while let Some(firsts) = next_piece().filter(|_| !context.monitor.is_cancelled()) {
            counter.count_from(firsts);
        }
        counter.counts
    });
    parallel::add_up(counters, edges.entries())
}

struct Counter<'a> {
    edges: &'a Pattern,
    counts: Vec<u32>,
    /// For each neighbour of the first corner, its place in that row, counted from 1.
    marks: Vec<u32>,
    hits: Vec<u32>,
}

impl<'a> Counter<'a> {
    fn new(edges: &'a Pattern) -> Counter<'a> {
        Counter {
            edges,
            counts: reserved_vec(0, edges.entries()),
            marks: reserved_vec(0, edges.rows()),
            hits: Vec::new(),
        }
    }

    /// Counts the triangles whose corner of greatest rank is among `firsts`.
    fn count_from(&mut self, firsts: Range<usize>) {
        let Counter { edges, counts, marks, hits } = self;
        for first in firsts.filter(|&first| edges.degree(first) > 1) {
            let near = edges.row(first);
            for (place, &other) in (1..).zip(near) {
                marks[other as usize] = place;
            }
            hits.resize(near.len() + 1, 0);
            // The rows of the other corners come before that of the first.
            let (earlier, near_counts) = counts.split_at_mut(edges.offsets[first]);
            for (place, &second) in near.iter().enumerate() {
                let thirds = edges.row(second as usize);
                let far_counts = &mut earlier[edges.range(second as usize)];
                let found = list_marked(thirds, marks, hits);
                for &at in found {
                    far_counts[at as usize] += 1;
                    near_counts[marks[thirds[at as usize] as usize] as usize - 1] += 1;
                }
                near_counts[place] += found.len() as u32;
            }
            set_marks(marks, near, 0);
        }
    }
}
