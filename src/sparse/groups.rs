//! The positions of vectors, in groups of equal values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::context::{Context, Fallible};
use super::list::List;
use super::matrix::{Matrix, Values};
use super::pattern::Pattern;
use super::variants::Variant;
use super::vector::Vector;
use super::{lanes, product};
use crate::semiring::{Domain, Ring, Semiring, Word, with_ring};

/// Integers are their own group numbers while they span at most this many times the positions.
const SPAN_PER_POSITION: u64 = 2;

/// A number for each value of a vector. Any other value, and NaN, gets the count of those numbers.
enum Numbering {
    /// How far the value is above `least`. A tropical zero lies far from all others, so zero gets `span`.
    ByOffset {
        least: i64,
        span: u64,
        zero: Word,
    },
    ByHash(FxHashMap<Word, u32>),
}

impl Numbering {
    fn new(context: &Context, ring: Semiring, words: &[Word]) -> Numbering {
        let is_real = ring.domain() == Domain::Real;
        if !is_real {
            let zero = ring.zero();
            let [least, greatest] = lanes::range_of_integers(words, zero);
            let span = if least > greatest { 0 } else { greatest.abs_diff(least).saturating_add(1) };
            if span <= (SPAN_PER_POSITION * words.len() as u64).min(u64::from(u32::MAX) - 1) {
                context.count(Variant::GroupedByOffset);
                return Numbering::ByOffset { least, span, zero };
            }
        }
        context.count(Variant::GroupedByHash);
        let mut numbers = FxHashMap::default();
        for &word in words.iter().filter(|&&word| !is_real || !f64::from_bits(word).is_nan()) {
            let next = numbers.len() as u32;
            numbers.entry(word).or_insert(next);
        }
        Numbering::ByHash(numbers)
    }

    fn count(&self) -> usize {
        match self {
            Numbering::ByOffset { span, .. } => *span as usize + 1,
            Numbering::ByHash(numbers) => numbers.len(),
        }
    }

    fn of_each(&self, words: &[Word]) -> Vec<u32> {
        match self {
            Numbering::ByOffset { least, span, zero } => lanes::offsets_from(words, *least, *span, *zero),
            Numbering::ByHash(numbers) => {
                words.iter().map(|word| numbers.get(word).copied().unwrap_or(numbers.len() as u32)).collect()
            }
        }
    }
}

/// The `bool` matrix with a row for each position, which marks its group if that is below `count`.
fn membership(groups: &[u32], count: usize) -> Matrix {
    let targets = groups.iter().map(|&group| Word::from(group) + 1).collect();
    Vector::from_words(Semiring::Int, targets).pointers(count)
}

/// The positions of one vector, by their values.
pub(super) struct ValueIndex {
    numbering: Numbering,
    /// A row for each group.
    positions: Arc<Pattern>,
}

impl ValueIndex {
    pub fn new(context: &Context, vector: &Vector) -> ValueIndex {
        let words = vector.words();
        let numbering = Numbering::new(context, vector.ring, &words);
        let positions = Arc::new(Pattern::of_groups(&numbering.of_each(&words), numbering.count()));
        ValueIndex { numbering, positions }
    }

    /// The vector that is true where this one equals `value`.
    pub fn where_equal(&self, value: Word) -> Vector {
        let group = self.numbering.of_each(&[value])[0] as usize;
        let indices =
            if group < self.positions.rows() { self.positions.row(group).to_vec() } else { Vec::new() };
        let words = vec![Semiring::Bool.one(); indices.len()];
        Vector::from_list(
            Semiring::Bool,
            self.positions.cols,
            List { background: Semiring::Bool.zero(), indices, words },
        )
    }
}

/// Each position of two vectors has the number of its value's group, or `count` if that can equal
/// nothing on the other side.
pub(super) struct Groups {
    pub of_left: Vec<u32>,
    pub of_right: Vec<u32>,
    count: usize,
}

impl Groups {
    pub fn new(context: &Context, left: &Vector, right: &Vector) -> Groups {
        let right_words = right.words();
        let numbering = Numbering::new(context, right.ring, &right_words);
        Groups {
            of_left: numbering.of_each(&left.words()),
            of_right: numbering.of_each(&right_words),
            count: numbering.count(),
        }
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
        let members = Pattern::of_groups(&self.of_right, self.count);
        let members = Matrix::new(Semiring::Bool, members, Values::Uniform(Semiring::Bool.one()));
        product::matrix_matrix(context, &membership(&self.of_left, self.count), &members)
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
