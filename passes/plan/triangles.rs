//! Finds sums of `M (.*) A * B` over one set of vertices, whose terms may be the triangles of a graph.

use rustc_hash::FxHashSet;

use super::{Mapped, is_matrix_product, is_private, matrix_factors, summed_rows, with_fallback};
use crate::ir::{Builder, Function, Op, OpKind, Schedule, Value};
use crate::passes::analysis::support::is_within_operands;
use crate::passes::fusion::Fusion;
use crate::sparse::Part;

pub(super) fn run(function: &mut Function) {
    // Row sums that are only summed again are scheduled as a total, which allows more.
    let mut totalled: FxHashSet<Value> = FxHashSet::default();
    function.rewrite(|builder, op| {
        let row = summed_operand(builder, op)
            .filter(|&row| builder.ty(row).is_vector() && is_private(builder, row));
        totalled.extend(row.map(|row| builder.untransposed(row).0));
        None
    });
    function.rewrite(|builder, op| {
        let summed = summed_operand(builder, op).filter(|_| !totalled.contains(&op.results[0]))?;
        let is_total = builder.ty(summed).is_vector();
        let terms = match builder.untransposed(summed).0 {
            sums if is_total => summed_rows(builder, sums).filter(|_| totalled.contains(&sums))?,
            _ => summed,
        };
        let factors = factors(builder, terms)?;
        let factors = factors
            .map(|factor| if is_total { split(builder, factor, DEPTH) } else { (factor, Part::Whole) });
        let schedule = Schedule::Triangles(factors.map(|factor| factor.1));
        Some(with_fallback(builder, schedule, &factors.map(|factor| factor.0), op, |results| results))
    });
}

fn summed_operand(builder: &Builder, op: &Op) -> Option<Value> {
    let &[summed, ones] = op.operands.as_slice() else { return None };
    (op.kind == OpKind::MatMul && builder.is_ones(ones) && builder.ty(ones).is_vector()).then_some(summed)
}

/// `M`, `A` and `B`, if `terms` is `M (.*) A * B` and nothing else needs it.
fn factors(builder: &mut Builder, terms: Value) -> Option<[Value; 3]> {
    let ty = builder.ty(terms);
    let map = Mapped::behind(builder, terms)
        .filter(|_| is_private(builder, terms) && ty.is_matrix() && ty.rows == ty.cols)?;
    let at = map.operands.iter().position(|&operand| is_matrix_product(builder, operand))?;
    if !map.formula.is_multiple_of(at) || builder.uses(map.operands[at]) > 1 {
        return None;
    }
    let operands = map.oriented(builder);
    let [a, b] = matrix_factors(builder, operands[at]).filter(|&[a, _]| builder.ty(a) == ty)?;
    let mut fusion = Fusion::default();
    let one = fusion.formula.constant(ty.ring, ty.ring.one());
    fusion.bind(operands[at], one);
    let weight = fusion.inline(builder, &map.formula, &operands);
    let (formula, operands) = fusion.finish(weight);
    is_within_operands(&formula, &builder.types_of(&operands), ty)
        .then(|| [fusion.emit(builder, weight, ty), a, b])
}

/// How many casts and transposes to look through for a `tril`.
const DEPTH: usize = 8;

/// `value` as a part of a matrix.
fn split(builder: &mut Builder, value: Value, depth: usize) -> (Value, Part) {
    let Some(def) = builder.def(value).filter(|_| depth > 0).cloned() else { return (value, Part::Whole) };
    let matrices: Vec<usize> =
        (0..def.operands.len()).filter(|&at| !builder.ty(def.operands[at]).is_scalar()).collect();
    let at = match (&def.kind, &matrices[..]) {
        (OpKind::Tril, _) => return (def.operands[0], Part::Lower),
        (OpKind::Transpose, _) => 0,
        (OpKind::Map(formula), &[at])
            if formula.vanishes_with(at) && builder.ty(def.operands[at]).is_matrix() =>
        {
            at
        }
        _ => return (value, Part::Whole),
    };
    let (whole, part) = split(builder, def.operands[at], depth - 1);
    if part == Part::Whole {
        return (value, part);
    }
    let mut operands = def.operands;
    operands[at] = whole;
    let part = if def.kind == OpKind::Transpose { part.transposed() } else { part };
    (builder.typed(def.kind, &operands, builder.ty(value)), part)
}
