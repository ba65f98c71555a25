//! A loop that picks the entries of a fixed vector which equal a scalar, as `level == round` does,
//! finds them in an index of that vector.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::seen::Seen;
use super::sides::{side_of, value_from_scalars};
use crate::mechanism::Mechanism;
use crate::scalar::{Assumption, Equality, Formula};
use crate::sparse::groups::ValueIndex;
use crate::sparse::pointwise::map_vectors;
use crate::sparse::pointwise::vectors::map_by_lists;
use crate::sparse::{Context, Data, Variant, Vector};

/// Making an index takes about as long as this many passes, so it is made once so many have been.
const PASSES_BEFORE_INDEX: u32 = if cfg!(test) { 1 } else { 3 };

#[derive(Default)]
pub(super) struct Lookup {
    /// The first equality that decides the result, once one has been looked for.
    equality: OnceCell<Option<Equality>>,
    /// The operands that its vector side reads, by position.
    seen: Vec<(usize, Seen)>,
    /// The rounds for which those have stayed the same.
    rounds: u32,
    index: Option<ValueIndex>,
}

impl Lookup {
    /// The result of a pointwise function, if it has such an equality and an index pays.
    pub fn map(
        &mut self,
        context: &mut Context,
        formula: &Formula,
        operands: &mut [Data],
        len: usize,
    ) -> Option<Vector> {
        if !context.mechanisms.has(Mechanism::Joins) {
            return None;
        }
        let Equality { left, right, rest } =
            self.equality.get_or_init(|| deciding_equality(formula, operands)).as_ref()?;
        let is_same = |(at, seen): &(usize, Seen)| seen.changes(&operands[*at], 0).is_some();
        if self.seen.is_empty() || !self.seen.iter().all(is_same) {
            let reads = left.probe(|_| Assumption::Any);
            self.seen = (0..operands.len())
                .filter(|&at| reads.reads(at))
                .map(|at| (at, Seen::of(&operands[at])))
                .collect();
            self.rounds = 0;
            self.index = None;
        }
        self.rounds += 1;
        if self.rounds <= PASSES_BEFORE_INDEX {
            return None;
        }

        let index = self.index.get_or_insert_with(|| {
            let values = map_vectors(context, left, &mut operands.to_vec(), len);
            ValueIndex::new(context, &values)
        });
        let wanted = value_from_scalars(right, operands);
        let mut with_equal: SmallVec<[Data; 8]> =
            operands.iter_mut().map(|operand| std::mem::replace(operand, Data::Scalar(0))).collect();
        let result = wanted.and_then(|wanted| {
            with_equal.push(Data::Vector(index.where_equal(wanted)));
            map_by_lists(context, rest, &mut with_equal, len)
        });
        for (operand, data) in operands.iter_mut().zip(with_equal) {
            *operand = data;
        }
        result.inspect(|_| context.count(Variant::EqualEntriesLookedUp))
    }
}

/// An equality of a vector and a scalar, outside which the formula is a constant or one of its operands.
fn deciding_equality(formula: &Formula, operands: &[Data]) -> Option<Equality> {
    formula.equalities(|at| side_of(&operands[at])).into_iter().find(|equality| {
        let unequal =
            equality.rest.probe(|at| if at == operands.len() { Assumption::Is(0) } else { Assumption::Any });
        unequal.constant().is_some() || (0..operands.len()).any(|at| unequal.is_param(at))
    })
}
