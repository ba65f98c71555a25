//! Support: where can a pointwise result differ from its background?
//!
//! `A (.*) (u * v.T)` is zero outside the entries of `A`. `A (.+) (u * v.T)` may be anything there.

use crate::ir::Type;
use crate::scalar::{Assumption, Formula, Outcome};

/// The result where all operands of the full shape are zero.
fn outside_operands(formula: &Formula, operands: &[Type], shape: Type) -> Outcome {
    let is_full = |ty: Type| ty.shape() == shape.shape();
    formula.probe(|at| {
        if is_full(operands[at]) { Assumption::Is(operands[at].ring.zero()) } else { Assumption::Any }
    })
}

/// Whether a broadcast vector shows through where no matrix has an entry. Such a result has about
/// as many entries as positions, and should be fused into its users, not stored.
pub(in crate::passes) fn is_unbounded(formula: &Formula, operands: &[Type], shape: Type) -> bool {
    let outcome = outside_operands(formula, operands, shape);
    shape.is_matrix() && operands.iter().enumerate().any(|(at, ty)| ty.is_vector() && outcome.reads(at))
}

/// Whether the result is zero where no operand of the full shape has an entry.
pub(in crate::passes) fn is_within_operands(formula: &Formula, operands: &[Type], shape: Type) -> bool {
    outside_operands(formula, operands, shape).constant() == Some(formula.ring().zero())
}
