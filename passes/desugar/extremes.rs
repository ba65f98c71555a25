//! The least or greatest entry of each row, as a sum in the tropical semiring that chooses it.

use crate::ir::{Axis, Builder, Dim, Extreme, OpKind, Value};
use crate::scalar::{FormulaBuilder, Term};
use crate::semiring::{Domain, ScalarOp, Semiring, Word};

/// The semiring whose sum is that extreme among values of `ring`.
fn choosing(extreme: Extreme, ring: Semiring) -> Semiring {
    match (ring.domain(), extreme) {
        (Domain::Bool, _) => Semiring::Bool,
        (Domain::Int, Extreme::Least) => Semiring::TropInt,
        (Domain::Int, Extreme::Greatest) => Semiring::TropMaxInt,
        (Domain::Real, Extreme::Least) => Semiring::TropReal,
        (Domain::Real, Extreme::Greatest) => Semiring::TropMaxReal,
    }
}

/// The sum over each row of what `term` makes of its values.
fn row_sums(
    builder: &mut Builder,
    matrix: Value,
    term: impl FnOnce(&mut FormulaBuilder, Term) -> Term,
) -> Value {
    let terms = builder.pointwise(&[matrix], |formula, params| term(formula, params[0]));
    builder.op(OpKind::Reduce(Axis::Rows), &[terms])
}

pub(super) fn of_rows(builder: &mut Builder, extreme: Extreme, matrix: Value) -> Value {
    let ty = builder.ty(matrix);
    let tropical = choosing(extreme, ty.ring);
    if ty.cols == Dim::ONE {
        return matrix;
    }
    if tropical == ty.ring {
        return builder.op(OpKind::Reduce(Axis::Rows), &[matrix]);
    }
    let best = row_sums(builder, matrix, |formula, value| formula.cast(tropical, value));
    let otherwise = among_lost(builder, matrix, tropical.zero());
    // The second sum is read only for the rows that have no best, so it is hardly computed.
    builder.pointwise(&[best, otherwise.sums], |formula, params| {
        let has_best = formula.cast(Semiring::Bool, params[0]);
        let best = formula.cast(ty.ring, params[0]);
        let lost = otherwise.value(formula, params[1]);
        formula.op(ScalarOp::Select, &[has_best, best, lost])
    })
}

/// What a row holds whose entries a cast to a tropical semiring all loses: that semiring's zero, and NaN.
struct Lost {
    ring: Semiring,
    infinity: Word,
    /// Absent for an empty row. Among reals it is [`Lost::INFINITE`] if the row holds `infinity`.
    sums: Value,
}

fn among_lost(builder: &mut Builder, matrix: Value, infinity: Word) -> Lost {
    let ring = builder.ty(matrix).ring;
    let sums = row_sums(builder, matrix, |formula, value| {
        let is_entry = formula.cast(Semiring::Bool, value);
        if ring != Semiring::Real {
            return is_entry;
        }
        let infinity = formula.constant(ring, infinity);
        let is_infinite = formula.op(ScalarOp::Eq, &[value, infinity]);
        let infinite = formula.constant(Semiring::TropMaxInt, Lost::INFINITE);
        let other = formula.cast(Semiring::TropMaxInt, is_entry);
        formula.op(ScalarOp::Select, &[is_infinite, infinite, other])
    });
    Lost { ring, infinity, sums }
}

impl Lost {
    const INFINITE: Word = 1;

    fn value(&self, formula: &mut FormulaBuilder, sum: Term) -> Term {
        let mut value = formula.constant(self.ring, self.infinity);
        if self.ring == Semiring::Real {
            let infinite = formula.constant(Semiring::TropMaxInt, Lost::INFINITE);
            let is_infinite = formula.op(ScalarOp::Eq, &[sum, infinite]);
            let nan = formula.constant(self.ring, f64::NAN.to_bits());
            value = formula.op(ScalarOp::Select, &[is_infinite, value, nan]);
        }
        formula.masked(sum, value)
    }
}

pub(super) fn pick(builder: &mut Builder, extreme: Extreme, matrix: Value) -> Value {
    let ty = builder.ty(matrix);
    if ty.cols == Dim::ONE || ty.ring == Semiring::Bool {
        return builder.op(OpKind::PickAny, &[matrix]);
    }
    let best = of_rows(builder, extreme, matrix);
    let best = builder.broadcast(best, ty);
    let candidates = builder.pointwise(&[matrix, best], |formula, params| {
        let is_best = formula.op(ScalarOp::Eq, params);
        let has_only_nan = formula.differs(params[1], params[1]);
        let is_candidate = formula.op(ScalarOp::Add, &[is_best, has_only_nan]);
        formula.masked(is_candidate, params[0])
    });
    builder.op(OpKind::PickAny, &[candidates])
}
