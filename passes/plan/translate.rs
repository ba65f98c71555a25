//! Each `dec` op as a kernel op. Products that only scale become maps, and the rest take one of
//! three forms: matrix times matrix, matrix times column, or row times ones.

use crate::ir::{Builder, Dim, Function, OpKind, Type, Value};
use crate::passes::fusion::Fusion;
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let ty = builder.ty(*op.results.first()?);
        Some(vec![match (&op.kind, op.operands.as_slice()) {
            (OpKind::Ones, _) => builder.ones(ty),
            (OpKind::Apply(formula), operands) => map(builder, formula, operands, ty),
            (OpKind::Transpose, &[a]) => transpose(builder, a),
            (OpKind::MatMul, &[a, b]) => product(builder, a, b, ty),
            _ => return None,
        }])
    });
}

fn map(builder: &mut Builder, formula: &Formula, operands: &[Value], shape: Type) -> Value {
    let mut fusion = Fusion::default();
    let result = fusion.inline(builder, formula, operands);
    fusion.emit(builder, result, shape)
}

fn transpose(builder: &mut Builder, value: Value) -> Value {
    match builder.constant_of(value) {
        Some(word) => builder.constant(builder.ty(value).transposed(), word),
        None => builder.transpose(value),
    }
}

fn product(builder: &mut Builder, a: Value, b: Value, ty: Type) -> Value {
    let scale = |builder: &mut Builder, a: Value, b: Value, shape: Type| {
        map(builder, &Formula::of_op(ScalarOp::Mul, &[ty.ring; 2]), &[a, b], shape)
    };
    let diagonal =
        |builder: &Builder, value| builder.operands_of::<1>(&OpKind::Diag, builder.untransposed(value).0);
    let inner = builder.ty(a).cols;
    if inner == Dim::ONE {
        return scale(builder, a, b, ty);
    }
    if let Some([column]) = diagonal(builder, a) {
        return scale(builder, column, b, ty);
    }
    if let Some([column]) = diagonal(builder, b) {
        let row = transpose(builder, column);
        return scale(builder, a, row, ty);
    }
    if ty.is_scalar() {
        let row = transpose(builder, b);
        let terms = scale(builder, a, row, builder.ty(a));
        let is_size = ty.ring == Semiring::Int && builder.is_ones(terms);
        return if is_size { builder.typed(OpKind::Size(inner), &[], ty) } else { builder.sum_rows(terms) };
    }
    if ty.rows == Dim::ONE {
        let (matrix, column) = (transpose(builder, b), transpose(builder, a));
        let product = product(builder, matrix, column, ty.transposed());
        return builder.transpose(product);
    }
    prefix_sum(builder, a, b).unwrap_or_else(|| builder.matmul(a, b))
}

/// A triangle of ones times a column. The sums start from the far end for an upper triangle.
fn prefix_sum(builder: &mut Builder, matrix: Value, column: Value) -> Option<Value> {
    let ((triangle, reverse), ty) = (builder.untransposed(matrix), builder.ty(column));
    let [filled] = builder.operands_of(&OpKind::Tril, triangle)?;
    let factor =
        builder.constant_of(filled).filter(|_| ty.cols == Dim::ONE && builder.ty(matrix).rows == ty.rows)?;
    let factor = builder.constant(ty, factor);
    let terms = map(builder, &Formula::of_op(ScalarOp::Mul, &[ty.ring; 2]), &[factor, column], ty);
    Some(builder.op(OpKind::PrefixSum { reverse }, &[terms]))
}
