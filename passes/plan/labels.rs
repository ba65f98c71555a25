//! Finds loops that spread least labels: `L = pickAny(P * L)` in `bool`, for a sum of products `P`
//! that has the identity, and each of its matrices alone, among its terms.
//!
//! `L = pickAny(L (.+) A * L (.+) A.T * A * L)` is not one, as `A.T` is no term by itself. With
//! `A.T * L` added it is, and its fixpoint is that of `I + A + A.T`: longer terms only get there sooner.

use std::collections::BTreeSet;

use super::fallback::{trips, with_fallback};
use super::obstacles::Obstacle;
use crate::ir::{Builder, Kernel, LoopView, Op, OpKind, Schedule, SpreadOperands, Value};
use crate::semiring::Semiring;

/// How far into the expression to look. It bounds the work on shared terms.
const DEPTH: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Factor {
    matrix: Value,
    transposed: bool,
}

/// What matters here of a sum of products of matrices.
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
        let mut alone = BTreeSet::new();
        if other.has_identity {
            alone.extend(&self.alone);
        }
        if self.has_identity {
            alone.extend(&other.alone);
        }
        Polynomial {
            has_identity: self.has_identity && other.has_identity,
            alone,
            all: &self.all | &other.all,
        }
    }

    /// Its factors, if they are one matrix, or that and its transpose, and it spreads labels along them.
    fn spreading_factors(self) -> Option<Vec<Factor>> {
        let first = self.all.first()?;
        let is_of_one_matrix = self.all.iter().all(|factor| factor.matrix == first.matrix);
        (self.has_identity && self.alone == self.all && is_of_one_matrix)
            .then(|| self.all.into_iter().collect())
    }
}

/// For tables, which spread labels along the matrix as it is, and never fall back.
pub(super) fn schedule_if_converging(builder: &mut Builder, op: &Op) -> Option<Vec<Value>> {
    let view = op.as_loop()?;
    let vertices = builder.ty(builder.without_transposes(*view.nexts.first()?)).rows;
    if view.form.trips.dim() != Some(vertices) {
        return None;
    }
    schedule(builder, op)
}

/// The labels of a loop that spreads them.
pub(super) struct Spreading {
    factors: Vec<Factor>,
    /// The state holds the labels in its columns.
    is_turned: bool,
}

/// Whether `next` is a matrix of `bool` that has one entry picked from each of its rows or columns.
pub(super) fn are_labels(builder: &Builder, next: Value) -> bool {
    let ty = builder.ty(next);
    ty.ring == Semiring::Bool
        && ty.is_matrix()
        && builder.is_made_by(&OpKind::PickAny, builder.without_transposes(next))
}

pub(super) fn read(builder: &Builder, view: LoopView) -> Result<Spreading, Obstacle> {
    let other_update = Obstacle::OtherUpdate("L = pickAny(L + M * L)");
    let &[labels] = view.states else { return Err(Obstacle::OtherStates) };
    let next = view.nexts[0];
    if view.form.until {
        return Err(Obstacle::EndsEarly);
    }
    if !are_labels(builder, next) {
        return Err(other_update);
    }
    let (picked, is_turned) = builder.untransposed(next);
    // A sum such as `A (.+) A.T` is first taken apart, and if that fails is taken as one matrix.
    let factors_with = |sum_depth| {
        Reader { builder, labels, is_turned, sum_depth }.of_labels(picked, false, DEPTH)?.spreading_factors()
    };
    let factors = factors_with(DEPTH).or_else(|| factors_with(0)).ok_or(other_update)?;
    Ok(Spreading { factors, is_turned })
}

pub(super) fn schedule(builder: &mut Builder, op: &Op) -> Option<Vec<Value>> {
    let view = op.as_repetition()?;
    let Spreading { factors, is_turned } = read(builder, view).ok()?;
    let trips = trips(builder, view);
    let matrix = builder.transpose_if(factors[0].transposed, factors[0].matrix);
    let start = builder.transpose_if(is_turned, view.inits[0]);
    let operands = SpreadOperands { trips: &trips, matrix: &matrix, start: &start }.join();
    let schedule = Schedule::LeastLabels { both_ways: factors.len() == 2 };
    let by_rows =
        |builder: &mut Builder, results: Vec<Value>| vec![builder.transpose_if(is_turned, results[0])];
    let labels = with_fallback(builder, schedule, &operands, op, by_rows)[0];
    Some(vec![builder.transpose_if(is_turned, labels)])
}

struct Reader<'a> {
    builder: &'a Builder,
    labels: Value,
    /// Whether `labels` is the transpose of the matrix that has a row for each vertex.
    is_turned: bool,
    /// How far to look into a matrix that is a sum.
    sum_depth: usize,
}

impl Reader<'_> {
    /// The `P` for which `value`, or with `transposed` its transpose, has the least columns of `P * labels`.
    fn of_labels(&self, value: Value, transposed: bool, depth: usize) -> Option<Polynomial> {
        let builder = self.builder;
        let (value, is_transposed_again) = builder.untransposed(value);
        let transposed = transposed != is_transposed_again;
        if value == self.labels {
            return (transposed == self.is_turned).then(Polynomial::identity);
        }
        let depth = depth.checked_sub(1)?;
        let def = builder.def(value)?;
        match (&def.kind, def.operands.as_slice()) {
            (OpKind::PickAny, &[picked]) if !transposed => self.of_labels(picked, false, depth),
            (OpKind::MatMul, &[left, right]) => {
                let [matrix, rest] = if transposed { [right, left] } else { [left, right] };
                if builder.is_nested(matrix) || builder.ty(rest) != builder.ty(value) {
                    return None;
                }
                let factor = self.of_matrix(matrix, transposed, self.sum_depth);
                Some(factor.times(self.of_labels(rest, transposed, depth)?))
            }
            (OpKind::Kernel(Kernel::Map(formula)), terms) if formula.is_idempotent_sum() => {
                let mut sum = Polynomial::default();
                for &term in terms {
                    sum = sum.plus(self.of_labels(term, transposed, depth)?);
                }
                Some(sum)
            }
            _ => None,
        }
    }

    fn of_matrix(&self, value: Value, transposed: bool, depth: usize) -> Polynomial {
        let builder = self.builder;
        let (matrix, is_transposed_again) = builder.untransposed(value);
        let transposed = transposed != is_transposed_again;
        if builder.is_identity_matrix(matrix) {
            return Polynomial::identity();
        }
        if let Some((formula, terms)) = builder.as_pointwise(matrix)
            && depth > 0
            && formula.is_idempotent_sum()
            && terms.iter().all(|&term| builder.ty(term).is_matrix())
        {
            let terms = terms.iter().map(|&term| self.of_matrix(term, transposed, depth - 1));
            return terms.fold(Polynomial::default(), Polynomial::plus);
        }
        let factor = Factor { matrix, transposed };
        Polynomial { has_identity: false, alone: [factor].into(), all: [factor].into() }
    }
}
