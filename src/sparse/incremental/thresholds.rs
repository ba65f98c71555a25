//! A scalar that is only compared with a vector, as in `distance == least` or `degree <= k`. When it moves,
//! the result changes only at the values that it passes, and an index in the order of values finds those.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::sides::{side_of, value_from_scalars};
use crate::scalar::{Comparison, Comparisons, Formula};
use crate::semiring::{Domain, Semiring, Word};
use crate::sparse::list::union;
use crate::sparse::pointwise::map_vectors;
use crate::sparse::pointwise::vectors::map_at;
use crate::sparse::{Context, Data, Variant};

/// Moving one position in an index takes about as long as this many in a full pass.
const MOVING_COST: usize = if cfg!(test) { 1 } else { 128 };

/// Making an index takes about as long as this many passes. So it is made once it would have saved so many.
const PASSES_BEFORE_INDEX: usize = if cfg!(test) { 1 } else { 48 };

#[derive(Default)]
pub(super) struct Thresholds {
    comparisons: OnceCell<Comparisons>,
    /// What the indexes have lately saved or would have, less their upkeep, in positions of a pass.
    savings: usize,
    /// One for each comparison, or none.
    indexes: Vec<Index>,
}

/// One round of a pointwise function of scalars and vectors.
pub(super) struct Round<'a> {
    pub formula: &'a Formula,
    pub operands: &'a [Data],
    pub len: usize,
    /// The positions at which a vector has changed since the last round. They ascend.
    pub changed: Vec<u32>,
    /// The operands that are scalars and have changed.
    pub moved: Vec<usize>,
}

struct Index {
    ring: Semiring,
    /// The comparison's vector side.
    values: Vec<Word>,
    /// Each position, after the sort key of its value.
    ordered: BTreeSet<(i64, u32)>,
    /// Its scalar side.
    threshold: Word,
}

impl Thresholds {
    /// To be called in a round whose changes are not known.
    pub fn forget(&mut self) {
        self.savings = 0;
        self.indexes.clear();
    }

    /// The positions at which the result may have changed, if they are known and at most `most`.
    pub fn changes(&mut self, context: &mut Context, round: Round, most: usize) -> Option<Vec<u32>> {
        if round.moved.is_empty() && self.savings == 0 {
            return Some(round.changed);
        }
        let comparisons =
            self.comparisons.get_or_init(|| round.formula.comparisons(|at| side_of(&round.operands[at])));
        let saved = if round.moved.is_empty() { 0 } else { round.len };
        let building = PASSES_BEFORE_INDEX * round.len;
        self.savings =
            (self.savings + saved).saturating_sub(MOVING_COST * round.changed.len()).min(2 * building);
        if self.savings == 0 || round.moved.iter().any(|&at| comparisons.is_read_elsewhere[at]) {
            self.forget();
        } else if !self.indexes.is_empty() {
            let passed = self
                .indexes
                .iter_mut()
                .zip(&comparisons.all)
                .map(|(index, comparison)| index.follow(comparison, &round, most));
            let passed: Option<Vec<Vec<u32>>> = passed.collect();
            if let Some(passed) = passed {
                context.count(Variant::ThresholdFollowed);
                return Some(union(passed.iter().chain([&round.changed]).map(Vec::as_slice)));
            }
            context.count(Variant::ThresholdPassedTooMany);
            self.forget();
        } else if self.savings >= building {
            self.indexes =
                comparisons.all.iter().map(|comparison| Index::new(context, comparison, &round)).collect();
        }
        round.moved.is_empty().then_some(round.changed)
    }
}

fn threshold(comparison: &Comparison, operands: &[Data]) -> Word {
    value_from_scalars(&comparison.right, operands).expect("this side reads only scalars")
}

impl Index {
    fn new(context: &mut Context, comparison: &Comparison, round: &Round) -> Index {
        let ring = comparison.left.ring();
        let values = map_vectors(context, &comparison.left, &mut round.operands.to_vec(), round.len);
        let values = values.words().into_owned();
        let ordered = values.iter().map(|&word| ring.sort_key(word)).zip(0..).collect();
        Index { ring, values, ordered, threshold: threshold(comparison, round.operands) }
    }

    /// Takes in a round. Gives the positions whose values the threshold has passed, unless they are more than `most`.
    fn follow(&mut self, comparison: &Comparison, round: &Round, most: usize) -> Option<Vec<u32>> {
        let ring = self.ring;
        let news = map_at(&comparison.left, round.operands, round.len, &round.changed);
        for (&position, new) in round.changed.iter().zip(news) {
            let old = std::mem::replace(&mut self.values[position as usize], new);
            if old != new {
                self.ordered.remove(&(ring.sort_key(old), position));
                self.ordered.insert((ring.sort_key(new), position));
            }
        }

        let new = threshold(comparison, round.operands);
        let old = std::mem::replace(&mut self.threshold, new);
        if old == new {
            return Some(Vec::new());
        }
        // NaN has no place among the values: every comparison with it is false.
        if ring.domain() == Domain::Real && [old, new].iter().any(|&word| f64::from_bits(word).is_nan()) {
            return None;
        }
        let mut keys = [old, new].map(|word| ring.sort_key(word));
        keys.sort_unstable();
        let [low, high] = keys;
        let spans: &[[i64; 2]] =
            if comparison.is_equality { &[[low, low], [high, high]] } else { &[[low, high]] };
        let within =
            spans.iter().flat_map(|&[first, last]| self.ordered.range((first, 0)..=(last, u32::MAX)));
        let mut passed: Vec<u32> = within.map(|&(_, position)| position).take(most + 1).collect();
        passed.sort_unstable();
        (passed.len() <= most).then_some(passed)
    }
}
