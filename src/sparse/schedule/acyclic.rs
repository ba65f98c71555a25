//! A closure over a matrix without cycles, such as the longest paths of a DAG. In topological order
//! each edge is relaxed once, whatever its weight.

use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::matrix::with_values;
use crate::sparse::{Matrix, Vector};

pub(super) enum Failure {
    Cycle,
    TooDeep,
}

/// The fixpoint, unless there is a cycle or a path of more than `trips` edges. Row `u` of `edges` holds
/// the edges that leave `u`.
pub(super) fn relax_in_order(edges: &Matrix, start: &Vector, trips: i64) -> Result<Vec<Word>, Failure> {
    let pattern = &*edges.pattern;
    let mut waiting = vec![0u32; pattern.rows()];
    for &to in &pattern.indices {
        waiting[to as usize] += 1;
    }
    let mut order: Vec<u32> =
        (0..pattern.rows() as u32).filter(|&vertex| waiting[vertex as usize] == 0).collect();
    let mut words = start.words().into_owned();

    let mut level = 0..order.len();
    // The vertices of a level are that many edges deep.
    for _ in 0..=trips {
        if level.is_empty() {
            break;
        }
        with_ring!(edges.ring, R => with_values!(&edges.values, weight => for place in level.clone() {
            let from = order[place] as usize;
            for (at, &to) in pattern.range(from).zip(pattern.row(from)) {
                words[to as usize] = R::add(words[to as usize], R::mul(weight(at), words[from]));
                waiting[to as usize] -= 1;
                if waiting[to as usize] == 0 {
                    order.push(to);
                }
            }
        }));
        level = level.end..order.len();
    }
    if level.start == pattern.rows() {
        return Ok(words);
    }
    Err(if level.is_empty() { Failure::Cycle } else { Failure::TooDeep })
}
