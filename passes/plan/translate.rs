//! Each `dec` op as a kernel op. Products that only scale become maps, and the rest take one of
//! three forms: matrix times matrix, matrix times column, or row times ones.

use super::shapes::summed_rows;
use crate::ir::{Builder, Dim, Function, Kernel, OpKind, Type, Value};
use crate::passes::fusion::Fusion;
use crate::scalar::{Formula, NodeKind};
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

/// Removes the maps that only pass their operand on.
pub(super) fn drop_copies(function: &mut Function) {
    function.rewrite(|builder, op| {
        let &[operand] = &op.operands[..] else { return None };
        let is_copy = op.kind.as_pointwise()?.root().kind == NodeKind::Param(0)
            && builder.ty(operand) == builder.ty(op.results[0]);
        is_copy.then(|| vec![operand])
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

/// The pointwise product, with each factor repeated to fill `shape`.
fn scale(builder: &mut Builder, a: Value, b: Value, shape: Type) -> Value {
    map(builder, &Formula::of_op(ScalarOp::Mul, &[shape.ring; 2]), &[a, b], shape)
}

/// The column that `value` is the diagonal matrix of.
fn diagonal(builder: &Builder, value: Value) -> Option<Value> {
    let [column] = builder.operands_of(&OpKind::Diag, builder.without_transposes(value))?;
    Some(column)
}

fn product(builder: &mut Builder, left: Value, right: Value, ty: Type) -> Value {
    if builder.ty(left).cols == Dim::ONE {
        return scale(builder, left, right, ty);
    }
    if let Some(column) = diagonal(builder, left) {
        return scale(builder, column, right, ty);
    }
    if let Some(column) = diagonal(builder, right) {
        let row = transpose(builder, column);
        return scale(builder, left, row, ty);
    }
    if ty.is_scalar() {
        return dot_product(builder, left, right);
    }
    if ty.rows == Dim::ONE {
        let matrix = transpose(builder, right);
        let column = transpose(builder, left);
        let product = product(builder, matrix, column, ty.transposed());
        return builder.transpose(product);
    }
    prefix_sum(builder, left, right).unwrap_or_else(|| builder.matmul(left, right))
}

fn dot_product(builder: &mut Builder, row: Value, column: Value) -> Value {
    let shape = builder.ty(row);
    // Where the order does not show, a total is taken along the rows, which is how matrices are stored.
    if shape.ring != Semiring::Real
        && builder.is_ones(column)
        && let Some(matrix) = summed_columns(builder, row)
    {
        let sums = builder.sum_rows(matrix);
        let sums = builder.transpose(sums);
        return builder.sum_rows(sums);
    }
    let other_row = transpose(builder, column);
    let terms = scale(builder, row, other_row, shape);
    if shape.ring == Semiring::Int && builder.is_ones(terms) {
        return builder.typed(OpKind::Size(shape.cols), &[], Type::INT);
    }
    builder.sum_rows(terms)
}

/// The matrix whose columns `row` sums, if nothing else needs those sums.
fn summed_columns(builder: &Builder, row: Value) -> Option<Value> {
    let [sums] = builder.operands_of(&OpKind::Transpose, row).filter(|_| builder.uses(row) <= 1)?;
    let [matrix] = builder.operands_of(&OpKind::Transpose, summed_rows(builder, sums)?)?;
    (builder.uses(sums) <= 1).then_some(matrix)
}

/// A constant triangle times a column. The sums start from the far end for an upper triangle.
fn prefix_sum(builder: &mut Builder, matrix: Value, column: Value) -> Option<Value> {
    let ty = builder.ty(column);
    if ty.cols != Dim::ONE || builder.ty(matrix).rows != ty.rows {
        return None;
    }
    let (triangle, reverse) = builder.untransposed(matrix);
    let [filled] = builder.operands_of(&OpKind::Tril, triangle)?;
    let factor = builder.constant(ty, builder.constant_of(filled)?);
    let terms = scale(builder, factor, column, ty);
    if ty.ring == Semiring::Int && builder.is_ones(terms) && !reverse {
        return Some(builder.typed(Kernel::Positions, &[], ty));
    }
    Some(builder.op(Kernel::PrefixSum { reverse }, &[terms]))
}
