//! What one call of a kernel tells of itself, for remarks and charts.

use super::variants::Variant;

#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub variants: Vec<Variant>,
    /// The entries that it has touched, unless those are all of its operands and its result.
    pub touched: Option<u64>,
    /// The entries that each step of a schedule has touched.
    pub steps: Rounds,
}

impl Trace {
    pub(super) fn step(&mut self, entries: usize) {
        self.steps.add(self.steps.count, entries as u64);
    }
}

/// A number for each round of a loop. Once there are many, neighbouring rounds share a sum.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rounds {
    pub count: u64,
    /// Each sum is that of two to this power rounds.
    halvings: u32,
    pub sums: Vec<u64>,
}

impl Rounds {
    /// More bars than these would not be told apart in a chart.
    const MOST_SUMS: u64 = 256;

    pub fn rounds_per_sum(&self) -> u64 {
        1 << self.halvings
    }

    pub fn add(&mut self, round: u64, amount: u64) {
        while round >> self.halvings >= Rounds::MOST_SUMS {
            self.halve();
        }
        let at = (round >> self.halvings) as usize;
        self.sums.resize(self.sums.len().max(at + 1), 0);
        self.sums[at] += amount;
        self.count = self.count.max(round + 1);
    }

    /// Adds each round of `other` to the same round of these.
    pub fn absorb(&mut self, other: &Rounds) {
        while self.halvings < other.halvings {
            self.halve();
        }
        for (at, &sum) in (0..).zip(&other.sums) {
            self.add(at << other.halvings, sum);
        }
        self.count = self.count.max(other.count);
    }

    fn halve(&mut self) {
        self.sums = self.sums.chunks(2).map(|pair| pair.iter().sum()).collect();
        self.halvings += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ones(count: u64) -> Rounds {
        let mut rounds = Rounds::default();
        for round in 0..count {
            rounds.add(round, 1);
        }
        rounds
    }

    #[test]
    fn many_rounds_share_their_sums() {
        assert_eq!(ones(256).sums, [1; 256]);
        let many = ones(1001);
        assert_eq!((many.count, many.rounds_per_sum()), (1001, 4));
        assert_eq!(many.sums, [&[4; 250][..], &[1]].concat());
    }

    #[test]
    fn runs_of_one_loop_are_added_round_by_round_in_either_order() {
        let mut short_first = ones(3);
        short_first.absorb(&ones(600));
        let mut long_first = ones(600);
        long_first.absorb(&ones(3));
        assert_eq!(short_first, long_first);
        assert_eq!((long_first.count, &long_first.sums[..2]), (600, &[7, 4][..]));
    }
}
