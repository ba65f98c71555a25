//! Skips the rounds of a closure that cannot settle, where the program then ends with an error anyway.
//!
//! `x += M * x` has no fixpoint if the start reaches a cycle that improves values, such as one of negative
//! length. A program that then tests whether `M * x` improves `x` comes to its error after any number of
//! rounds. So the closure's fallback first looks for such a cycle, and runs its loop only if there is none.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Builder, Function, Kernel, Op, OpKind, Schedule, SpreadOperands, Trips, Type, Value};
use crate::scalar::Formula;
use crate::semiring::{Domain, Operator, Semiring, Word};

pub(super) fn run(function: &mut Function, strict_fp: bool) {
    let mut guards_by_result = FxHashMap::default();
    function.body.walk(&mut |op| {
        if op.kind != OpKind::Scheduled(Schedule::Closure) {
            return;
        }
        // Rounding may absorb a slight cycle, so that the loop as it is written settles after all.
        let keeps_rounding = strict_fp && function.types[op.results[0]].ring.domain() == Domain::Real;
        if let Some(guards) = guards_of_error(function, op).filter(|_| !keeps_rounding) {
            guards_by_result.insert(op.results[0], guards);
        }
    });
    if guards_by_result.is_empty() {
        return;
    }
    function.rewrite(|builder, op| {
        let guards = guards_by_result.get(op.results.first()?)?;
        let fallback = builder.block(&[], |builder, _| guarded_fallback(builder, op, guards));
        let types = builder.types_of(&op.results);
        Some(builder.push(op.kind.clone(), &op.operands, &types, Some(fallback)))
    });
}

/// The fallback of `closure`, which gives the start where the error is certain. No vector is a fixpoint then,
/// so the start leads to the same error as the last round would.
fn guarded_fallback(builder: &mut Builder, closure: &Op, guards: &[Value]) -> Vec<Value> {
    let SpreadOperands { start, .. } =
        SpreadOperands::split(&closure.operands).expect("the verifier has checked the operands");
    let mut will_fail = builder.typed(Kernel::ImprovingCycle, &closure.operands, Type::BOOL);
    // Each guard is read only where the program would read it, since it may be deferred.
    for &guard in guards {
        will_fail = builder.branch(will_fail, &[will_fail], |_, _| vec![guard])[0];
    }
    let not = Formula::of_operator(Operator::Not, Semiring::Bool);
    let may_settle = builder.typed(Kernel::Map(not), &[will_fail], Type::BOOL);
    let fallback = closure.region.as_ref().expect("a schedule has a fallback");
    builder.branch(may_settle, &[*start], |builder, _| builder.inline(fallback, &[]))
}

/// What is known of a value, if the result `x` of the closure is no fixpoint. Each holds of its transpose too.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    /// It is `x`.
    Result,
    /// It is `M * x`, which improves `x` at some position.
    Offers,
    /// It has an entry that is `true`.
    SomeTrue,
    /// It is computed after the closure, and nothing more is known.
    Nothing,
}

/// If the first check that follows `closure` is an error that any result but a fixpoint comes to, this gives
/// the conditions of the other branches around that error. They are computed before the closure, and all must hold.
fn guards_of_error(function: &Function, closure: &Op) -> Option<Vec<Value>> {
    let result = closure.results[0];
    let mut walk = Walk {
        function,
        matrix: *SpreadOperands::split(&closure.operands)?.matrix,
        known: FxHashMap::from_iter([(result, Known::Result)]),
        guards: Vec::new(),
    };
    walk.comes_to_error(ops_after(&function.body, result)?).then_some(walk.guards)
}

/// The ops that follow the one that gives `value`, in its own block.
fn ops_after(block: &Block, value: Value) -> Option<&[Op]> {
    match block.ops.iter().position(|op| op.results.contains(&value)) {
        Some(at) => Some(&block.ops[at + 1..]),
        None => block.ops.iter().find_map(|op| ops_after(op.region.as_ref()?, value)),
    }
}

struct Walk<'a> {
    function: &'a Function,
    matrix: Value,
    /// It has every value that has been passed, and none from before the closure.
    known: FxHashMap<Value, Known>,
    guards: Vec<Value>,
}

impl Walk<'_> {
    fn comes_to_error(&mut self, ops: &[Op]) -> bool {
        for op in ops {
            if let OpKind::Check(check) = &op.kind {
                return check.is_error;
            }
            let is_check = |op: &Op| matches!(op.kind, OpKind::Check(_));
            if op.region.as_ref().is_some_and(|region| region.any_op(is_check)) {
                return self.branch_comes_to_error(op);
            }
            let known = self.result_of(op);
            self.known.extend(op.results.iter().map(|&result| (result, known)));
        }
        false
    }

    fn branch_comes_to_error(&mut self, op: &Op) -> bool {
        let Some(branch) = op.as_loop().filter(|view| view.form.trips == Trips::If) else { return false };
        let condition = branch.range[0];
        match self.known.get(&condition) {
            Some(Known::SomeTrue) => {}
            Some(_) => return false,
            None => self.guards.push(condition),
        }
        self.known.extend(branch.states.iter().map(|&state| (state, Known::Nothing)));
        self.comes_to_error(&branch.body.ops)
    }

    fn of(&self, value: Value) -> Known {
        self.known.get(&value).copied().unwrap_or(Known::Nothing)
    }

    fn result_of(&self, op: &Op) -> Known {
        match (&op.kind, &op.operands[..]) {
            (OpKind::Transpose, &[operand]) => self.of(operand),
            (OpKind::MatMul, &[left, right]) if left == self.matrix && self.of(right) == Known::Result => {
                Known::Offers
            }
            (OpKind::MatMul, &[left, right])
                if self.of(left) == Known::SomeTrue && self.is_all_true(right) =>
            {
                Known::SomeTrue
            }
            (OpKind::Kernel(Kernel::Map(formula)), inputs) if self.flags_improvements(formula, inputs) => {
                Known::SomeTrue
            }
            (OpKind::Kernel(Kernel::MapTimes(formula)), [inputs @ .., column])
                if self.is_all_true(*column) && self.flags_improvements(formula, inputs) =>
            {
                Known::SomeTrue
            }
            _ => Known::Nothing,
        }
    }

    fn is_all_true(&self, value: Value) -> bool {
        let is_its_constant =
            |op: &Op| op.results == [value] && op.kind == OpKind::Constant(Word::from(true));
        self.function.types[value].ring == Semiring::Bool && self.function.body.any_op(is_its_constant)
    }

    /// Whether `formula` is `true` wherever the offer is better than the result, however it is spelled.
    fn flags_improvements(&self, formula: &Formula, inputs: &[Value]) -> bool {
        let position = |wanted: Known| inputs.iter().position(|&input| self.of(input) == wanted);
        let Some(result) = position(Known::Result) else { return false };
        let Some(offer) = position(Known::Offers) else { return false };
        let ring = self.function.types[self.matrix].ring;
        formula.ring() == Semiring::Bool
            && formula.always(|args, flags| {
                let improves = ring.add(args[result], args[offer]) != args[result];
                !improves || flags[0] != 0
            })
    }
}
