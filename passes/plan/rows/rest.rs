//! Whether a row may leave a loop before the others do.
//!
//! A loop that ends once a value is all zeros, as `until frontier.nvals == 0` does, goes on while any
//! row of that is not. A row can stop when its own is zero, if later rounds would change nothing of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use crate::ir::{Block, Dim, LoopView, OpKind, Value};
use crate::scalar::{Assumption, Formula};

/// How a loop's exit flag comes from a value being all zeros.
pub(super) struct Ending {
    /// The sums and transposes that lead to the flag, and the flag.
    pub steps: FxHashSet<Value>,
    /// What is summed. Its terms do not cancel.
    terms: Value,
}

impl Ending {
    pub fn of(facts: &Facts, view: LoopView) -> Option<Ending> {
        let exit = view.exit?;
        let test = facts.def(exit)?;
        let &[mut value] = &test.operands[..] else { return None };
        if !test.kind.as_pointwise()?.is_test_for_zero() {
            return None;
        }
        let mut steps = FxHashSet::from_iter([exit]);
        while let Some(inner) = summed_or_transposed(facts, value) {
            steps.insert(value);
            value = inner;
        }
        let is_indicator =
            facts.def(value).and_then(|op| op.kind.as_pointwise()).is_some_and(Formula::is_indicator);
        (is_indicator || facts.ty(value).ring.is_idempotent()).then_some(Ending { steps, terms: value })
    }
}

fn summed_or_transposed(facts: &Facts, value: Value) -> Option<Value> {
    let op = facts.def(value)?;
    match (&op.kind, &op.operands[..]) {
        (OpKind::Transpose, &[inner]) => Some(inner),
        (OpKind::MatMul, &[inner, ones]) => {
            let ty = facts.ty(ones);
            (ty.is_vector() && ty.cols == Dim::ONE && facts.constant(ones) == Some(ty.ring.one()))
                .then_some(inner)
        }
        _ => None,
    }
}

/// What is known of one row of a value.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Zero,
    /// It is that of this state.
    Same(Value),
}

type Knowledge = FxHashMap<Value, Known>;

/// Whether a row whose terms are zero in one round has them so in all later ones, and `kept` states as they are.
pub(super) fn stays_at_rest(facts: &Facts, view: LoopView, ending: &Ending, kept: &[Value]) -> bool {
    let mut last_round = Knowledge::default();
    let mut zero = Some(ending.terms);
    while let Some(value) = zero {
        last_round.insert(value, Known::Zero);
        zero = zero_only_with(facts, value);
    }
    propagate(facts, view.body, &mut last_round);

    let mut next_round = Knowledge::default();
    for (&state, next) in view.states.iter().zip(view.nexts) {
        let is_zero = last_round.get(next) == Some(&Known::Zero);
        next_round.insert(state, if is_zero { Known::Zero } else { Known::Same(state) });
    }
    propagate(facts, view.body, &mut next_round);

    let stays = |(state, next): (&Value, &Value)| {
        let must_stay = kept.contains(state) || next_round[state] == Known::Zero;
        !must_stay || next_round.get(next) == Some(&next_round[state])
    };
    next_round.get(&ending.terms) == Some(&Known::Zero) && view.states.iter().zip(view.nexts).all(stays)
}

/// The value that must be zero if `value` is.
fn zero_only_with(facts: &Facts, value: Value) -> Option<Value> {
    let op = facts.def(value)?;
    let &[operand] = &op.operands[..] else { return None };
    let keeps_entries = |formula: &Formula| {
        formula.probe(|_| Assumption::NonZero).constant().is_some_and(|word| word != formula.ring().zero())
    };
    let has_one_shape = facts.ty(operand).shape() == facts.ty(value).shape();
    (op.kind == OpKind::Transpose || (has_one_shape && op.kind.as_pointwise().is_some_and(keeps_entries)))
        .then_some(operand)
}

fn propagate(facts: &Facts, body: &Block, knowledge: &mut Knowledge) {
    for op in body.ops.iter().filter(|op| op.region.is_none()) {
        let is_zero = |operand: &Value| knowledge.get(operand) == Some(&Known::Zero);
        let known = match op.kind.as_pointwise() {
            Some(formula) => {
                let zero_of = |operand: &Value| is_zero(operand).then(|| facts.ty(*operand).ring.zero());
                let outcome = formula.probe(|at| Assumption::from(zero_of(&op.operands[at])));
                let passed_on =
                    (0..op.operands.len()).find(|&at| outcome.is_param(at)).map(|at| op.operands[at]);
                match passed_on {
                    Some(operand) if facts.ty(operand) == facts.ty(op.results[0]) => {
                        knowledge.get(&operand).copied()
                    }
                    _ => (outcome.constant() == Some(formula.ring().zero())).then_some(Known::Zero),
                }
            }
            None => (op.kind.keeps_zero() && op.operands.iter().any(is_zero)).then_some(Known::Zero),
        };
        if let Some(known) = known {
            knowledge.entry(op.results[0]).or_insert(known);
        }
    }
}
