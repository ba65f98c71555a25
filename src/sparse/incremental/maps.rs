//! Pointwise functions of vectors and their sums, recomputed only where an operand has changed.

use super::memo::Memo;
use super::seen::Seen;
use super::thresholds::Round;
use super::tournament::{GROUP, Tournament};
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
    let listed = if context.trace.is_some() { entries_of_lists(operands) } else { 0 };
    let sparsely = map_by_lists(context, formula, operands, len)
        .or_else(|| memo.lookup.map(context, formula, operands, len));
    if let Some(result) = sparsely {
        context.touch(|| listed);
        memo.result = None;
        return result;
    }
    if !context.mechanisms.has(Mechanism::Incremental) || memo.rests() {
        return map_in_full(context, formula, operands, len);
    }
    follow(context, memo, formula, operands, len)
}

fn entries_of_lists(operands: &[Data]) -> usize {
    let is_list = |operand: &&Data| matches!(operand, Data::Vector(vector) if vector.as_list().is_some());
    operands.iter().filter(is_list).map(Data::stored).sum()
}

fn follow(
    context: &mut Context,
    memo: &mut Memo,
    formula: &Formula,
    operands: &mut [Data],
    len: usize,
) -> Vector {
    let most = len / SCATTERED_COST;
    let indices = match since_last_round(memo, formula, operands, len, most) {
        Some(round) => memo.thresholds.changes(context, round, most),
        None => {
            memo.thresholds.forget();
            None
        }
    };
    memo.see(operands);
    let Some(indices) = indices else {
        let result = map_in_full(context, formula, operands, len);
        return memo.keep(context, result);
    };
    context.count(Variant::MapFollowedChanges);
    context.touch(|| indices.len());
    let words = map_at(formula, operands, len, &indices);
    // The last result may be among the operands, as a loop's state is. It is edited in place without them.
    operands.fill(Data::Scalar(0));
    context.in_place_updates += 1;
    memo.edit(&indices, &words)
}

/// What has changed since the kept result, if that is known and at most `most` positions.
fn since_last_round<'a>(
    memo: &Memo,
    formula: &'a Formula,
    operands: &'a [Data],
    len: usize,
    mut most: usize,
) -> Option<Round<'a>> {
    memo.result.as_ref()?;
    let mut of_vectors = Vec::new();
    let mut moved = Vec::new();
    for (at, (seen, operand)) in memo.seen.iter().zip(operands).enumerate() {
        match (seen.changes(operand, most), operand) {
            (Some(changes), _) => {
                most -= changes.indices.len();
                of_vectors.push(changes.indices);
            }
            (None, Data::Scalar(_)) => moved.push(at),
            (None, _) => return None,
        }
    }
    Some(Round { formula, operands, len, changed: union(of_vectors.iter().map(Vec::as_slice)), moved })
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
        context.touch(|| entries_of_lists(operands));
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
    let tournament = memo.tournament.take();
    memo.total = changes
        .and_then(|changes| followed_total(context, memo, tournament, &changes, &terms))
        .unwrap_or_else(|| sum_vectors(context, &Formula::identity(ring), &[Data::Vector(terms)], len));
    memo.total
}

/// The sum of `terms`, from what was kept before some `changes`. It keeps a tournament where that pays.
fn followed_total(
    context: &Context,
    memo: &mut Memo,
    tournament: Option<Tournament>,
    changes: &Changes,
    terms: &Vector,
) -> Option<Word> {
    let array = terms.as_array().filter(|_| GROUP * changes.indices.len() <= terms.len);
    if let Some(array) = array
        && let Some(mut tournament) = tournament
    {
        context.count(Variant::BestFoundInTournament);
        tournament.update(&array.words, &changes.indices);
        return Some(memo.tournament.insert(tournament).total());
    }
    if let Some(total) = adjusted(memo.total, changes, terms) {
        context.count(Variant::SumAdjusted);
        return Some(total);
    }
    Some(memo.tournament.insert(Tournament::new(terms.ring, &array?.words)).total())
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
