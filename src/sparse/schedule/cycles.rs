//! Looks for a cycle that improves the values of a tropical closure on every lap: one of negative length
//! where addition is `min`. The search is Bellman-Ford with Tarjan's subtree disassembly. It keeps the
//! tree of the best paths so far, and meets such a cycle as soon as a vertex improves its own ancestor.
//!
//! Every vertex that the start reaches begins at 0. So only the surroundings of the improving edges are
//! searched, however far from the start they lie.

use std::collections::VecDeque;

use super::closure::improving_weight;
use super::may_converge;
use crate::semiring::{Addition, Semiring, Word};
use crate::sparse::{Context, Matrix, Variant, Vector};

/// Whether `x += matrix * x` is shown to have no fixpoint. A loop of few `trips` costs less than the search,
/// and an infinite value is improved by no cycle, so nothing is shown for those.
pub(crate) fn never_settles(context: &Context, matrix: &Matrix, start: &Vector, trips: i64) -> bool {
    let ring = matrix.ring;
    if !matrix.is_over_zero() || !may_converge(trips, start.len) {
        return false;
    }
    let has_infinite_start = start.list_over_zero().words.iter().any(|&word| ring.is_unbounded(word));
    improving_weight(matrix).is_some()
        && !has_infinite_start
        && !matrix.has_unbounded_entry()
        && reaches_improving_cycle(context, matrix, start)
}

/// Whether an entry of `start` reaches a cycle that improves values under `x += matrix * x`.
/// A cycle whose length is within rounding of 0 does not count.
fn reaches_improving_cycle(context: &Context, matrix: &Matrix, start: &Vector) -> bool {
    let edges = matrix.transposed().by_rows();
    let reached = reached_from(&edges, start);
    let mut tree = PathTree::of_roots(start.len, &reached);
    let mut distances = vec![0.0; start.len];
    let mut is_queued = tree.is_member.clone();
    let mut queue = VecDeque::from(reached);

    while let Some(from) = queue.pop_front() {
        is_queued[from] = false;
        if context.monitor.is_cancelled() {
            return false;
        }
        // A vertex outside the tree has an ancestor that has improved, and it will soon improve too.
        if !tree.is_member[from] {
            continue;
        }
        for (to, weight) in edges.row(from) {
            let to = to as usize;
            let offer = extended(distances[from], edges.ring, weight);
            // Rounding may have absorbed the gain for which `to` has left the tree.
            let rejoins = offer == distances[to] && !tree.is_member[to];
            if !(offer < distances[to] || rejoins) {
                continue;
            }
            tree.remove_subtree(to);
            if !tree.is_member[from] {
                context.count(Variant::ImprovingCycleFound);
                return true;
            }
            tree.add_leaf(to, from);
            distances[to] = offer;
            if !is_queued[to] {
                is_queued[to] = true;
                queue.push_back(to);
            }
        }
    }
    false
}

/// The length of a path with one more edge, where less is better in every semiring. Both the weight and
/// the sum are rounded up, so that a cycle such as 0.3 - 0.1 - 0.2 is not taken for negative.
fn extended(distance: f64, ring: Semiring, weight: Word) -> f64 {
    let value = ring.approximate(weight);
    let length = if ring.addition() == Addition::Min { value } else { -value };
    (distance + length.next_up()).next_up()
}

/// The vertices that an entry of `start` reaches. Row `u` of `edges` holds the edges that leave `u`.
fn reached_from(edges: &Matrix, start: &Vector) -> Vec<usize> {
    let mut reached: Vec<usize> = start.non_zero_entries().into_iter().map(|(vertex, _)| vertex).collect();
    let mut is_reached = vec![false; start.len];
    for &vertex in &reached {
        is_reached[vertex] = true;
    }
    let mut visited = 0;
    while visited < reached.len() {
        for &to in edges.pattern.row(reached[visited]) {
            if !is_reached[to as usize] {
                is_reached[to as usize] = true;
                reached.push(to as usize);
            }
        }
        visited += 1;
    }
    reached
}

