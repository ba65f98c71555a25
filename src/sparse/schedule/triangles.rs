//! Sums of `M (.*) A * B` where `M` and `A` are one undirected graph, and `B` is part of it.
//!
//! Every term is then a triangle, and the sum does not depend on how vertices are numbered. So they
//! are numbered by falling degree, and each triangle is found once, from its vertex of least degree.

use std::sync::Arc;

use super::unmet::{Unmet, one_weight};
use crate::fused::{Factors, Part};
use crate::semiring::Word;
use crate::sparse::oriented::Oriented;
use crate::sparse::pattern::Pattern;
use crate::sparse::{Context, Matrix, Vector};

/// The sum of all entries, with the given part of each factor.
pub(crate) fn triangle_total(
    context: &Context,
    factors: Factors<&Matrix>,
    parts: Factors<Part>,
) -> Result<Word, Unmet> {
    let ring = factors.mask.ring;
    let term = term(context, factors)?;
    let graph = &factors.mask.pattern;
    if !factors.right.pattern.is_same(graph) {
        let counts = count_by_vertex(context, factors, parts)?;
        return Ok(ring.repeated(term, counts.into_iter().sum::<u64>() as usize));
    }
    let oriented = Oriented::new(graph);
    if oriented.has_loops && parts.join().contains(&Part::Whole) {
        return Err(Unmet::SelfLoops);
    }
    Ok(ring.repeated(term, terms_per_triangle(parts) * oriented.count(&context.monitor)))
}

/// In how many orders a triangle's corners can be the `i`, `j` and `k` of `M[i, j] * A[i, k] * B[k, j]`.
fn terms_per_triangle(parts: Factors<Part>) -> usize {
    const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let is_term = |&[i, j, k]: &[usize; 3]| {
        parts.mask.contains(i, j) && parts.left.contains(i, k) && parts.right.contains(k, j)
    };
    ORDERS.into_iter().filter(is_term).count()
}

/// The sum of each row.
pub(crate) fn triangle_rows(
    context: &Context,
    factors: Factors<&Matrix>,
    parts: Factors<Part>,
) -> Result<Vector, Unmet> {
    let ring = factors.mask.ring;
    let term = term(context, factors)?;
    let counts = count_by_vertex(context, factors, parts)?;
    let sums = counts.into_iter().map(|count| ring.repeated(term, count as usize));
    Ok(Vector::from_words(ring, sums.collect()))
}

/// The value of every term, if the mask and the left factor are one undirected graph.
fn term(context: &Context, factors: Factors<&Matrix>) -> Result<Word, Unmet> {
    let Factors { mask, left, right } = factors;
    let ring = mask.ring;
    let term = ring.mul(one_weight(mask)?, ring.mul(one_weight(left)?, one_weight(right)?));
    let is_exact = factors.join().iter().all(|factor| factor.weight() == Some(ring.one()));
    if !is_exact && !context.may_regroup(ring) {
        return Err(Unmet::StrictSums);
    }
    if !mask.pattern.is_same(&left.pattern) {
        return Err(Unmet::OtherGraphs);
    }
    if !mask.pattern.is_symmetric() {
        return Err(Unmet::Directed);
    }
    Ok(term)
}

/// For each vertex, how many entries of the right factor join two of its neighbours.
fn count_by_vertex(
    context: &Context,
    factors: Factors<&Matrix>,
    parts: Factors<Part>,
) -> Result<Vec<u64>, Unmet> {
    const BOTH_DIRECTIONS: u8 = 2;
    if !parts.are_whole() {
        return Err(Unmet::OtherGraphs);
    }
    let graph: &Arc<Pattern> = &factors.mask.pattern;
    let opposite = &factors.right.pattern;
    let oriented = Oriented::new(graph);
    if oriented.has_loops {
        return Err(Unmet::SelfLoops);
    }
    if opposite.is_same(graph) {
        return Ok(oriented.credit(|_| BOTH_DIRECTIONS, &context.monitor));
    }
    let weights = oriented.multiplicities(opposite);
    let entries_within_graph: usize = weights.iter().map(|&weight| usize::from(weight)).sum();
    if entries_within_graph != opposite.entries() {
        return Err(Unmet::OtherGraphs);
    }
    Ok(oriented.credit(|at| weights[at], &context.monitor))
}

#[cfg(test)]
mod tests {
    use Part::{Lower, Upper, Whole};

    use super::*;

    #[test]
    fn parts_say_how_often_a_triangle_counts() {
        let terms = |mask, left, right| terms_per_triangle(Factors { mask, left, right });
        assert_eq!(terms(Whole, Whole, Whole), 6);
        assert_eq!(terms(Whole, Lower, Upper), 2);
        assert_eq!(terms(Lower, Lower, Lower), 1);
        assert_eq!(terms(Upper, Lower, Lower), 0);
    }
}
