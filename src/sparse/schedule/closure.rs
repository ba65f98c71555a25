//! `x += M * x` in a tropical semiring. Where no entry of `M` improves a value, the loop has one
//! fixpoint, which any order of relaxing the edges reaches.

use super::levels::Levels;
use super::{buckets, components, surely_converges};
use crate::semiring::{Ring, with_ring};
use crate::sparse::{Matrix, Vector};

pub(crate) fn closure(matrix: &Matrix, start: &Vector, trips: i64) -> Option<Vector> {
    let (ring, seeds) = (matrix.ring, start.list_over_zero());
    let never_improves = matrix.extremes().iter().all(|&weight| ring.add(weight, ring.one()) == ring.one());
    if !matrix.is_over_zero() || !never_improves || seeds.words.iter().any(|&word| ring.is_unbounded(word)) {
        return None;
    }
    if let (Some(weight), Some(&first)) = (matrix.weight(), seeds.words.first())
        && seeds.words.iter().all(|&word| word == first)
    {
        let (mut levels, mut values) = (Levels::new(matrix, &seeds.indices), vec![first]);
        while (values.len() as i64) <= trips && levels.advance() > 0 {
            values.push(ring.mul(weight, values[values.len() - 1]));
        }
        return Some(levels.to_vector((ring, ring.zero()), |level| values[level]));
    }
    if !surely_converges(trips, start.len) {
        return None;
    }
    if matrix.weight() == Some(ring.one()) && matrix.pattern.is_symmetric() {
        let (roots, mut words) = (components::roots(&matrix.pattern), start.words().into_owned());
        with_ring!(ring, R => components::share(&roots, &mut words, R::add));
        return Some(Vector::from_words(ring, words));
    }
    let edges = matrix.transposed().by_rows();
    Some(Vector::from_words(ring, with_ring!(ring, R => buckets::relax_all::<R>(&edges, &seeds))))
}
