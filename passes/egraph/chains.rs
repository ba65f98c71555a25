//! A head start for saturation. Associativity moves a vector one factor further in each round, so
//! through a long chain of matrices it is moved beforehand.

use crate::ir::{Builder, Function, OpKind, Value};
use crate::passes::dce;

/// Saturation finds the best order of a shorter chain by itself.
const LONG: usize = 8;

/// Returns how many chains were reordered.
pub(super) fn push_vectors_through(function: &mut Function) -> usize {
    let mut reordered = 0;
    function.rewrite(|builder, op| {
        let (OpKind::MatMul, &[left, right]) = (&op.kind, op.operands.as_slice()) else { return None };
        let is_column = builder.ty(left).is_matrix();
        let (chain, vector) = if is_column { (left, right) } else { (right, left) };
        if !builder.ty(vector).is_vector() {
            return None;
        }
        let factors = factors(builder, chain);
        if factors.len() < LONG {
            return None;
        }
        reordered += 1;
        let product = if is_column {
            factors.into_iter().rfold(vector, |column, factor| builder.matmul(factor, column))
        } else {
            factors.into_iter().fold(vector, |row, factor| builder.matmul(row, factor))
        };
        Some(vec![product])
    });
    dce::run(function);
    reordered
}

/// The factors of `chain` in order, through the products that nothing else needs.
fn factors(builder: &Builder, chain: Value) -> Vec<Value> {
    let mut pending = vec![chain];
    let mut factors = Vec::new();
    while let Some(value) = pending.pop() {
        let is_private = builder.ty(value).is_matrix() && builder.uses(value) == 1 && builder.is_local(value);
        match builder.operands_of(&OpKind::MatMul, value).filter(|_| is_private) {
            Some([left, right]) => pending.extend([right, left]),
            None => factors.push(value),
        }
    }
    factors
}
