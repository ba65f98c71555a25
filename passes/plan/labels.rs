//! Finds loops that spread least labels: `L = pickAny(P * L)` in `bool`, for a sum of products `P`
//! that has the identity, and each of its matrices alone, among its terms.

use std::collections::BTreeSet;

use super::{trips, with_fallback};
use crate::ir::{Builder, Op, OpKind, Schedule, Value};
use crate::passes::canonicalize::is_identity_matrix;
use crate::semiring::Semiring;

/// How far into the expression to look. It bounds the work on shared terms.
const DEPTH: usize = 6;

/// A matrix, and whether it is transposed.
type Factor = (Value, bool);

#[derive(Default)]
struct Polynomial {
    has_identity: bool,
    /// The factors that are terms by themselves.
    alone: BTreeSet<Factor>,
    all: BTreeSet<Factor>,
}

impl Polynomial {
    fn identity() -> Polynomial {
        Polynomial { has_identity: true, ..Polynomial::default() }
    }

    fn plus(self, other: Polynomial) -> Polynomial {
        let has_identity = self.has_identity || other.has_identity;
        Polynomial { has_identity, alone: &self.alone | &other.alone, all: &self.all | &other.all }
    }

    fn times(self, other: Polynomial) -> Polynomial {
        let kept =
            |a: &Polynomial, b: &Polynomial| if b.has_identity { a.alone.clone() } else { BTreeSet::new() };
        let alone = &kept(&self, &other) | &kept(&other, &self);
        Polynomial {
            has_identity: self.has_identity && other.has_identity,
            alone,
            all: &self.all | &other.all,
        }
    }
}

/// For tables, which spread labels along the matrix as it is, and never fall back.
pub(super) fn schedule_if_converging(builder: &mut Builder, op: &Op) -> Option<Vec<Value>> {
    let vertices = builder.ty(*op.results.first()?).rows;
    op.as_loop().filter(|view| view.form.trips.dim() == Some(vertices)).and_then(|_| schedule(builder, op))
}

pub(super) fn schedule(builder: &mut Builder, op: &Op) -> Option<Vec<Value>> {
    let view = op.as_loop().filter(|view| !view.form.until)?;
    let (&[labels], &[next]) = (view.states, view.nexts) else { return None };
    builder.operands_of::<1>(&OpKind::PickAny, next)?;
    let ty = builder.ty(labels);
    if ty.ring != Semiring::Bool || !ty.is_matrix() {
        return None;
    }
    let ((matrix, transposed), both_ways) = [DEPTH, 0].into_iter().find_map(|sum_depth| {
        let polynomial = of_labels(builder, next, labels, sum_depth, DEPTH)?;
        let &first = polynomial.all.first()?;
        let is_of_one_matrix = polynomial.all.iter().all(|factor| factor.0 == first.0);
        (polynomial.has_identity && polynomial.alone == polynomial.all && is_of_one_matrix)
            .then_some((first, polynomial.all.len() == 2))
    })?;
    let operands = [trips(builder, view), builder.transpose_if(transposed, matrix), view.inits[0]];
    Some(with_fallback(builder, Schedule::LeastLabels { both_ways }, &operands, op, |results| results))
}

/// The `P` for which `value` has the least columns of `P * labels`.
fn of_labels(
    builder: &Builder,
    value: Value,
    labels: Value,
    sum_depth: usize,
    depth: usize,
) -> Option<Polynomial> {
    if value == labels {
        return Some(Polynomial::identity());
    }
    let inner = |value| of_labels(builder, value, labels, sum_depth, depth.checked_sub(1)?);
    let def = builder.def(value)?;
    match (&def.kind, def.operands.as_slice()) {
        (OpKind::PickAny, &[picked]) => inner(picked),
        (OpKind::MatMul, &[matrix, rest])
            if !builder.is_nested(matrix) && builder.ty(rest) == builder.ty(value) =>
        {
            Some(of_matrix(builder, (matrix, false), sum_depth).times(inner(rest)?))
        }
        (OpKind::Map(formula), terms) if formula.is_idempotent_sum() => {
            terms.iter().try_fold(Polynomial::default(), |sum, &term| Some(sum.plus(inner(term)?)))
        }
        _ => None,
    }
}

fn of_matrix(builder: &Builder, (value, transposed): Factor, depth: usize) -> Polynomial {
    let (matrix, again) = builder.untransposed(value);
    let factor = (matrix, transposed != again);
    match builder.as_pointwise(matrix) {
        _ if is_identity_matrix(builder, matrix) => Polynomial::identity(),
        Some((formula, terms))
            if depth > 0
                && formula.is_idempotent_sum()
                && terms.iter().all(|&term| builder.ty(term).is_matrix()) =>
        {
            let terms = terms.iter().map(|&term| of_matrix(builder, (term, factor.1), depth - 1));
            terms.fold(Polynomial::default(), Polynomial::plus)
        }
        _ => Polynomial { has_identity: false, alone: [factor].into(), all: [factor].into() },
    }
}
