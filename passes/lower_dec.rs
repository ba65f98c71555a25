//! `core` to `dec`: reductions and broadcasts become products with ones, and a counter that is read
//! becomes state. Branches and pointers, which Core spells out, become ops again.

use super::{dce, desugar};
use crate::ir::{Axis, Builder, Function, Level, Loop, LoopView, OpKind, Trips, Type, Value};
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    function.level = Level::Dec;
    find_pointers(function);
    function.rewrite(|builder, op| {
        if let Some(view) = op.as_loop() {
            return (view.form.trips != Trips::If).then(|| lower_loop(builder, view));
        }
        let ty = builder.ty(op.results[0]);
        Some(vec![match (&op.kind, op.operands.as_slice()) {
            (OpKind::Constant(value), _) => builder.constant(ty, *value),
            (OpKind::Size(dim), _) => {
                let ones = builder.ones(Type::column(*dim, Semiring::Int));
                builder.sum(ones)
            }
            (OpKind::Broadcast, &[repeated]) => builder.fill(repeated, ty),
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

fn find_pointers(function: &mut Function) {
    let mut has_found = false;
    function.rewrite(|builder, op| {
        if !op.kind.as_pointwise()?.is_op(ScalarOp::Eq) {
            return None;
        }
        let targets = desugar::pointed_at(builder, op.operands[0], op.operands[1])?;
        has_found = true;
        Some(vec![builder.typed(OpKind::Pointers, &[targets], builder.ty(op.results[0]))])
    });
    // What spelled them out is as large as a full matrix.
    if has_found {
        dce::run(function);
    }
}

/// The condition of a loop that runs once if that holds, and else not at all.
fn condition_of(builder: &Builder, view: LoopView) -> Option<Value> {
    let &[start, end] = view.range else { return None };
    let (formula, &[condition]) = builder.as_pointwise(end)? else { return None };
    let is_branch = builder.constant_of(start) == Some(0)
        && builder.ty(condition) == Type::BOOL
        && formula.is_op(ScalarOp::Cast(Semiring::Int))
        && !view.form.until;
    is_branch.then_some(condition)
}

fn lower_loop(builder: &mut Builder, view: LoopView) -> Vec<Value> {
    let (trips, range, start) = match (view.form.trips.dim(), view.range) {
        (Some(dim), _) => (Trips::Size(dim), vec![], builder.constant(Type::INT, 0)),
        (None, &[start, _]) if let Some(condition) = condition_of(builder, view) => {
            (Trips::If, vec![condition], start)
        }
        (None, &[start, end]) if builder.constant_of(start) == Some(0) => (Trips::Count, vec![end], start),
        (None, range) => {
            let count = super::fusion::pointwise(builder, range, |formula, ends| {
                desugar::trip_count(formula, ends[0], ends[1])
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
