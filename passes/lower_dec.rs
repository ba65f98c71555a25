//! `core` to `dec`: reductions and broadcasts become products with ones, and a counter that is read
//! becomes state.

use crate::ir::{Axis, Builder, Function, Level, Loop, LoopView, OpKind, Trips, Type, Value};
use crate::scalar::{FormulaBuilder, Term};
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    function.level = Level::Dec;
    function.rewrite(|builder, op| {
        if let Some(view) = op.as_loop() {
            return Some(lower_loop(builder, view));
        }
        let ty = builder.ty(op.results[0]);
        Some(vec![match (&op.kind, op.operands.as_slice()) {
            (OpKind::Constant(value), _) => builder.constant(ty, *value),
            (OpKind::Size(dim), _) => {
                let ones = builder.ones(Type::column(*dim, Semiring::Int));
                builder.sum(ones)
            }
            (OpKind::Broadcast, &[scalar]) => builder.fill(scalar, ty),
            (OpKind::Reduce(Axis::Rows), &[a]) => builder.sum_rows(a),
            (OpKind::Reduce(Axis::Cols), &[a]) => builder.sum_cols(a),
            (OpKind::Reduce(Axis::All), &[a]) => builder.sum(a),
            (OpKind::Triu, &[a]) => {
                let transposed = builder.transpose(a);
                let lower = builder.op(OpKind::Tril, &[transposed]);
                builder.transpose(lower)
            }
            _ => return None,
        }])
    });
}

/// The length of the range, or a number below 1 if it is empty. Too long a range saturates.
pub(super) fn trip_count(formula: &mut FormulaBuilder, start: Term, end: Term) -> Term {
    let zero = formula.zero(Semiring::Int);
    let most = formula.constant(Semiring::Int, i64::MAX as u64);
    if start == zero {
        return end;
    }
    let length = formula.op(ScalarOp::Sub, &[end, start]);
    let has_wrapped = formula.op(ScalarOp::Lt, &[length, zero]);
    let saturated = formula.op(ScalarOp::Select, &[has_wrapped, most, length]);
    let is_ascending = formula.op(ScalarOp::Lt, &[start, end]);
    formula.masked(is_ascending, saturated)
}

fn lower_loop(builder: &mut Builder, view: LoopView) -> Vec<Value> {
    let (trips, range, start) = match (view.form.trips.dim(), view.range) {
        (Some(dim), _) => (Trips::Size(dim), vec![], builder.constant(Type::INT, 0)),
        (None, &[start, end]) if builder.constant_of(start) == Some(0) => (Trips::Count, vec![end], start),
        (None, range) => {
            let count = super::fusion::pointwise(builder, range, |formula, ends| {
                trip_count(formula, ends[0], ends[1])
            });
            (Trips::Count, vec![count], range[0])
        }
    };
    let form = Loop { trips, ..view.form };
    if view.index.is_some_and(|counter| builder.uses(counter) == 0) {
        let body =
            |builder: &mut Builder, states: &[Value]| builder.inline(view.body, &[&[start], states].concat());
        return builder.repeat(form, &range, None, view.inits, body);
    }
    let inits = [&[start], view.inits].concat();
    let mut results = builder.repeat(form, &range, None, &inits, |builder, states| {
        let mut yields = builder.inline(view.body, states);
        let next = builder.pointwise(&states[..1], |formula, counter| {
            let one = formula.constant(Semiring::Int, 1);
            formula.op(ScalarOp::Add, &[counter[0], one])
        });
        yields.insert(0, next);
        yields
    });
    results.split_off(1)
}
