//! `x += M * x` in a tropical semiring. Where no entry of `M` improves a value, the loop has one
//! fixpoint, which any order of relaxing the edges reaches.

use super::levels::Levels;
use super::{buckets, components, surely_converges};
use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::{Context, Matrix, Vector};

pub(crate) fn closure(context: &Context, matrix: &Matrix, start: &Vector, trips: i64) -> Option<Vector> {
    let ring = matrix.ring;
    debug_assert!(ring.is_tropical());
    let seeds = start.list_over_zero();
    let never_improves = matrix.extremes().iter().all(|&weight| ring.add(weight, ring.one()) == ring.one());
    if !matrix.is_over_zero() || !never_improves || seeds.words.iter().any(|&word| ring.is_unbounded(word)) {
        return None;
    }
    if let (Some(weight), Some(&first)) = (matrix.weight(), seeds.words.first())
        && seeds.words.iter().all(|&word| word == first)
    {
        return Some(by_levels(matrix, weight, &seeds.indices, first, trips));
    }
    if !surely_converges(trips, start.len) {
        return None;
    }
    if matrix.weight() == Some(ring.one()) && matrix.pattern.is_symmetric() {
        let roots = components::roots(&matrix.pattern);
        let mut words = start.words().into_owned();
        with_ring!(ring, R => components::share(&roots, &mut words, R::add));
        return Some(Vector::from_words(ring, words));
    }
    let edges = matrix.transposed().by_rows();
    let words = with_ring!(ring, R => buckets::relax_all::<R>(&edges, &seeds, &context.monitor));
    Some(Vector::from_words(ring, words))
}

/// With one weight and one value to start from, a vertex's value follows from its number of hops.
fn by_levels(matrix: &Matrix, weight: Word, seeds: &[u32], start: Word, trips: i64) -> Vector {
    let ring = matrix.ring;
    let mut levels = Levels::new(matrix, seeds);
    let mut values = vec![start];
    while values.len() as i64 <= trips && levels.advance() > 0 {
        values.push(ring.mul(weight, values[values.len() - 1]));
    }
    levels.to_vector(ring, ring.zero(), &|level| values[level])
}
