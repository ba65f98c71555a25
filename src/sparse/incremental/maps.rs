//! Pointwise functions of vectors and their sums, recomputed only where an operand has changed.

use super::memo::Memo;
use super::seen::Seen;
use crate::mechanism::Mechanism;
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring, Word};
use crate::sparse::journal::Changes;
use crate::sparse::list::union;
use crate::sparse::pointwise::sum_vectors;
use crate::sparse::pointwise::vectors::{map_at, map_by_lists, map_in_full, sum_by_lists, sum_in_full};
use crate::sparse::{Context, Data, Variant, Vector};

/// Evaluating one position by itself takes about as long as this many in a full pass.
const SCATTERED_COST: usize = if cfg!(test) { 2 } else { 12 };

/// `map_vectors`, for an op that runs again and again.
pub(crate) fn map(
    context: &mut Context,
    memo: &mut Memo,
    formula: &Formula,
    operands: &mut [Data],
    len: usize,
) -> Vector {
    let sparsely = map_by_lists(context, formula, operands, len)
        .or_else(|| memo.lookup.map(context, formula, operands, len));
    if let Some(result) = sparsely {
        memo.result = None;
        return result;
    }
    if !context.mechanisms.has(Mechanism::Incremental) || memo.rests() {
        return map_in_full(context, formula, operands, len);
    }
    follow(context, memo, formula, operands, len)
}

fn follow(
    context: &mut Context,
    memo: &mut Memo,
    formula: &Formula,
    operands: &mut [Data],
    len: usize,
) -> Vector {
    let changes = memo.result.as_ref().and_then(|_| memo.changes(operands, len / SCATTERED_COST));
    memo.see(operands);
    let Some(changes) = changes else {
        let result = map_in_full(context, formula, operands, len);
        return memo.keep(context, result);
    };
    context.count(Variant::MapFollowedChanges);
    let indices = union(changes.iter().map(|changes| &changes.indices[..]));
    let words = map_at(formula, operands, len, &indices);
    // The last result may be among the operands, as a loop's state is. It is edited in place without them.
    operands.fill(Data::Scalar(0));
    context.in_place_updates += 1;
    memo.edit(&indices, &words)
}

/// `sum_vectors`, for an op that runs again and again.
pub(crate) fn sum(
    context: &mut Context,
    memo: &mut Memo,
    formula: &Formula,
    operands: &mut [Data],
    len: usize,
) -> Word {
    if let Some(sum) = sum_by_lists(context, formula, operands, len) {
        memo.result = None;
        return sum;
    }
    // A sum of reals that was adjusted would round otherwise than one made anew.
    let ring = formula.ring();
    if ring == Semiring::Real || !context.mechanisms.has(Mechanism::Incremental) || memo.rests() {
        return sum_in_full(context, formula, operands, len);
    }
    let before = memo.result.as_ref().map(Seen::of_vector);
    let terms = follow(context, memo, formula, operands, len);
    let changes = before.and_then(|before| before.changes_in(&terms, len / SCATTERED_COST));
    memo.total = match changes.and_then(|changes| adjusted(memo.total, &changes, &terms)) {
        Some(total) => {
            context.count(Variant::SumAdjusted);
            total
        }
        None => sum_vectors(context, &Formula::identity(ring), &[Data::Vector(terms)], len),
    };
    memo.total
}

/// The sum of `terms`, from their sum before some `changes`, unless the best of them has gone.
fn adjusted(mut total: Word, changes: &Changes, terms: &Vector) -> Option<Word> {
    let ring = terms.ring;
    for (&old, &new) in changes.olds.iter().zip(&*terms.gather(&changes.indices)) {
        if !ring.is_idempotent() {
            total = ScalarOp::Sub.eval(ring, &[total, old]);
        } else if old == total && ring.add(old, new) != new {
            return None;
        }
        total = ring.add(total, new);
    }
    Some(total)
}
