//! For each op, what one part of its result needs of its operands.

use super::facts::Facts;
use crate::ir::{Dim, Kernel, Op, OpKind, Parts, Type, Value};

/// Whether a value is divided into its rows, or into its columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Axis {
    Rows,
    Cols,
}

impl Axis {
    pub fn flipped(self) -> Axis {
        if self == Axis::Rows { Axis::Cols } else { Axis::Rows }
    }

    /// The size that is divided.
    pub fn of(self, ty: Type) -> Dim {
        if self == Axis::Rows { ty.rows } else { ty.cols }
    }

    /// The type of a part, if that has the size `extent`.
    pub fn part_of(self, ty: Type, extent: Dim) -> Type {
        if self == Axis::Rows { Type { rows: extent, ..ty } } else { Type { cols: extent, ..ty } }
    }
}

/// For each operand, the axis along which the same part is needed, or `None` for all of it.
pub(super) type Needs = Vec<Option<Axis>>;

/// What the operands of a pointwise function must give. A vector that is repeated along `axis` is needed whole.
fn pointwise(facts: &Facts, operands: &[Value], axis: Axis) -> Needs {
    operands.iter().map(|&operand| (axis.of(facts.ty(operand)) != Dim::ONE).then_some(axis)).collect()
}

/// The needs of a part of the result along `axis`, if the op keeps such parts apart.
pub(super) fn of_part(facts: &Facts, op: &Op, axis: Axis, parts: Parts) -> Option<Needs> {
    let is_of_rows = axis == Axis::Rows;
    let factors = if is_of_rows { vec![Some(axis), None] } else { vec![None, Some(axis)] };
    // Some ops are legal only on matrices, or mean something else on a single row.
    let stays_matrix = parts == Parts::EachBlock;
    match &op.kind {
        OpKind::Transpose => Some(vec![Some(axis.flipped())]),
        OpKind::MatMul => Some(factors),
        OpKind::PickAny => is_of_rows.then(|| vec![Some(axis)]),
        OpKind::Pointers => (is_of_rows && stays_matrix).then(|| vec![Some(axis)]),
        OpKind::Tril => (stays_matrix && facts.ty(op.results[0]).is_matrix()).then(|| vec![Some(axis)]),
        OpKind::Kernel(kernel) => match kernel {
            Kernel::Map(_) => Some(pointwise(facts, &op.operands, axis)),
            Kernel::MapPickAny(_) => is_of_rows.then(|| pointwise(facts, &op.operands, axis)),
            Kernel::MapTimes(_) => {
                let (_, inputs) = op.operands.split_last()?;
                is_of_rows.then(|| [pointwise(facts, inputs, axis), vec![None]].concat())
            }
            Kernel::MaskedMatmul { .. } => Some([factors, vec![Some(axis)]].concat()),
            Kernel::RowProduct(_) => {
                is_of_rows.then(|| [factors, pointwise(facts, &op.operands[2..], axis)].concat())
            }
            Kernel::Positions | Kernel::PrefixSum { .. } | Kernel::ImprovingCycle => None,
        },
        _ => None,
    }
}

/// The needs of one term, if the op sums over the parts and gives a scalar or a vector.
pub(super) fn of_term(facts: &Facts, op: &Op) -> Option<Needs> {
    if facts.ty(*op.results.first()?).is_matrix() {
        return None;
    }
    match &op.kind {
        OpKind::MatMul => Some(vec![Some(Axis::Cols), Some(Axis::Rows)]),
        OpKind::Kernel(Kernel::MapTimes(_)) => {
            let (_, inputs) = op.operands.split_last()?;
            Some([pointwise(facts, inputs, Axis::Cols), vec![Some(Axis::Rows)]].concat())
        }
        _ => None,
    }
}
