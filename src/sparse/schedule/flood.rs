//! A closure whose edges pass values on unchanged: each vertex gets the best label that can reach it.

use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::lanes::sum_at;
use crate::sparse::list::List;
use crate::sparse::pattern::Pattern;
use crate::sparse::{Context, Matrix, Variant, Vector};

/// Where only the edges into each vertex are at hand, so many sweeps are tried before those are turned
/// round. A sweep takes about a tenth of the time of that, and in a small world a few are enough.
const MOST_SWEEPS: usize = if cfg!(test) { 2 } else { 8 };

/// Row `v` of `matrix` holds the vertices that reach `v`.
pub(super) fn best_labels(context: &Context, matrix: &Matrix, start: &Vector, seeds: &List) -> Vec<Word> {
    let ring = matrix.ring;
    let successors = matrix.transposed();
    if !successors.has_rows() {
        let mut labels = start.words().into_owned();
        if (0..MOST_SWEEPS).any(|_| !with_ring!(ring, R => sweep::<R>(&matrix.pattern, &mut labels))) {
            context.count(Variant::ClosedBySweeps);
            return labels;
        }
    }
    context.count(Variant::ClosedByFlooding);
    flood(ring, &successors.row_pattern(), seeds)
}

/// Gives each vertex in turn the best of its own label and its predecessors'. Returns whether any changed.
fn sweep<R: Ring>(predecessors: &Pattern, labels: &mut [Word]) -> bool {
    let mut has_changed = false;
    for (vertex, row) in predecessors.offsets.windows(2).enumerate() {
        let offered = sum_at::<R>(&predecessors.indices[row[0]..row[1]], labels);
        let best = R::add(labels[vertex], offered);
        has_changed |= best != labels[vertex];
        labels[vertex] = best;
    }
    has_changed
}

/// From the best seed on, each labels all that it reaches and that has no label yet.
fn flood(ring: Semiring, successors: &Pattern, seeds: &List) -> Vec<Word> {
    let mut order: Vec<(usize, Word)> = seeds.entries().collect();
    order.sort_by_key(|&(_, label)| ring.rank(label));

    let mut labels = vec![ring.zero(); successors.rows()];
    let mut is_seen = vec![false; successors.rows()];
    let mut queue = vec![0; successors.rows() + 1];
    for (seed, label) in order {
        if std::mem::replace(&mut is_seen[seed], true) {
            continue;
        }
        queue[0] = seed as u32;
        let mut done = 0;
        let mut end = 1;
        while done < end {
            let vertex = queue[done] as usize;
            done += 1;
            labels[vertex] = label;
            for &next in successors.row(vertex) {
                queue[end] = next;
                end += usize::from(!std::mem::replace(&mut is_seen[next as usize], true));
            }
        }
    }
    labels
}
