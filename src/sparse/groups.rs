//! The positions of two vectors, in groups of equal values.

use rustc_hash::FxHashMap;

use super::context::{Context, Fallible};
use super::matrix::Matrix;
use super::variants::Variant;
use super::vector::Vector;
use super::{lanes, product};
use crate::semiring::{Domain, Ring, Semiring, Word, with_ring};

/// Integers are their own group numbers while they span at most this many times the positions.
const SPAN_PER_POSITION: u64 = 2;

/// Each position has the number of its value's group, or `count` if that can equal nothing on the other side.
pub(super) struct Groups {
    pub of_left: Vec<u32>,
    pub of_right: Vec<u32>,
    pub count: usize,
}

impl Groups {
    pub fn new(context: &Context, left: &Vector, right: &Vector) -> Groups {
        let ring = left.ring;
        let [left, right] = [left, right].map(Vector::words);
        if ring.domain() != Domain::Real
            && let Some(groups) = Groups::by_offset(ring.zero(), &left, &right)
        {
            context.count(Variant::GroupedByOffset);
            return groups;
        }
        context.count(Variant::GroupedByHash);
        let mut numbers: FxHashMap<Word, u32> = FxHashMap::default();
        let is_number = |word: &&Word| ring.domain() != Domain::Real || !f64::from_bits(**word).is_nan();
        for &word in right.iter().filter(is_number) {
            let next = numbers.len() as u32;
            numbers.entry(word).or_insert(next);
        }
        let count = numbers.len();
        let group = |word: &Word| numbers.get(word).copied().unwrap_or(count as u32);
        Groups {
            of_left: left.iter().map(group).collect(),
            of_right: right.iter().map(group).collect(),
            count,
        }
    }

    /// A tropical zero lies far from the other values, so zero has a group apart: the last.
    fn by_offset(zero: Word, left: &[Word], right: &[Word]) -> Option<Groups> {
        let [least, greatest] = lanes::range_of_integers(right, zero);
        let span = if least > greatest { 0 } else { greatest.abs_diff(least).checked_add(1)? };
        if span > (SPAN_PER_POSITION * right.len() as u64).min(u64::from(u32::MAX) - 1) {
            return None;
        }
        let [of_left, of_right] = [left, right].map(|words| lanes::offsets_from(words, least, span, zero));
        Some(Groups { of_left, of_right, count: span as usize + 1 })
    }

    /// The number of pairs of positions with equal values.
    pub fn pairs(&self) -> u128 {
        let mut sizes = vec![0u32; self.count + 1];
        for &group in &self.of_right {
            sizes[group as usize] += 1;
        }
        sizes[self.count] = 0;
        self.of_left.iter().map(|&group| u128::from(sizes[group as usize])).sum()
    }

    /// The matrix that is true at those pairs.
    pub fn join(&self, context: &mut Context) -> Fallible<Matrix> {
        let [left, right] = [&self.of_left, &self.of_right].map(|groups| {
            let targets = groups.iter().map(|&group| Word::from(group) + 1).collect();
            Vector::from_words(Semiring::Int, targets).pointers(self.count)
        });
        product::matrix_matrix(context, &left, &right.transposed())
    }

    /// That matrix, with `weight` for true, times `x`. Each group is summed once.
    pub fn times(&self, weight: Word, x: &Vector) -> Vector {
        let ring = x.ring;
        let mut sums = vec![ring.zero(); self.count + 1];
        with_ring!(ring, R => for (&group, &word) in self.of_right.iter().zip(&*x.words()) {
            let sum = &mut sums[group as usize];
            *sum = R::add(*sum, R::mul(weight, word));
        });
        sums[self.count] = ring.zero();
        Vector::from_words(ring, self.of_left.iter().map(|&group| sums[group as usize]).collect())
    }
}
