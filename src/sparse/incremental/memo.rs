//! What an op keeps from one round for the next.

use std::sync::Arc;

use super::demand::Neglected;
use super::equalities::Lookup;
use super::ranked::Ranked;
use super::seen::Seen;
use super::thresholds::Thresholds;
use super::tournament::Tournament;
use crate::semiring::Word;
use crate::sparse::journal::{Changes, Journal};
use crate::sparse::pointwise::vectors::SHORT_LIST;
use crate::sparse::vector::{DENSE_FROM, Store};
use crate::sparse::{Context, Data, Matrix, Variant, Vector, lanes};

/// A result is compared with the last one while at most one position in this many differs.
const COMPARED_SHARE: usize = if cfg!(test) { 2 } else { 4 };

/// The positions that are looked at first, to tell whether that is likely.
const SAMPLED_POSITIONS: usize = 32;

/// After a round that changed much, an op keeps nothing for a while: twice as long each time, between
/// these bounds. Loops in which everything changes then seldom hold more arrays than they must.
const SHORTEST_REST: u32 = if cfg!(test) { 1 } else { 2 };
const LONGEST_REST: u32 = if cfg!(test) { 2 } else { 32 };

#[derive(Default)]
pub(crate) struct Memo {
    /// The scalars and vectors that `result` is for.
    pub(super) seen: Vec<Seen>,
    /// The matrix of a product.
    pub(super) matrix: Option<Matrix>,
    pub(super) result: Option<Vector>,
    /// Of a sum, whose terms are the `result`.
    pub(super) total: Word,
    pub(super) tournament: Option<Tournament>,
    pub(super) lookup: Lookup,
    pub(super) thresholds: Thresholds,
    /// Of a product, the entries of the rows that it has summed again since its vector last did more than lose entries.
    pub(super) summed_again: usize,
    pub(super) ranked: Option<Ranked>,
    pub(super) neglected: Neglected,
    /// The rounds that are left of a rest, and how many it had.
    resting: u32,
    last_rest: u32,
}

impl Memo {
    pub(super) fn see(&mut self, operands: &[Data]) {
        self.seen.clear();
        self.seen.extend(operands.iter().map(Seen::of));
    }

    /// The changes of each operand, if all are known and they are at most `most` together.
    pub(super) fn changes(&self, operands: &[Data], mut most: usize) -> Option<Vec<Changes>> {
        if self.seen.len() != operands.len() {
            return None;
        }
        let mut all = Vec::with_capacity(operands.len());
        for (seen, operand) in self.seen.iter().zip(operands) {
            let changes = seen.changes(operand, most)?;
            most -= changes.indices.len();
            all.push(changes);
        }
        Some(all)
    }

    /// Counts a round, and says whether the op is to keep nothing in it.
    pub(super) fn rests(&mut self) -> bool {
        let rests = self.resting > 0;
        self.resting -= u32::from(rests);
        rests
    }

    pub(super) fn rest(&mut self) {
        self.result = None;
        self.last_rest = (2 * self.last_rest).clamp(SHORTEST_REST, LONGEST_REST);
        self.resting = self.last_rest;
    }

    /// Keeps a result that was computed in full. If it is close to the last, it is told how it differs.
    pub(super) fn keep(&mut self, context: &mut Context, mut result: Vector) -> Vector {
        let previous = self.result.take();
        self.neglected = Neglected::default();
        if let (Some(old), Store::Dense(new)) =
            (previous.as_ref().and_then(Vector::as_array), &mut result.store)
        {
            let Some(changes) = differences(&old.words, &new.words) else {
                context.count(Variant::TooManyChanges);
                self.rest();
                context.recycle(Data::Vector(previous.expect("it has an array")));
                return result;
            };
            context.count(Variant::ChangesFoundByComparing);
            self.last_rest = 0;
            if changes.indices.is_empty() {
                result = previous.clone().expect("it has an array");
            } else if let Some(new) = Arc::get_mut(new) {
                new.journal = Journal::with_changes(old.journal.version(), changes);
            }
        }
        if let Some(previous) = previous {
            context.recycle(Data::Vector(previous));
        }
        self.result = Some(result.clone());
        result
    }

    /// Gives the kept result new `words` at `indices`, and keeps that.
    pub(super) fn edit(&mut self, indices: &[u32], words: &[Word]) -> Vector {
        let previous = self.result.take().expect("changes are followed only from a result");
        // A list serves those who read a result whole, and an array those who follow its changes.
        let result = match previous.as_list() {
            Some(_) if indices.is_empty() => previous,
            Some(list) if list.indices.len() <= SHORT_LIST.max(DENSE_FROM * indices.len()) => {
                Vector::from_list(previous.ring, previous.len, list.with_words(indices, words))
            }
            _ => {
                let array = previous.updated(indices, words);
                let is_short = array.non_zero() <= SHORT_LIST.div_ceil(2).max(2 * indices.len());
                if is_short && array.is_mostly_zero() { array.into_list() } else { array }
            }
        };
        self.result = Some(result.clone());
        result
    }
}

fn differences(old: &[Word], new: &[Word]) -> Option<Changes> {
    let sample = (0..old.len()).step_by(1 + old.len() / SAMPLED_POSITIONS);
    if 2 * sample.clone().filter(|&at| old[at] != new[at]).count() > sample.len() {
        return None;
    }
    let indices = lanes::positions_of_differences(old, new, old.len() / COMPARED_SHARE)?;
    let olds = indices.iter().map(|&at| old[at as usize]).collect();
    Some(Changes { indices, olds })
}
