//! Exit at a fixpoint. A round is a function of the state alone, so once it changes nothing, no
//! later round does. Loops that count are left alone, since their state never rests.

use super::context::Context;
use crate::ir::{Builder, Dim, Function, Loop, LoopView, OpKind, Type, Value};
use crate::scalar::{Formula, NodeKind};
use crate::semiring::{ScalarOp, Semiring, Word};

pub(super) fn run(function: &mut Function, context: &mut Context) {
    function.rewrite(|builder, op| {
        let view = op.as_repetition()?;
        if view.states.iter().zip(view.nexts).any(|(&state, &next)| is_counter(builder, state, next)) {
            // A loop over a size is mostly meant to run until it settles, and one over a range to count.
            if !view.form.until && view.form.trips.dim().is_some() {
                let message = "this loop cannot stop once it has settled, because it counts its rounds";
                let help = "say when it is done, as in `} until frontier.nvals == 0;`";
                context.remarks.missed(op.span, "fixpoint", message, Some(help));
            }
            return None;
        }
        context.remarks.done(op.span, "fixpoint", "this loop stops once a round changes nothing");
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

/// Whether `until` only spells out the fixpoint: no entry of the one state differs from before, or as
/// many are the same as it has.
fn exits_when_unchanged(builder: &Builder, view: LoopView) -> bool {
    let (&[state], &[next], Some(exit)) = (view.states, view.nexts, view.exit) else { return false };
    let Some((test, totals)) = builder.as_pointwise(exit) else { return false };
    let term_of = |total: Value| {
        let (term, operands) = builder.as_pointwise(summed(builder, total))?;
        (operands == [state, next] || operands == [next, state]).then_some(term)
    };
    let counts_differences = |term: &Formula| {
        term.always(|args, results| (results[0] != term.ring().zero()) == (args[0] != args[1]))
    };
    let counts_equals = |term: &Formula| {
        term.ring() == Semiring::Int
            && term.always(|args, results| results[0] == Word::from(args[0] == args[1]))
    };
    match *totals {
        [total] => test.is_test_for_zero() && term_of(total).is_some_and(counts_differences),
        [a, b] if test.is_op(ScalarOp::Eq) => [[a, b], [b, a]].into_iter().any(|[total, size]| {
            is_length_of(builder, size, builder.ty(state)) && term_of(total).is_some_and(counts_equals)
        }),
        _ => false,
    }
}

/// Whether `size` counts the positions of a vector of type `ty`.
fn is_length_of(builder: &Builder, size: Value, ty: Type) -> bool {
    builder.operands_of(&OpKind::MatMul, size).is_some_and(|[row, column]| {
        ty.is_vector()
            && builder.ty(column).rows == ty.length()
            && builder.is_ones(row)
            && builder.is_ones(column)
    })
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
