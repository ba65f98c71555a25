//! What the terms of a product that have changed mean for its sums.
//!
//! Integers add the difference. Where addition is idempotent, a better term is added, and a sum whose
//! best term has become worse is made anew. So is any sum of reals, which would otherwise round differently.

use std::hint::select_unpredictable;

use crate::semiring::{Addition, Ring, Semiring, Word, with_ring};
use crate::sparse::list;
use crate::sparse::ordering::Sorter;

/// The rows whose sums have to change.
pub(super) struct Offers<'a> {
    sums: &'a [Word],
    /// By row, what is to be added, exclusive-or zero. It is all zeros before and after.
    extra: &'a mut [Word],
    /// The rows that have something in `extra`, perhaps twice. There is room for one for each term.
    raised: Vec<u32>,
    raised_count: usize,
    /// The same for the rows that must be summed again.
    spoiled: Vec<u32>,
    spoiled_count: usize,
}

/// The new sums at some rows, which ascend.
#[derive(Default)]
pub(super) struct Edits {
    pub rows: Vec<u32>,
    pub sums: Vec<Word>,
}

impl<'a> Offers<'a> {
    /// There will be so many `terms`.
    pub fn new(sums: &'a [Word], extra: &'a mut Vec<Word>, terms: usize) -> Offers<'a> {
        extra.resize(extra.len().max(sums.len()), 0);
        Offers {
            sums,
            extra,
            raised: vec![0; terms + 1],
            raised_count: 0,
            spoiled: vec![0; terms + 1],
            spoiled_count: 0,
        }
    }

    /// Notes that a term of `row` has gone from `old` to `new`.
    #[inline(always)]
    pub fn add<R: Ring>(&mut self, row: u32, old: Word, new: Word) {
        let sum = self.sums[row as usize];
        let is_idempotent = R::ADDITION != Addition::Plus;
        let is_real_sum = R::KIND == Semiring::Real;
        let offered = if is_idempotent { new } else { new.wrapping_sub(old) };
        let is_raised = if is_idempotent { R::add(sum, new) != sum } else { !is_real_sum && old != new };
        let has_lost_best = (old == sum) & (R::add(new, old) != new);
        let is_spoiled = if is_idempotent { has_lost_best } else { is_real_sum && old != new };
        let extra = &mut self.extra[row as usize];
        *extra = select_unpredictable(is_raised, R::add(*extra ^ R::ZERO, offered) ^ R::ZERO, *extra);
        self.raised[self.raised_count] = row;
        self.raised_count += usize::from(is_raised);
        self.spoiled[self.spoiled_count] = row;
        self.spoiled_count += usize::from(is_spoiled);
    }

    /// The rows that have been raised, with their sums, and those that are spoiled.
    pub fn finish(mut self, ring: Semiring, sorter: &mut Sorter) -> (Edits, Vec<u32>) {
        self.raised.truncate(self.raised_count);
        self.spoiled.truncate(self.spoiled_count);
        sorter.sort(&mut self.raised, 0, self.sums.len());
        sorter.sort(&mut self.spoiled, 0, self.sums.len());
        let sums = with_ring!(ring, R => {
            let raise = |&row: &u32| R::add(self.sums[row as usize], std::mem::take(&mut self.extra[row as usize]) ^ R::ZERO);
            self.raised.iter().map(raise).collect()
        });
        (Edits { rows: self.raised, sums }, self.spoiled)
    }
}

impl Edits {
    /// These edits, and `later` ones that replace them where both have a row.
    pub fn then(self, later: Edits) -> Edits {
        let (rows, sums) = list::overlay([&self.rows, &later.rows], [&self.sums, &later.sums]);
        Edits { rows, sums }
    }
}
