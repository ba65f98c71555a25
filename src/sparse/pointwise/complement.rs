//! The sum of a vector outside a few positions, in time that follows those few.

use crate::semiring::{Addition, Ring, ScalarOp, Semiring, Word};

pub(in crate::sparse) struct ComplementSum {
    words: Vec<Word>,
    total: Word,
    non_zero: usize,
    /// Where a sum is the least or greatest term, the positions of the best values, best first.
    best: Vec<u32>,
}

impl ComplementSum {
    /// At most `most_excluded` positions will be left out. `None` if subtraction would not be sound.
    pub fn new(ring: Semiring, words: Vec<Word>, most_excluded: usize) -> Option<ComplementSum> {
        let total = words.iter().fold(ring.zero(), |sum, &word| ring.add(sum, word));
        if ring.has_subtraction() && ring.is_unbounded(total) {
            return None;
        }
        let best = match ring.addition() {
            Addition::Min => best_positions(ring, &words, most_excluded + 1, false),
            Addition::Max => best_positions(ring, &words, most_excluded + 1, true),
            Addition::Or | Addition::Plus => Vec::new(),
        };
        let non_zero = words.iter().filter(|&&word| word != ring.zero()).count();
        Some(ComplementSum { words, total, non_zero, best })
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
            Addition::Plus => ScalarOp::Sub.eval(R::KIND, &[self.total, R::sum(excluded_words)]),
        }
    }
}

/// The positions of the `count` least values that are not zero, or of the greatest, best first.
fn best_positions(ring: Semiring, words: &[Word], count: usize, greatest: bool) -> Vec<u32> {
    let rank = |&at: &u32| {
        let key = ring.sort_key(words[at as usize]);
        if greatest { !key } else { key }
    };
    let mut best: Vec<u32> =
        (0..words.len() as u32).filter(|&at| words[at as usize] != ring.zero()).collect();
    if best.len() > count {
        best.select_nth_unstable_by_key(count - 1, rank);
        best.truncate(count);
    }
    best.sort_unstable_by_key(rank);
    best
}
