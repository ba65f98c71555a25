//! `dec` to exactly the paper's operations: no `tril` or `pointers`, no branch, no `until`, no counted
//! loop, no constant without an operand, and one result for each loop.

use super::constructions::{all_ones, outer, repeat};
use super::order::Order;
use crate::diagnostic::SourceError;
use crate::ir::{Builder, Dim, Function, Loop, LoopView, Op, OpKind, Trips, Type, Value};
use crate::limits;
use crate::passes::{Context, Outcome, cse, dce, fusion, sccp};
use crate::semiring::{ScalarOp, Semiring};

/// The most ops that it takes to hold one state still once `until` has held.
const OPS_TO_FREEZE_A_STATE: usize = 8;

pub(super) fn run(function: &mut Function) -> Outcome {
    remove_counted_loops(function)?;
    function.rewrite(|builder, op| match (&op.kind, op.as_loop()) {
        (_, Some(view)) if view.form.trips == Trips::If => {
            let taken = builder.inline(view.body, view.inits);
            Some(chosen(builder, view.range[0], &taken, view.inits))
        }
        (OpKind::Pointers, _) => Some(vec![pointers(builder, op.operands[0], builder.ty(op.results[0]))]),
        (_, Some(view)) => (view.form.until || view.form.fixpoint).then(|| mask_until(builder, view)),
        (OpKind::Tril, _) => Some(vec![tril(builder, op.operands[0])]),
        _ => None,
    });
    dce::run(function);
    let mut budget = Budget::new(function);
    function.rewrite(|builder, op| split_results(builder, op, &mut budget));
    budget.outcome?;
    function.rewrite(|builder, op| match &op.kind {
        OpKind::Apply(formula) if op.operands.is_empty() => {
            let ones = all_ones(builder, builder.ty(op.results[0]));
            Some(vec![builder.pointwise(&[ones], |with_operand, _| with_operand.inline(formula, &[]))])
        }
        _ => None,
    });
    cse::run(function);
    dce::run(function);
    Ok(())
}

/// Keeps copies of loop bodies within the limit on a program's size.
struct Budget {
    ops: usize,
    outcome: Outcome,
}

impl Budget {
    fn new(function: &Function) -> Budget {
        Budget { ops: function.body.size(), outcome: Ok(()) }
    }

    fn spend(&mut self, op: &Op, view: LoopView, copies: u64) -> Option<()> {
        let each =
            view.body.size() + OPS_TO_FREEZE_A_STATE * view.states.len() * usize::from(view.form.until);
        self.ops = self.ops.saturating_add(each.max(1).saturating_mul(copies as usize));
        if self.ops > limits::PROGRAM_OPS && self.outcome.is_ok() {
            let message =
                format!("{copies} copies of this loop's body would pass {} operations", limits::PROGRAM_OPS);
            self.outcome = Err(SourceError::new(op.span, message));
        }
        self.outcome.as_ref().ok().copied()
    }
}

/// Unrolling one loop may make the range of another a constant, so this goes on until none is left.
fn remove_counted_loops(function: &mut Function) -> Outcome {
    loop {
        sccp::run(function, &mut Context::default());
        dce::run(function);
        let mut budget = Budget::new(function);
        let mut unknown = None;
        let mut has_changed = false;
        function.rewrite(|builder, op| {
            let view = op.as_loop().filter(|view| view.form.trips == Trips::Count)?;
            let results = match (view.constant_trips(builder), size_of(builder, view.range[0])) {
                (Some(trips), _) => budget.spend(op, view, trips).map(|()| unroll(builder, view, trips))?,
                (None, Some(dim)) => {
                    let kind = OpKind::For(Loop { trips: Trips::Size(dim), ..view.form });
                    let results = builder.types_of(&op.results);
                    builder.push(kind, view.inits, &results, op.region.clone())
                }
                (None, None) => {
                    unknown = Some(op.span);
                    return None;
                }
            };
            has_changed = true;
            Some(results)
        });
        budget.outcome?;
        match unknown {
            Some(_) if has_changed => {}
            Some(span) => {
                let message =
                    "this loop's range is known only at run time, and the paper's loops have no such range";
                return Err(SourceError::new(span, message)
                    .help("make it a constant, or loop over a size such as `A.nrows`"));
            }
            None => return Ok(()),
        }
    }
}

