//! Exit at a fixpoint. A round is a function of the state alone, so once it changes nothing, no
//! later round does. Loops that count are left alone, since their state never rests.

use crate::ir::{Builder, Dim, Function, Loop, LoopView, OpKind, Type, Value};
use crate::scalar::{Formula, NodeKind};
use crate::semiring::ScalarOp;

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let view = op.as_repetition()?;
        if view.states.iter().zip(view.nexts).any(|(&state, &next)| is_counter(builder, state, next)) {
            return None;
        }
        let until = view.form.until && !exits_when_unchanged(builder, view);
        let mut marked = op.clone();
        marked.kind = OpKind::For(Loop { until, fixpoint: true, ..view.form });
        marked.region.as_mut()?.yields.truncate(view.states.len() + usize::from(until));
        builder.keep(marked);
        Some(op.results.clone())
    });
}

fn is_counter(builder: &Builder, state: Value, next: Value) -> bool {
    let steps = |formula: &Formula| {
        let is_step = |term| matches!(formula.node(term).kind, NodeKind::Constant(step) if step != 0);
        // The two ops are the constant and the addition.
        formula.size() == 2
            && formula.root().kind == NodeKind::Op(ScalarOp::Add)
            && is_step(formula.root().operands[1])
    };
    builder.ty(state) == Type::INT
        && builder.as_pointwise(next).is_some_and(|(formula, operands)| operands == [state] && steps(formula))
}

/// Whether `until` only spells out the fixpoint: no entry of the one state differs from before.
fn exits_when_unchanged(builder: &Builder, view: LoopView) -> bool {
    let (&[state], &[next], Some(exit)) = (view.states, view.nexts, view.exit) else { return false };
    let Some((test, &[total])) = builder.as_pointwise(exit) else { return false };
    let Some((term, operands)) = builder.as_pointwise(summed(builder, total)) else { return false };
    test.is_test_for_zero()
        && (operands == [state, next] || operands == [next, state])
        && term.always(|args, results| (results[0] != term.ring().zero()) == (args[0] != args[1]))
}

/// The value whose entries `total` is the sum of.
fn summed(builder: &Builder, total: Value) -> Value {
    let mut value = builder.untransposed(total).0;
    while let Some([a, b]) = builder.operands_of(&OpKind::MatMul, value) {
        let sums_columns = builder.is_ones(a) && builder.ty(a).rows == Dim::ONE;
        let sums_rows = builder.is_ones(b) && builder.ty(b).cols == Dim::ONE;
        if !sums_columns && !sums_rows {
            break;
        }
        value = builder.untransposed(if sums_columns { b } else { a }).0;
    }
    value
}
