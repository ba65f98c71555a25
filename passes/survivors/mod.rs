//! A loop that only ever strikes rows and columns out of a matrix carries those that are left instead.
//!
//! After any number of rounds of `A = diag(keep) * A * diag(keep)`, the matrix is the first one under
//! two masks. Its product with a vector is then one with that fixed matrix, which costs what changes
//! in the masks. So this applies only where the loop reads the matrix through such products alone.

mod steps;

use rustc_hash::FxHashMap;
use steps::{Mask, Step};

use super::context::Context;
use super::dce;
use crate::ir::{Builder, Dim, Function, LoopView, Op, Type, Value};
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring};

/// Checking a state takes a walk over the body, so of very many matrices only the first are checked.
const MOST_CHECKED_STATES: usize = 16;

pub(super) fn run(function: &mut Function, context: &mut Context) {
    let mut has_changed = false;
    function.rewrite(|builder, op| {
        let view = op.as_repetition().filter(|view| view.index.is_none())?;
        let matrices = (0..view.states.len()).filter(|&state| builder.ty(view.states[state]).is_matrix());
        let state = matrices.take(MOST_CHECKED_STATES).find(|&state| only_shrinks(builder, view, state))?;
        has_changed = true;
        let message =
            "this loop only strikes rows and columns out of a matrix, so it keeps two masks in its place";
        context.remarks.done(op.span, "survivors", message);
        Some(carry_masks(builder, view, state))
    });
    if has_changed {
        dce::run(function);
    }
}

/// How a matrix within the loop comes from the state, apart from masks.
#[derive(Clone, Copy, Default, PartialEq)]
struct Relation {
    is_transposed: bool,
    has_other_values: bool,
}

fn only_shrinks(builder: &Builder, view: LoopView, state: usize) -> bool {
    let mut relations = FxHashMap::from_iter([(view.states[state], Relation::default())]);
    for op in &view.body.ops {
        let mut uses_matrix = false;
        op.for_each_use(&mut |value| uses_matrix |= relations.contains_key(&value));
        if !uses_matrix {
            continue;
        }
        let Some((matrix, step)) = Step::of(builder, op, |value| relations.contains_key(&value)) else {
            return false;
        };
        let mut relation = relations[&matrix];
        match step {
            Step::Transpose => relation.is_transposed ^= true,
            Step::Restrict { values, .. } => relation.has_other_values |= values.is_some(),
            Step::TimesColumn(_) | Step::RowTimes(_) => continue,
        }
        relations.insert(op.results[0], relation);
    }
    let next = view.nexts[state];
    let carried = view.nexts.iter().filter(|next| relations.contains_key(next)).count();
    next != view.states[state] && relations.get(&next) == Some(&Relation::default()) && carried == 1
}

/// A matrix that no round changes, at the rows and columns where two columns of `bool` are true.
#[derive(Clone, Copy)]
struct Survivors {
    matrix: Value,
    rows: Value,
    cols: Value,
}

impl Survivors {
    fn transposed(self, builder: &mut Builder) -> Survivors {
        Survivors { matrix: builder.transpose(self.matrix), rows: self.cols, cols: self.rows }
    }

    fn times(self, builder: &mut Builder, column: Value) -> Value {
        let terms = masked(builder, self.cols, column);
        let sums = builder.matmul(self.matrix, terms);
        masked(builder, self.rows, sums)
    }

    fn to_matrix(self, builder: &mut Builder) -> Value {
        let cols = builder.transpose(self.cols);
        let both = builder.matmul(self.rows, cols);
        masked(builder, both, self.matrix)
    }
}

fn masked(builder: &mut Builder, mask: Value, value: Value) -> Value {
    builder.pointwise(&[mask, value], |formula, params| formula.masked(params[0], params[1]))
}

/// What is left of `survivors` under more `masks`.
fn narrowed(builder: &mut Builder, mut survivors: Value, masks: &[Mask]) -> Value {
    for mask in masks {
        let column = builder.transpose_if(builder.ty(mask.vector).cols != Dim::ONE, mask.vector);
        survivors = builder.pointwise(&[survivors, column], |formula, params| {
            let is_set = formula.cast(Semiring::Bool, params[1]);
            let is_kept = if mask.is_complement { formula.op(ScalarOp::Not, &[is_set]) } else { is_set };
            formula.op(ScalarOp::Mul, &[params[0], is_kept])
        });
    }
    survivors
}

/// Notes what a matrix is in terms of survivors, or replaces a product with one.
fn follow(builder: &mut Builder, op: &Op, known: &mut FxHashMap<Value, Survivors>) -> Option<Vec<Value>> {
    let (matrix, step) = Step::of(builder, op, |value| known.contains_key(&value))?;
    let before = known[&matrix];
    let after = match step {
        Step::TimesColumn(column) => return Some(vec![before.times(builder, column)]),
        Step::RowTimes(row) => {
            let column = builder.transpose(row);
            let sums = before.transposed(builder).times(builder, column);
            return Some(vec![builder.transpose(sums)]);
        }
        Step::Transpose => before.transposed(builder),
        Step::Restrict { values, rows, cols } => {
            let shape = builder.ty(before.matrix);
            let mapped = |formula: Formula| builder.apply(formula, &[before.matrix], shape);
            Survivors {
                matrix: values.map_or(before.matrix, mapped),
                rows: narrowed(builder, before.rows, &rows),
                cols: narrowed(builder, before.cols, &cols),
            }
        }
    };
    known.insert(op.results[0], after);
    None
}

/// The loop with two more states, last. The matrix stays among the others, but nothing needs it there.
fn carry_masks(builder: &mut Builder, view: LoopView, state: usize) -> Vec<Value> {
    let count = view.states.len();
    let matrix = view.inits[state];
    let ty = builder.ty(matrix);
    let everything = [ty.rows, ty.cols].map(|dim| builder.ones(Type::column(dim, Semiring::Bool)));
    let with_masks = |values: &[Value]| Survivors { matrix, rows: values[count], cols: values[count + 1] };
    let inits = [view.inits, &everything].concat();
    let mut results = builder.repeat(view.form, view.range, None, &inits, |builder, args| {
        let mut known = FxHashMap::from_iter([(view.states[state], with_masks(args))]);
        let mut body =
            builder.rewrite_block(view.body.clone(), &mut |builder, op| follow(builder, op, &mut known));
        let next = known[&view.nexts[state]];
        body.yields[state] = view.states[state];
        body.yields.splice(count..count, [next.rows, next.cols]);
        builder.inline(&body, &args[..count])
    });
    results[state] = with_masks(&results).to_matrix(builder);
    results.truncate(count);
    results
}