/// A forest as a circular list in preorder, so that a subtree is a vertex and the deeper ones after it.
/// The list starts at an extra vertex of depth 0, which is the parent of all roots.
struct PathTree {
    is_member: Vec<bool>,
    depth: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl PathTree {
    fn of_roots(vertices: usize, roots: &[usize]) -> PathTree {
        let head = vertices;
        let mut tree = PathTree {
            is_member: vec![false; vertices],
            depth: vec![0; vertices + 1],
            next: vec![head as u32; vertices + 1],
            previous: vec![head as u32; vertices + 1],
        };
        for &root in roots {
            tree.add_leaf(root, head);
        }
        tree
    }

    fn link(&mut self, first: usize, second: usize) {
        self.next[first] = second as u32;
        self.previous[second] = first as u32;
    }

    fn add_leaf(&mut self, leaf: usize, parent: usize) {
        self.is_member[leaf] = true;
        self.depth[leaf] = self.depth[parent] + 1;
        self.link(leaf, self.next[parent] as usize);
        self.link(parent, leaf);
    }

    /// Removes `top` and its descendants, if it is a member.
    fn remove_subtree(&mut self, top: usize) {
        if !self.is_member[top] {
            return;
        }
        self.is_member[top] = false;
        let mut after = self.next[top] as usize;
        while self.depth[after] > self.depth[top] {
            self.is_member[after] = false;
            after = self.next[after] as usize;
        }
        self.link(self.previous[top] as usize, after);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The search from vertex 0, with `edges` as `(from, to, weight)`.
    fn finds_cycle(ring: Semiring, vertices: usize, edges: &[(usize, usize, f64)]) -> bool {
        let entry = |&(from, to, weight): &(usize, usize, f64)| (to, from, weight.to_bits());
        let matrix = Matrix::from_entries(ring, [vertices; 2], edges.iter().map(entry));
        let mut start = vec![ring.zero(); vertices];
        start[0] = ring.one();
        reaches_improving_cycle(&Context::default(), &matrix, &Vector::from_words(ring, start))
    }

    /// By the definition: plain Bellman-Ford still improves a distance after a round for each vertex.
    fn improves_after_all_rounds(vertices: usize, edges: &[(usize, usize, f64)]) -> bool {
        let mut distances = vec![f64::INFINITY; vertices];
        distances[0] = 0.0;
        for _ in 0..vertices {
            for &(from, to, weight) in edges {
                distances[to] = distances[to].min(distances[from] + weight);
            }
        }
        edges.iter().any(|&(from, to, weight)| distances[from] + weight < distances[to])
    }

    #[test]
    fn it_agrees_with_bellman_ford_in_any_unit() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut with_cycle = 0;
        for _ in 0..500 {
            let vertices = rng.usize(1..30);
            // Heights make many edges negative and many cycles 0, but only a discount makes a cycle negative.
            let heights: Vec<i32> = (0..vertices).map(|_| rng.i32(0..50)).collect();
            let mut edges = Vec::new();
            for _ in 0..2 * vertices {
                let from = rng.usize(..vertices);
                let to = rng.usize(..vertices);
                let discount = i32::from(rng.f64() < 0.15);
                edges.push((from, to, f64::from(heights[to] - heights[from] + rng.i32(0..2) - discount)));
            }
            let expected = improves_after_all_rounds(vertices, &edges);
            with_cycle += usize::from(expected);
            for (ring, unit) in [
                (Semiring::TropReal, 1.0),
                (Semiring::TropReal, 0.1),
                (Semiring::TropReal, 1e-300),
                (Semiring::TropReal, 1e300),
                (Semiring::TropMaxReal, -0.1),
            ] {
                let scaled: Vec<_> =
                    edges.iter().map(|&(from, to, weight)| (from, to, weight * unit)).collect();
                assert_eq!(finds_cycle(ring, vertices, &scaled), expected, "{scaled:?}");
            }
        }
        assert!((100..400).contains(&with_cycle), "{with_cycle}");
    }

    #[test]
    fn a_slight_cycle_is_found_beside_a_huge_weight() {
        let edges = [(0, 1, 1e300), (1, 2, 1.0), (2, 1, -1.000000000001)];
        assert!(finds_cycle(Semiring::TropReal, 3, &edges));
    }
}
