//! Fuses maps into the maps that use them, through transposes and broadcasts. A map whose support
//! is unbounded is always fused, so that it is evaluated only where its user asks.

use super::{Mapped, is_matrix_product, is_private};
use crate::ir::{Builder, Function, OpKind, Type, Value};
use crate::passes::fusion::{Fusion, MOST_FUSED};
use crate::scalar::Term;
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let (ty, mut fusion) = (builder.ty(*op.results.first()?), Fusion::default());
        let result = match &op.kind {
            OpKind::Map(formula) => {
                let mut room = (2 * MOST_FUSED).saturating_sub(formula.size());
                let mut term = |&operand: &Value| operand_term(builder, &mut fusion, operand, ty, &mut room);
                let args: Vec<Term> = op.operands.iter().map(&mut term).collect();
                fusion.formula.inline(formula, &args)
            }
            OpKind::Tril if ty.is_matrix() && may_be_dense(builder, op.operands[0]) => {
                let [row, col] = ty
                    .shape()
                    .map(|dim| builder.typed(OpKind::Positions, &[], Type::column(dim, Semiring::Int)));
                let col = builder.transpose(col);
                let positions = [col, row].map(|positions| fusion.term(builder, positions));
                let is_below = fusion.formula.op(ScalarOp::Lt, &positions);
                let value = operand_term(builder, &mut fusion, op.operands[0], ty, &mut { 2 * MOST_FUSED });
                fusion.formula.masked(is_below, value)
            }
            _ => return None,
        };
        Some(vec![fusion.emit(builder, result, ty)])
    });
}

/// Whether `tril` had better be a condition within a map than a kernel on a stored matrix.
fn may_be_dense(builder: &Builder, value: Value) -> bool {
    builder.constant_of(value).is_some()
        || Mapped::behind(builder, value).is_some_and(|map| !map.is_within_operands(builder))
        || (is_matrix_product(builder, value) && is_private(builder, value))
}

fn operand_term(
    builder: &mut Builder,
    fusion: &mut Fusion,
    operand: Value,
    shape: Type,
    room: &mut usize,
) -> Term {
    let fits = |map: &Mapped| map.formula.size() + map.operands.len() <= *room && !map.formula.has_loop();
    match Mapped::behind(builder, operand)
        .filter(|map| fits(map) && is_worth_fusing(builder, operand, map, shape))
    {
        Some(map) => {
            *room -= map.formula.size() + map.operands.len();
            map.inline(builder, fusion)
        }
        None => fusion.term(builder, operand),
    }
}

fn is_worth_fusing(builder: &Builder, operand: Value, map: &Mapped, shape: Type) -> bool {
    let varying = map.operands.iter().filter(|&&inner| !builder.ty(inner).is_scalar()).count();
    if builder.ty(operand).shape() != shape.shape() {
        // It would be evaluated for every repetition, unless it is a mere broadcast itself.
        return map.formula.size() == 0 || (varying == 0 && !builder.ty(operand).is_scalar());
    }
    // Repeating a cast or a negation is cheaper than storing it, and shows its user what it is.
    let is_slight =
        varying == 1 && map.formula.size() <= 2 && (builder.is_local(map.value) || shape.is_matrix());
    is_private(builder, operand)
        || (varying == 0 && !shape.is_scalar())
        || is_slight
        || map.is_unbounded(builder)
}
