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

pub(super) fn is_identity_matrix(builder: &Builder, value: Value) -> bool {
    builder.operands_of(&OpKind::Diag, value).is_some_and(|[diagonal]| builder.is_ones(diagonal))
}

fn simplify(builder: &mut Builder, kind: &OpKind, operands: &[Value], ty: Type) -> Option<Value> {
    let is_zero = |value: &Value| builder.constant_of(*value) == Some(ty.ring.zero());
    let is_made_by = |kind: &OpKind, value| builder.def(value).is_some_and(|def| def.kind == *kind);
    let is_identity = |value| {
        is_identity_matrix(builder, value) || (builder.ty(value).is_scalar() && builder.is_ones(value))
    };
    Some(match (kind, operands) {
        (OpKind::Apply(formula), [_, ..])
            if operands.iter().any(|&value| builder.constant_of(value).is_some()) =>
        {
            fusion::pointwise(builder, operands, |fused, args| fused.inline(formula, args))
        }
        (OpKind::Apply(_), _) => return None,
        _ if operands.iter().any(is_zero) => builder.constant(ty, ty.ring.zero()),
        (OpKind::Transpose, &[a]) if is_made_by(&OpKind::Diag, a) => a,
        (OpKind::Transpose, &[a]) if ty.is_scalar() || is_made_by(kind, a) => builder.transpose(a),
        (OpKind::Diag, &[a]) if ty.is_scalar() => a,
        (OpKind::PickAny, &[a])
            if ty.cols == Dim::ONE || is_made_by(kind, a) || is_made_by(&OpKind::Diag, a) =>
        {
            a
        }
        (OpKind::Tril, &[a]) if is_made_by(kind, a) => a,
        (OpKind::Tril, &[a]) if ty.rows == Dim::ONE || is_made_by(&OpKind::Diag, a) => {
            builder.constant(ty, ty.ring.zero())
        }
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
    let among_all = |values: &[Value]| {
        let mut all = view.inits.to_vec();
        changing.iter().zip(values).for_each(|(&at, &value)| all[at] = value);
        all
    };
    let inits: Vec<Value> = changing.iter().map(|&at| view.inits[at]).collect();
    let results = builder.repeat(view.form, view.range, None, &inits, |builder, states| {
        let yields = builder.inline(view.body, &among_all(states));
        changing.iter().copied().chain(view.states.len()..yields.len()).map(|at| yields[at]).collect()
    });
    Some(among_all(&results))
}
