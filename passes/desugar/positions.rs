//! `positions` and `pointers` in Core, and the way back. The backends have a kernel for the second.

use crate::ir::{Axis, Builder, Dim, OpKind, Type, Value};
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring};

fn successor() -> Formula {
    Formula::build(&[Semiring::Int], |formula, params| {
        let one = formula.constant(Semiring::Int, 1);
        formula.op(ScalarOp::Add, &[params[0], one])
    })
}

/// One more than the number of positions before each.
pub(super) fn positions(builder: &mut Builder, size: Dim) -> Value {
    let ones = builder.constant(Type { rows: size, cols: size, ring: Semiring::Int }, 1);
    let earlier = builder.op(OpKind::Tril, &[ones]);
    let count = builder.op(OpKind::Reduce(Axis::Rows), &[earlier]);
    builder.apply(successor(), &[count], builder.ty(count))
}

fn is_positions(builder: &Builder, column: Value) -> Option<()> {
    let [count] = builder.operands_of(&OpKind::Apply(successor()), column)?;
    let [earlier] = builder.operands_of(&OpKind::Reduce(Axis::Rows), count)?;
    let [ones] = builder.operands_of(&OpKind::Tril, earlier)?;
    (builder.is_ones(ones) && builder.ty(ones).is_square()).then_some(())
}

/// Where each row's target equals the column's position.
pub(super) fn pointers(builder: &mut Builder, targets: Value, ty: Type) -> Value {
    let column = positions(builder, ty.cols);
    let row = builder.transpose(column);
    let sides = [builder.broadcast(targets, ty), builder.broadcast(row, ty)];
    builder.scalar_op(ScalarOp::Eq, &sides)
}

/// The targets, if the equality of `left` and `right` is what [`pointers`] makes of a matrix.
pub(in crate::passes) fn pointed_at(builder: &Builder, left: Value, right: Value) -> Option<Value> {
    let [targets] = builder.operands_of(&OpKind::Broadcast, left)?;
    let [row] = builder.operands_of(&OpKind::Broadcast, right)?;
    let [column] = builder.operands_of(&OpKind::Transpose, row)?;
    is_positions(builder, column)?;
    let ty = builder.ty(left);
    (ty.is_matrix() && builder.ty(targets) == Type::column(ty.rows, Semiring::Int)).then_some(targets)
}
