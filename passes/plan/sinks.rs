//! Fuses a map into the product with a column, or the `pickAny`, that consumes it.

use super::{Mapped, is_private};
use crate::ir::{Builder, Dim, Function, OpKind, Value};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let ty = builder.ty(*op.results.first()?);
        let (kind, operands) = match (&op.kind, op.operands.as_slice()) {
            (OpKind::MatMul, &[left, column]) if ty.cols == Dim::ONE => {
                let map = fusable(builder, left)?;
                (OpKind::MapTimes(map.formula.clone()), [map.oriented(builder), vec![column]].concat())
            }
            (OpKind::PickAny, &[matrix]) if ty.is_matrix() => {
                let map = fusable(builder, matrix)?;
                (OpKind::MapPickAny(map.formula.clone()), map.oriented(builder))
            }
            _ => return None,
        };
        Some(vec![builder.typed(kind, &operands, ty)])
    });
}

fn fusable(builder: &Builder, value: Value) -> Option<Mapped> {
    Mapped::behind(builder, value).filter(|map| is_private(builder, value) || map.is_unbounded(builder))
}
