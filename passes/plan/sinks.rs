//! Fuses a map into the product with a column, or the `pickAny`, that consumes it.

use cranelift_entity::EntityRef;

use super::shapes::{Mapped, is_matrix_product, is_private};
use crate::ir::{Builder, Dim, Function, Kernel, OpKind, Value};
use crate::passes::fusion::Fusion;
use crate::scalar::NodeKind;
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let ty = builder.ty(*op.results.first()?);
        let fused = match (&op.kind, op.operands.as_slice()) {
            (OpKind::MatMul, &[left, column]) if ty.cols == Dim::ONE => {
                let map = fusable(builder, left)?;
                let mut operands = map.oriented(builder);
                operands.push(column);
                builder.typed(Kernel::MapTimes(map.formula), &operands, ty)
            }
            (OpKind::PickAny, &[matrix]) if ty.is_matrix() => {
                let map = fusable(builder, matrix)?;
                // A merge of matrices that is no larger than they are is made faster by itself.
                let matrices =
                    map.operands.iter().filter(|&&operand| builder.ty(operand).is_matrix()).count();
                if matrices > 1 && map.product_operand(builder).is_none() && map.is_within_operands(builder) {
                    return None;
                }
                let operands = map.oriented(builder);
                builder.typed(Kernel::MapPickAny(map.formula), &operands, ty)
            }
            _ => return None,
        };
        Some(vec![fused])
    });
}

/// In `bool`, `pickAny(X (.+) Y)` is `pickAny(pickAny(X) (.+) Y)`. Where `X` comes from a product,
/// the inner pick can then be fused into its rows.
pub(super) fn pick_from_products_first(function: &mut Function) {
    function.rewrite(|builder, op| {
        let ty = builder.ty(*op.results.first()?);
        if op.kind != OpKind::PickAny || !ty.is_matrix() || ty.ring != Semiring::Bool {
            return None;
        }
        let map = fusable(builder, op.operands[0])?;
        map.product_operand(builder)?;
        let y_position = stored_term(builder, &map)?;
        let operands = map.oriented(builder);
        let y = operands[y_position];

        let mut fusion = Fusion::default();
        let absent = fusion.formula.zero(Semiring::Bool);
        // Where `Y` has an entry, `X` no longer matters, so it may be taken for absent within `X` too.
        fusion.bind(y, absent);
        let x = fusion.inline(builder, &map.formula, &operands);
        let x = fusion.emit(builder, x, ty);
        let picked = builder.op(OpKind::PickAny, &[x]);
        let sum = builder.scalar_op(ScalarOp::Add, &[picked, y]);
        Some(vec![builder.op(OpKind::PickAny, &[sum])])
    });
}

/// If the map is a sum, the position of an operand that is a term of it, and a matrix but no product.
fn stored_term(builder: &Builder, map: &Mapped) -> Option<usize> {
    let root = map.formula.root();
    if root.kind != NodeKind::Op(ScalarOp::Add) {
        return None;
    }
    let is_stored =
        |&operand: &Value| builder.ty(operand).is_matrix() && !is_matrix_product(builder, operand);
    root.operands.iter().map(|term| term.index()).find(|&at| map.operands.get(at).is_some_and(is_stored))
}

fn fusable(builder: &Builder, value: Value) -> Option<Mapped> {
    Mapped::behind(builder, value).filter(|map| is_private(builder, value) || map.is_unbounded(builder))
}