/// The size that `count` is, as a sum of ones.
fn size_of(builder: &Builder, count: Value) -> Option<Dim> {
    let [row, column] = builder.operands_of(&OpKind::MatMul, count)?;
    (builder.is_ones(row) && builder.is_ones(column)).then(|| builder.ty(column).rows)
}

/// `then` if the scalar `condition` holds, and else `otherwise`.
fn chosen(builder: &mut Builder, condition: Value, then: &[Value], otherwise: &[Value]) -> Vec<Value> {
    let choose = |(&then, &otherwise): (&Value, &Value)| {
        let mask = builder.fill(condition, builder.ty(then));
        fusion::pointwise(builder, &[mask, then, otherwise], |formula, params| {
            formula.op(ScalarOp::Select, params)
        })
    };
    then.iter().zip(otherwise).map(choose).collect()
}

/// The rounds run on past `until`, which keeps the counter a constant. Only the results are masked.
fn unroll(builder: &mut Builder, view: LoopView, trips: u64) -> Vec<Value> {
    let mut states = view.inits.to_vec();
    let mut results = view.inits.to_vec();
    let mut has_stopped = None;
    for _ in 0..trips {
        states = builder.inline(view.body, &states);
        let flag = states.pop_if(|_| view.form.until);
        results = has_stopped.map_or(states.clone(), |flag| chosen(builder, flag, &results, &states));
        has_stopped =
            has_stopped.into_iter().chain(flag).reduce(|a, b| builder.scalar_op(ScalarOp::Add, &[a, b]));
    }
    results
}

fn mask_until(builder: &mut Builder, view: LoopView) -> Vec<Value> {
    let inits = [view.inits, &[builder.constant(Type::BOOL, 0)]].concat();
    builder.repeat(Loop::plain(view.form.trips), &[], None, &inits, |builder, args| {
        let (&has_stopped, states) = args.split_last().expect("the flag was added");
        let mut nexts = builder.inline(view.body, states);
        let Some(flag) = nexts.pop_if(|_| view.form.until) else {
            return [nexts, vec![has_stopped]].concat();
        };
        [
            chosen(builder, has_stopped, states, &nexts),
            vec![builder.scalar_op(ScalarOp::Add, &[has_stopped, flag])],
        ]
        .concat()
    })
}

/// At each position of `shape` the number of its row, and that of its column, counted from 0.
/// Summing the columns of `S<` gives those numbers.
fn coordinates(builder: &mut Builder, shape: Type) -> [Value; 2] {
    let [(row_numbers, row_ones), (col_numbers, col_ones)] = shape.shape().map(|dim| {
        let less = Order::build(builder, dim).less;
        let greater = builder.transpose(less);
        (builder.sum_rows(greater), builder.ones(Type::column(dim, Semiring::Int)))
    });
    [outer(builder, row_numbers, col_ones), outer(builder, row_ones, col_numbers)]
}

fn tril(builder: &mut Builder, matrix: Value) -> Value {
    let [row, col] = coordinates(builder, builder.ty(matrix));
    builder.pointwise(&[col, row, matrix], |formula, params| {
        let is_below = formula.op(ScalarOp::Lt, &params[..2]);
        formula.masked(is_below, params[2])
    })
}

fn pointers(builder: &mut Builder, targets: Value, ty: Type) -> Value {
    let [_, col] = coordinates(builder, ty);
    let target = builder.fill(targets, ty);
    builder.pointwise(&[target, col], |formula, params| {
        let one = formula.constant(Semiring::Int, 1);
        let position = formula.op(ScalarOp::Add, &[params[1], one]);
        formula.op(ScalarOp::Eq, &[params[0], position])
    })
}

/// A copy of the loop for each result that is used, with that result's state first.
fn split_results(builder: &mut Builder, op: &Op, budget: &mut Budget) -> Option<Vec<Value>> {
    let view = op.as_loop().filter(|_| op.results.len() > 1)?;
    let used: Vec<usize> = (0..op.results.len()).filter(|&at| builder.uses(op.results[at]) > 0).collect();
    budget.spend(op, view, used.len() as u64)?;
    let mut results = view.inits.to_vec();
    let index = view.index.map(|index| builder.ty(index));
    for first in used {
        let swapped = |values: &[Value], skipped: usize| {
            let mut values = values.to_vec();
            values.swap(skipped, skipped + first);
            values
        };
        results[first] =
            repeat(builder, view.form.trips, index, &swapped(view.inits, 0), 1, |builder, args| {
                swapped(&builder.inline(view.body, &swapped(args, index.iter().len())), 0)
            })[0];
    }
    Some(results)
}
