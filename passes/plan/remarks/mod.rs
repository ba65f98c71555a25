//! Remarks on a plan. What was done is read off the finished kernel IR, so it is what will run.

mod kernels;
mod quadratic;

use super::labels;
use super::shapes::is_ones_column;
use super::vertex_loop::VertexLoop;
use crate::diagnostic::Remarks;
use crate::ir::{Builder, Function, Op, OpKind};
use crate::mechanism::Mechanisms;

pub(super) fn describe(function: &Function, mechanisms: Mechanisms, remarks: &mut Remarks) {
    kernels::describe(function, mechanisms, remarks);
    quadratic::warn(function, mechanisms, remarks);
    // A loop may have joined the rows of an earlier one, and one that has a schedule needs none.
    remarks.drop_mended("rows", &["rows", "schedules"]);
}

/// Says why a loop that looks like a search, or like the spreading of labels, has no schedule.
pub(super) fn on_unscheduled(builder: &Builder, op: &Op, remarks: &mut Remarks) {
    let Some(view) = op.as_repetition() else { return };
    // Where messages add up, as in PageRank, no schedule is near.
    let is_idempotent_product = |op: &&Op| {
        op.kind == OpKind::MatMul
            && builder.ty(op.operands[0]).is_square()
            && builder.ty(op.results[0]).ring.is_idempotent()
            && !is_ones_column(builder, op.operands[1])
    };
    let mut products = view.body.ops.iter().filter(is_idempotent_product).map(|op| builder.ty(op.results[0]));
    let has_labels = view.nexts.iter().any(|&next| labels::are_labels(builder, next));
    if has_labels && products.clone().any(|ty| ty.is_matrix()) {
        if let Err(obstacle) = labels::read(builder, view) {
            obstacle.remark(op.span, "union-find", remarks);
        }
    } else if products.any(|ty| ty.is_vector())
        && let Err(obstacle) = VertexLoop::read(builder, view)
    {
        obstacle.remark(op.span, "a search or a closure", remarks);
    }
}
