//! The sum of a vector outside a few positions, in time that follows those few.

use crate::semiring::{Ring, ScalarOp, Semiring, Word};

pub(super) struct ComplementSum {
    words: Vec<Word>,
    total: Word,
    non_zero: usize,
    /// In a tropical semiring, the positions of the best values, best first.
    best: Vec<u32>,
}

impl ComplementSum {
    /// At most `most_excluded` positions will be left out. `None` if subtraction would not be sound.
    pub fn new(ring: Semiring, words: Vec<Word>, most_excluded: usize) -> Option<ComplementSum> {
        let total = words.iter().fold(ring.zero(), |sum, &word| ring.add(sum, word));
        let present = || (0..).zip(&words).filter(|&(_, &word)| word != ring.zero()).map(|(at, _)| at);
        let mut best: Vec<u32> = if ring.is_tropical() { present().collect() } else { Vec::new() };
        let rank = |&at: &u32| ring.sort_key(words[at as usize]) ^ if ring.prefers_least() { 0 } else { -1 };
        if best.len() > most_excluded + 1 {
            best.select_nth_unstable_by_key(most_excluded, rank);
            best.truncate(most_excluded + 1);
        }
        best.sort_unstable_by_key(rank);
        let non_zero = present().count();
        (ring.is_idempotent() || !ring.is_unbounded(total)).then_some(ComplementSum {
            words,
            total,
            non_zero,
            best,
        })
    }

    /// `excluded` ascends.
    #[inline]
    pub fn without<R: Ring>(&self, excluded: &[u32]) -> Word {
        if R::KIND.is_tropical() {
            let best = self.best.iter().find(|at| excluded.binary_search(at).is_err());
            return best.map_or(R::ZERO, |&at| self.words[at as usize]);
        }
        let (part, non_zero) = excluded.iter().fold((R::ZERO, 0), |(part, non_zero), &at| {
            let word = self.words[at as usize];
            (R::add(part, word), non_zero + usize::from(word != R::ZERO))
        });
        match R::KIND {
            // Exactly zero, where a difference of rounded sums need not be.
            _ if non_zero == self.non_zero => R::ZERO,
            Semiring::Bool => R::ONE,
            ring => ScalarOp::Sub.eval(ring, &[self.total, part]),
        }
    }
}
