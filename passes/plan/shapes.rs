//! The shapes of kernel IR that several steps of `plan` look for.

use rustc_hash::FxHashSet;

use crate::ir::{Builder, Op, OpKind, Value};
use crate::passes::analysis::support;
use crate::passes::fusion::Fusion;
use crate::scalar::{Formula, Term};

/// A pointwise op that lies behind any transposes of a value.
pub(super) struct Mapped {
    pub value: Value,
    pub formula: Formula,
    pub operands: Vec<Value>,
    pub transposed: bool,
}

impl Mapped {
    pub fn behind(builder: &Builder, value: Value) -> Option<Mapped> {
        let (value, transposed) = builder.untransposed(value);
        let (formula, operands) = builder.as_pointwise(value)?;
        Some(Mapped { value, formula: formula.clone(), operands: operands.to_vec(), transposed })
    }

    /// The operands, with the transposes moved onto them.
    pub fn oriented(&self, builder: &mut Builder) -> Vec<Value> {
        self.operands.iter().map(|&operand| builder.transpose_if(self.transposed, operand)).collect()
    }

    pub fn inline(&self, builder: &mut Builder, fusion: &mut Fusion) -> Term {
        let operands = self.oriented(builder);
        fusion.inline(builder, &self.formula, &operands)
    }

    /// The position of the first operand that is a product of matrices.
    pub fn product_operand(&self, builder: &Builder) -> Option<usize> {
        self.operands.iter().position(|&operand| is_matrix_product(builder, operand))
    }

    pub fn is_within_operands(&self, builder: &Builder) -> bool {
        support::is_within_operands(&self.formula, &builder.types_of(&self.operands), builder.ty(self.value))
    }

    pub fn is_unbounded(&self, builder: &Builder) -> bool {
        support::is_unbounded(&self.formula, &builder.types_of(&self.operands), builder.ty(self.value))
    }
}

/// Whether the op being rewritten is the only user of what `value` is, or is the transpose of, and
/// lies in the same block. That can then be computed as part of the op at no extra cost.
pub(super) fn is_private(builder: &Builder, value: Value) -> bool {
    let inner = builder.without_transposes(value);
    builder.uses(value) <= 1 && builder.uses(inner) <= 1 && builder.is_local(inner)
}

/// The factors of the product of two matrices that `value` is, with any transpose moved onto them.
pub(super) fn matrix_factors(builder: &mut Builder, value: Value) -> Option<[Value; 2]> {
    let (product, transposed) = builder.untransposed(value);
    let [left, right] = builder.operands_of(&OpKind::MatMul, product)?;
    if !builder.ty(product).is_matrix() {
        return None;
    }
    Some(if transposed { [builder.transpose(right), builder.transpose(left)] } else { [left, right] })
}

pub(super) fn is_matrix_product(builder: &Builder, value: Value) -> bool {
    builder.ty(value).is_matrix() && builder.is_made_by(&OpKind::MatMul, builder.without_transposes(value))
}

/// Whether a product with `value` on its right sums rows.
pub(super) fn is_ones_column(builder: &Builder, value: Value) -> bool {
    builder.is_ones(value) && builder.ty(value).is_vector()
}

/// The value whose rows `value` sums.
pub(super) fn summed_rows(builder: &Builder, value: Value) -> Option<Value> {
    let [rows, ones] = builder.operands_of(&OpKind::MatMul, value)?;
    is_ones_column(builder, ones).then_some(rows)
}

/// Whether the result of `op` has entries only for those of an operand that is among `values`.
pub(super) fn stays_within(op: &Op, values: &FxHashSet<Value>) -> bool {
    let keeps_zeros_of = |at: usize| match op.kind.as_pointwise() {
        Some(formula) => formula.vanishes_with(at),
        None => matches!(op.kind, OpKind::Diag | OpKind::Transpose),
    };
    (0..op.operands.len()).any(|at| values.contains(&op.operands[at]) && keeps_zeros_of(at))
}
