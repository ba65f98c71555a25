//! Local identities that are exact and never cost anything, and the fusion of pointwise chains.

use super::{dce, fusion};
use crate::ir::{Builder, Dim, Function, LoopView, OpKind, Type, Value};
use crate::semiring::ScalarOp;

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| match op.as_loop() {
        Some(view) => simplify_loop(builder, view),
        None => Some(vec![simplify(builder, &op.kind, &op.operands, builder.ty(op.results[0]))?]),
    });
    dce::run(function);
    fusion::fuse_chains(function);
    dce::run(function);
}

fn simplify(builder: &mut Builder, kind: &OpKind, operands: &[Value], ty: Type) -> Option<Value> {
    let zero = ty.ring.zero();
    if kind.keeps_zero() && operands.iter().any(|&value| builder.constant_of(value) == Some(zero)) {
        return Some(builder.constant(ty, zero));
    }
    let is_diagonal = |value| builder.is_made_by(&OpKind::Diag, value);
    let is_repeated = |value| builder.is_made_by(kind, value);
    let is_identity = |value| {
        builder.is_identity_matrix(value) || (builder.ty(value).is_scalar() && builder.is_ones(value))
    };
    Some(match (kind, operands) {
        (OpKind::Apply(formula), _) if operands.iter().any(|&value| builder.constant_of(value).is_some()) => {
            fusion::pointwise(builder, operands, |fused, args| fused.inline(formula, args))
        }
        (OpKind::Transpose, &[a]) if is_diagonal(a) => a,
        (OpKind::Transpose, &[a]) if ty.is_scalar() || is_repeated(a) => builder.transpose(a),
        (OpKind::Diag, &[a]) if ty.is_scalar() => a,
        (OpKind::PickAny, &[a]) if ty.cols == Dim::ONE || is_repeated(a) || is_diagonal(a) => a,
        (OpKind::Tril, &[a]) if is_repeated(a) => a,
        (OpKind::Tril, &[a]) if ty.rows == Dim::ONE || is_diagonal(a) => builder.constant(ty, zero),
        (OpKind::MatMul, &[a, b]) if is_identity(a) => b,
        (OpKind::MatMul, &[a, b]) if is_identity(b) => a,
        (OpKind::MatMul, &[a, b]) if builder.ty(a).is_scalar() && builder.ty(b).is_scalar() => {
            builder.scalar_op(ScalarOp::Mul, operands)
        }
        _ => return None,
    })
}

/// Removes a loop that never runs, and the states that a loop never changes.
fn simplify_loop(builder: &mut Builder, view: LoopView) -> Option<Vec<Value>> {
    if view.form.trips.has_index() {
        return None;
    }
    if view.constant_trips(builder) == Some(0) {
        return Some(view.inits.to_vec());
    }
    let changes = |at: &usize| view.nexts[*at] != view.states[*at] && view.nexts[*at] != view.inits[*at];
    let changing: Vec<usize> = (0..view.states.len()).filter(changes).collect();
    if changing.len() == view.states.len() {
        return None;
    }
    // All states, given the values of those that change.
    let among_all = |values: &[Value]| {
        let mut all = view.inits.to_vec();
        for (&at, &value) in changing.iter().zip(values) {
            all[at] = value;
        }
        all
    };
    let inits: Vec<Value> = changing.iter().map(|&at| view.inits[at]).collect();
    let results = builder.repeat(view.form, view.range, None, &inits, |builder, states| {
        let mut nexts = builder.inline(view.body, &among_all(states));
        let exit = nexts.split_off(view.states.len());
        changing.iter().map(|&at| nexts[at]).chain(exit).collect()
    });
    Some(among_all(&results))
}
