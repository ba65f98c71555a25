//! Fuses maps into the maps that use them, through transposes and broadcasts. A map whose support
//! is unbounded is always fused, so that it is evaluated only where its user asks.

use super::shapes::{Mapped, is_matrix_product, is_private};
use crate::ir::{Builder, Function, Kernel, OpKind, Type, Value};
use crate::passes::fusion::{Fusion, MOST_FUSED};
use crate::scalar::{Formula, Term};
use crate::semiring::{ScalarOp, Semiring};

/// The most scalar ops in a map: enough to join two of the longest chains that earlier passes fuse.
const MOST_OPS: usize = 2 * MOST_FUSED;

/// The ops of a cast or a negation, which is cheaper to repeat than to store.
const SLIGHT_OPS: usize = 2;

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let shape = builder.ty(*op.results.first()?);
        let mut map = GrowingMap { fusion: Fusion::default(), shape, room: MOST_OPS };
        let result = match &op.kind {
            OpKind::Kernel(Kernel::Map(formula)) => map.formula(builder, formula, &op.operands),
            OpKind::Tril if shape.is_matrix() && may_be_dense(builder, op.operands[0]) => {
                map.tril(builder, op.operands[0])
            }
            _ => return None,
        };
        Some(vec![map.fusion.emit(builder, result, shape)])
    });
}

/// Whether `tril` had better be a condition within a map than a kernel on a stored matrix.
fn may_be_dense(builder: &Builder, value: Value) -> bool {
    builder.constant_of(value).is_some()
        || Mapped::behind(builder, value).is_some_and(|map| !map.is_within_operands(builder))
        || (is_matrix_product(builder, value) && is_private(builder, value))
}

struct GrowingMap {
    fusion: Fusion,
    shape: Type,
    /// The ops and operands that it may still take in.
    room: usize,
}

impl GrowingMap {
    fn formula(&mut self, builder: &mut Builder, formula: &Formula, operands: &[Value]) -> Term {
        self.room = self.room.saturating_sub(formula.size());
        let args: Vec<Term> = operands.iter().map(|&operand| self.operand(builder, operand)).collect();
        self.fusion.formula.inline(formula, &args)
    }

    /// `matrix` where the column's position is less than the row's.
    fn tril(&mut self, builder: &mut Builder, matrix: Value) -> Term {
        let [rows, cols] = self
            .shape
            .shape()
            .map(|dim| builder.typed(Kernel::Positions, &[], Type::column(dim, Semiring::Int)));
        let cols = builder.transpose(cols);
        let col = self.fusion.term(builder, cols);
        let row = self.fusion.term(builder, rows);
        let is_below = self.fusion.formula.op(ScalarOp::Lt, &[col, row]);
        let value = self.operand(builder, matrix);
        self.fusion.formula.masked(is_below, value)
    }

    /// The term of an operand: its own formula if it is a map worth fusing, and else a parameter.
    fn operand(&mut self, builder: &mut Builder, operand: Value) -> Term {
        if let Some(map) = Mapped::behind(builder, operand) {
            let size = map.formula.size() + map.operands.len();
            if size <= self.room
                && !map.formula.has_loop()
                && is_worth_fusing(builder, operand, &map, self.shape)
            {
                self.room -= size;
                return map.inline(builder, &mut self.fusion);
            }
        }
        self.fusion.term(builder, operand)
    }
}

fn is_worth_fusing(builder: &Builder, operand: Value, map: &Mapped, shape: Type) -> bool {
    let varying = map.operands.iter().filter(|&&inner| !builder.ty(inner).is_scalar()).count();
    if builder.ty(operand).shape() != shape.shape() {
        // It would be evaluated for every repetition, unless it is a mere broadcast itself.
        return map.formula.size() == 0 || (varying == 0 && !builder.ty(operand).is_scalar());
    }
    let is_broadcast = varying == 0 && !shape.is_scalar();
    // Repeating a slight map also shows its user what it is.
    let is_slight = varying == 1
        && map.formula.size() <= SLIGHT_OPS
        && (builder.is_local(map.value) || shape.is_matrix());
    is_private(builder, operand) || is_broadcast || is_slight || map.is_unbounded(builder)
}
