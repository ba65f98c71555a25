//! The best of a vector's values, kept for each group of them, each group of those, and so on. When the
//! best goes, as the nearest vertex does in Dijkstra's method, only its own groups are looked at again.

use crate::semiring::{Ring, Semiring, Word, with_ring};

/// The members of a group: a few cache lines.
pub(super) const GROUP: usize = if cfg!(test) { 2 } else { 16 };

pub(super) struct Tournament {
    ring: Semiring,
    /// The sums of the groups of terms, then those of their groups, and last the one total.
    levels: Vec<Vec<Word>>,
}

fn sum_of_group(ring: Semiring, members: &[Word], group: usize) -> Word {
    with_ring!(ring, R => R::sum(members[group * GROUP..].iter().take(GROUP).copied()))
}

impl Tournament {
    /// There is at least one term.
    pub fn new(ring: Semiring, terms: &[Word]) -> Tournament {
        let mut levels: Vec<Vec<Word>> = Vec::new();
        while levels.last().is_none_or(|level| level.len() > 1) {
            let members = levels.last().map_or(terms, Vec::as_slice);
            let groups = 0..members.len().div_ceil(GROUP);
            levels.push(groups.map(|group| sum_of_group(ring, members, group)).collect());
        }
        Tournament { ring, levels }
    }

    /// The terms have changed at most at these positions, which ascend.
    pub fn update(&mut self, terms: &[Word], changed: &[u32]) {
        let mut changed: Vec<usize> = changed.iter().map(|&position| position as usize).collect();
        let mut members = terms;
        for level in &mut self.levels {
            for member in &mut changed {
                *member /= GROUP;
            }
            changed.dedup();
            for &group in &changed {
                level[group] = sum_of_group(self.ring, members, group);
            }
            members = level;
        }
    }

    pub fn total(&self) -> Word {
        self.levels[self.levels.len() - 1][0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_best_follows_when_the_best_goes() {
        let mut terms = [7, 3, 9, 8, 5];
        let mut tournament = Tournament::new(Semiring::TropInt, &terms);
        assert_eq!(tournament.total(), 3);
        terms[1] = Semiring::TropInt.zero();
        tournament.update(&terms, &[1]);
        assert_eq!(tournament.total(), 5);
    }
}
