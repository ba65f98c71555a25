//! Between the three forms of loop: Lemma 1 and Theorem 1.

use super::constructions::{constant, over_basis, repeat};
use crate::ir::{Builder, Dim, Function, Loop, LoopView, OpKind, Trips, Type, Value};
use crate::passes::dce;
use crate::semiring::{ScalarOp, Semiring};

/// The start of each state, which for-MATLANG's loop may leave as zero.
fn starts(builder: &mut Builder, view: LoopView) -> Vec<Value> {
    match (view.inits, view.states) {
        ([], &[state]) => vec![constant(builder, builder.ty(state), builder.ty(state).ring.zero())],
        (inits, _) => inits.to_vec(),
    }
}

pub(in crate::passes) fn for_to_sifor(function: &mut Function) {
    function.rewrite(|builder, op| {
        let view = op.as_loop()?;
        let Trips::SingleBasis(dim) = view.form.trips else { return None };
        let inits = starts(builder, view);
        let results = builder.types_of(&op.results);
        Some(builder.push(OpKind::For(Loop::plain(Trips::Basis(dim))), &inits, &results, op.region.clone()))
    });
}

pub(in crate::passes) fn sifor_to_dec(function: &mut Function) {
    if !function.body.any_op(|op| op.as_loop().is_some_and(|view| view.form.trips.is_canonical())) {
        return;
    }
    function.rewrite(|builder, op| {
        let view = op.as_loop().filter(|view| view.form.trips.is_canonical())?;
        let inits = starts(builder, view);
        let vector = builder.ty(view.index?);
        Some(over_basis(builder, vector, &inits, op.results.len(), |builder, args| {
            builder.inline(view.body, args)
        }))
    });
    dce::run(function);
}

pub(super) fn dec_to_sifor(function: &mut Function) {
    function.rewrite(|builder, op| {
        if op.kind == OpKind::PickAny {
            return Some(vec![pick_any(builder, op.operands[0])]);
        }
        let view = op.as_loop()?;
        let Trips::Size(dim) = view.form.trips else { return None };
        let vector = Type::column(dim, builder.ty(op.results[0]).ring);
        let body = |builder: &mut Builder, args: &[Value]| builder.inline(view.body, &args[1..]);
        Some(repeat(builder, Trips::Basis(dim), Some(vector), view.inits, op.results.len(), body))
    });
}

/// `for v, X. body(v, X)`, from zero.
fn from_zero(
    builder: &mut Builder,
    dim: Dim,
    state: Type,
    body: impl FnOnce(&mut Builder, Value, Value) -> Value,
) -> Value {
    let region = builder.block(&[Type::column(dim, state.ring), state], |builder, args| {
        vec![body(builder, args[0], args[1])]
    });
    builder.push(OpKind::For(Loop::plain(Trips::SingleBasis(dim))), &[], &[state], Some(region))[0]
}

/// For each row and each column in turn, takes the entry there if the row has none yet.
fn pick_any(builder: &mut Builder, matrix: Value) -> Value {
    let ty = builder.ty(matrix);
    let ones = builder.ones(Type::column(ty.cols, ty.ring));
    let ones_row = builder.transpose(ones);
    let broadcast = builder.matmul(ones, ones_row);
    from_zero(builder, ty.rows, ty, |builder, v, result| {
        let selector = builder.transpose(v);
        let row = builder.matmul(selector, matrix);
        let first = from_zero(builder, ty.cols, builder.ty(row), |builder, w, found| {
            let detected = builder.matmul(found, broadcast);
            let column = builder.op(OpKind::Diag, &[w]);
            let proposed = builder.matmul(row, column);
            builder.pointwise(&[found, detected, proposed], |formula, params| {
                let has_entry = formula.cast(Semiring::Bool, params[1]);
                formula.op(ScalarOp::Select, &[has_entry, params[0], params[2]])
            })
        });
        let placed = builder.matmul(v, first);
        builder.scalar_op(ScalarOp::Add, &[result, placed])
    })
}
