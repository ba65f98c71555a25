//! The sum of a vector outside a few positions, in time that follows those few.

use std::sync::OnceLock;

use crate::semiring::{Addition, Ring, ScalarOp, Semiring, Word, real_word};

/// A real sum is taken as total less part only while more than this share of the magnitude is left.
/// The difference then loses at most four digits.
const LEAST_SHARE_LEFT: f64 = 1e-4;

pub(in crate::sparse) struct ComplementSum {
    words: Vec<Word>,
    total: Word,
    non_zero: usize,
    /// Where a sum is the least or greatest term, the positions of the best values, best first.
    best: Vec<u32>,
    /// Of reals, the sum of their absolute values.
    magnitude: f64,
    ranges: OnceLock<RangeSums>,
}

/// Sums any range of reals from a few partial sums, with no subtraction.
struct RangeSums {
    /// A binary tree in an array: node `k` is the sum of `2k` and `2k + 1`, and the second half is the leaves.
    nodes: Vec<f64>,
}

impl RangeSums {
    fn new(words: &[Word]) -> RangeSums {
        let mut nodes = vec![0.0; words.len()];
        nodes.extend(words.iter().map(|&word| f64::from_bits(word)));
        for at in (1..words.len()).rev() {
            nodes[at] = nodes[2 * at] + nodes[2 * at + 1];
        }
        RangeSums { nodes }
    }

    fn between(&self, start: usize, end: usize) -> f64 {
        let leaves = self.nodes.len() / 2;
        let mut low = leaves + start;
        let mut high = leaves + end;
        let mut sum = 0.0;
        while low < high {
            if low % 2 == 1 {
                sum += self.nodes[low];
            }
            if high % 2 == 1 {
                sum += self.nodes[high - 1];
            }
            low = low.div_ceil(2);
            high /= 2;
        }
        sum
    }
}

fn magnitude(words: impl Iterator<Item = Word>) -> f64 {
    words.map(|word| f64::from_bits(word).abs()).sum()
}

impl ComplementSum {
    /// At most `most_excluded` positions will be left out. `None` if subtraction would not be sound.
    pub fn new(ring: Semiring, words: Vec<Word>, most_excluded: usize) -> Option<ComplementSum> {
        let total = words.iter().fold(ring.zero(), |sum, &word| ring.add(sum, word));
        if ring.has_subtraction() && ring.is_unbounded(total) {
            return None;
        }
        let best = match ring.addition() {
            Addition::Min | Addition::Max => best_positions(ring, &words, most_excluded + 1),
            Addition::Or | Addition::Plus => Vec::new(),
        };
        let non_zero = words.iter().filter(|&&word| word != ring.zero()).count();
        let magnitude = if ring == Semiring::Real { magnitude(words.iter().copied()) } else { 0.0 };
        Some(ComplementSum { words, total, non_zero, best, magnitude, ranges: OnceLock::new() })
    }

    fn sum_of_gaps(&self, excluded: &[u32]) -> Word {
        let ranges = self.ranges.get_or_init(|| RangeSums::new(&self.words));
        let mut start = 0;
        let mut sum = 0.0;
        for &at in excluded {
            sum += ranges.between(start, at as usize);
            start = at as usize + 1;
        }
        real_word(sum + ranges.between(start, self.words.len()))
    }

    /// `excluded` ascends.
    #[inline]
    pub fn without<R: Ring>(&self, excluded: &[u32]) -> Word {
        let excluded_words = excluded.iter().map(|&at| self.words[at as usize]);
        let are_all_excluded =
            || excluded_words.clone().filter(|&word| word != R::ZERO).count() == self.non_zero;
        match R::ADDITION {
            Addition::Min | Addition::Max => {
                let best = self.best.iter().find(|at| excluded.binary_search(at).is_err());
                best.map_or(R::ZERO, |&at| self.words[at as usize])
            }
            // Exactly zero, where a difference of rounded sums need not be.
            Addition::Or | Addition::Plus if are_all_excluded() => R::ZERO,
            Addition::Or => R::ONE,
            Addition::Plus
                if R::KIND == Semiring::Real
                    && magnitude(excluded_words.clone()) >= (1.0 - LEAST_SHARE_LEFT) * self.magnitude =>
            {
                self.sum_of_gaps(excluded)
            }
            Addition::Plus => ScalarOp::Sub.eval(R::KIND, &[self.total, R::sum(excluded_words)]),
        }
    }
}

/// The positions of the `count` best values that are not zero, best first.
fn best_positions(ring: Semiring, words: &[Word], count: usize) -> Vec<u32> {
    let rank = |&at: &u32| ring.rank(words[at as usize]);
    let mut best: Vec<u32> =
        (0..words.len() as u32).filter(|&at| words[at as usize] != ring.zero()).collect();
    if best.len() > count {
        best.select_nth_unstable_by_key(count - 1, rank);
        best.truncate(count);
    }
    best.sort_unstable_by_key(rank);
    best
}
