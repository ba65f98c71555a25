//! Finds sums of `M (.*) A * B` over one set of vertices, whose terms may be the triangles of a graph.

use rustc_hash::FxHashSet;

use super::fallback::with_fallback;
use super::shapes::{Mapped, is_ones_column, is_private, matrix_factors, summed_rows};
use crate::diagnostic::Remarks;
use crate::fused::{Factors, Part};
use crate::ir::{Builder, Function, Kernel, Op, OpKind, Schedule, Value};
use crate::passes::analysis::support::is_within_operands;
use crate::passes::fusion::Fusion;

/// How many casts and transposes to look through for a `tril`.
const DEPTH: usize = 8;

pub(super) fn run(function: &mut Function, remarks: &mut Remarks) {
    let totalled = totalled_row_sums(function);
    function.rewrite(|builder, op| {
        let summed = summed_operand(builder, op)?;
        if totalled.contains(&op.results[0]) {
            return None;
        }
        let pieces = if builder.ty(summed).is_vector() {
            let sums = builder.without_transposes(summed);
            let terms = summed_rows(builder, sums).filter(|_| totalled.contains(&sums))?;
            factors(builder, terms, remarks)?.map(|factor| as_part(builder, factor, DEPTH))
        } else {
            factors(builder, summed, remarks)?.map(Piece::whole)
        };
        let schedule = Schedule::Triangles(pieces.map(|piece| piece.part));
        Some(with_fallback(builder, schedule, &pieces.map(|piece| piece.of).join(), op, |_, results| results))
    });
}

/// The row sums that are only summed again. They are scheduled as a total, which allows more.
fn totalled_row_sums(function: &mut Function) -> FxHashSet<Value> {
    let mut totalled = FxHashSet::default();
    function.rewrite(|builder, op| {
        let row = summed_operand(builder, op)?;
        if builder.ty(row).is_vector() && is_private(builder, row) {
            totalled.insert(builder.without_transposes(row));
        }
        None
    });
    totalled
}

fn summed_operand(builder: &Builder, op: &Op) -> Option<Value> {
    let &[summed, ones] = op.operands.as_slice() else { return None };
    (op.kind == OpKind::MatMul && is_ones_column(builder, ones)).then_some(summed)
}

/// `M`, `A` and `B`, if `terms` is `M (.*) A * B` and nothing else needs it.
fn factors(builder: &mut Builder, terms: Value, remarks: &mut Remarks) -> Option<Factors<Value>> {
    let ty = builder.ty(terms);
    if !ty.is_square() {
        return None;
    }
    let map = Mapped::behind(builder, terms)?;
    let at = map.product_operand(builder)?;
    if !map.formula.is_multiple_of(at) {
        return None;
    }
    if !is_private(builder, terms) || builder.uses(map.operands[at]) > 1 {
        if is_on_one_graph(builder, &map, at) {
            let message =
                "this sum does not run as a count of triangles, because its terms are read elsewhere too";
            remarks.missed(builder.span, "schedules", message, None);
        }
        return None;
    }
    let operands = map.oriented(builder);
    let [left, right] = matrix_factors(builder, operands[at])?;
    if builder.ty(left) != ty {
        return None;
    }
    // The mask is what the map gives where the product is one.
    let mut fusion = Fusion::default();
    let one = fusion.formula.constant(ty.ring, ty.ring.one());
    fusion.bind(operands[at], one);
    let weight = fusion.inline(builder, &map.formula, &operands);
    let (formula, operands) = fusion.finish(weight);
    if !is_within_operands(&formula, &builder.types_of(&operands), ty) {
        return None;
    }
    Some(Factors { mask: fusion.emit(builder, weight, ty), left, right })
}

/// Whether the product that is operand `at` of `map` is masked by one of its own factors.
fn is_on_one_graph(builder: &Builder, map: &Mapped, at: usize) -> bool {
    let product = builder.without_transposes(map.operands[at]);
    let origin = |value: Value| match builder.as_pointwise(builder.without_transposes(value)) {
        Some((_, &[only])) => builder.without_transposes(only),
        _ => builder.without_transposes(value),
    };
    let is_factor = |&mask: &Value| {
        builder
            .operands_of::<2>(&OpKind::MatMul, product)
            .is_some_and(|factors| factors.map(origin).contains(&origin(mask)))
    };
    map.operands.iter().any(is_factor)
}

#[derive(Clone, Copy)]
struct Piece {
    part: Part,
    of: Value,
}

impl Piece {
    fn whole(of: Value) -> Piece {
        Piece { part: Part::Whole, of }
    }
}

/// `value` as a part of a matrix.
fn as_part(builder: &mut Builder, value: Value, depth: usize) -> Piece {
    as_triangle(builder, value, depth).unwrap_or(Piece::whole(value))
}

/// Moves a `tril` out of the transposes and maps of one matrix that are applied to it.
fn as_triangle(builder: &mut Builder, value: Value, depth: usize) -> Option<Piece> {
    let depth = depth.checked_sub(1)?;
    let mut def = builder.def(value)?.clone();
    let varying: Vec<usize> =
        (0..def.operands.len()).filter(|&at| !builder.ty(def.operands[at]).is_scalar()).collect();
    let &[at] = &varying[..] else { return None };
    let inner = def.operands[at];
    match &def.kind {
        OpKind::Tril => return Some(Piece { part: Part::Lower, of: inner }),
        OpKind::Transpose => {}
        OpKind::Kernel(Kernel::Map(formula))
            if formula.vanishes_with(at) && builder.ty(inner).is_matrix() => {}
        _ => return None,
    }
    let piece = as_triangle(builder, inner, depth)?;
    let part = if def.kind == OpKind::Transpose { piece.part.transposed() } else { piece.part };
    def.operands[at] = piece.of;
    Some(Piece { part, of: builder.typed(def.kind, &def.operands, builder.ty(value)) })
}
