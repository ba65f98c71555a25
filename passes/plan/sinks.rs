//! Fuses a map into the product with a column, or the `pickAny`, that consumes it.

use cranelift_entity::EntityRef;

use super::{Mapped, is_matrix_product, is_private};
use crate::ir::{Builder, Dim, Function, OpKind, Value};
use crate::passes::fusion::Fusion;
use crate::scalar::NodeKind;
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let ty = builder.ty(*op.results.first()?);
        let (kind, operands) = match (&op.kind, op.operands.as_slice()) {
            (OpKind::MatMul, &[left, column]) if ty.cols == Dim::ONE => {
                let map = fusable(builder, left)?;
                (OpKind::MapTimes(map.formula.clone()), [map.oriented(builder), vec![column]].concat())
            }
            (OpKind::PickAny, &[matrix]) if ty.is_matrix() => {
                // A map that is no larger than its stored operands is made faster by itself.
                let has_product =
                    |map: &Mapped| map.operands.iter().any(|&operand| is_matrix_product(builder, operand));
                let map = fusable(builder, matrix)
                    .filter(|map| has_product(map) || !map.is_within_operands(builder))?;
                (OpKind::MapPickAny(map.formula.clone()), map.oriented(builder))
            }
            _ => return None,
        };
        Some(vec![builder.typed(kind, &operands, ty)])
    });
}

/// In `bool`, `pickAny(X (.+) Y)` is `pickAny(pickAny(X) (.+) Y)`. Where `X` comes from a product,
/// the inner pick can then be fused into its rows.
pub(super) fn pick_from_products_first(function: &mut Function) {
    function.rewrite(|builder, op| {
        let ty = builder.ty(*op.results.first()?);
        let is_pick = op.kind == OpKind::PickAny && ty.is_matrix() && ty.ring == Semiring::Bool;
        let map = is_pick.then(|| fusable(builder, op.operands[0]))??;
        let root = Some(map.formula.root()).filter(|root| root.kind == NodeKind::Op(ScalarOp::Add))?;
        let is_stored = |at: &usize| {
            map.operands
                .get(*at)
                .is_some_and(|&y| builder.ty(y).is_matrix() && !is_matrix_product(builder, y))
        };
        let other = root.operands.iter().map(|term| term.index()).find(is_stored)?;
        map.operands.iter().find(|&&operand| is_matrix_product(builder, operand))?;

        let (operands, mut fusion) = (map.oriented(builder), Fusion::default());
        let absent = fusion.formula.zero(Semiring::Bool);
        // Where `Y` has an entry, `X` no longer matters, so it may be taken for absent within `X` too.
        fusion.bind(operands[other], absent);
        let rest = fusion.inline(builder, &map.formula, &operands);
        let rest = fusion.emit(builder, rest, ty);
        let picked = builder.op(OpKind::PickAny, &[rest]);
        let sum = builder.scalar_op(ScalarOp::Add, &[picked, operands[other]]);
        Some(vec![builder.op(OpKind::PickAny, &[sum])])
    });
}

fn fusable(builder: &Builder, value: Value) -> Option<Mapped> {
    Mapped::behind(builder, value).filter(|map| is_private(builder, value) || map.is_unbounded(builder))
}
