//! A loop's scalars that all rows share, such as the number of its last round, depend on how long its
//! slowest row runs. They are computed apart: one loop counts each row's rounds, and another runs the
//! scalars alone for the greatest count. The rows then need not wait for each other.

use rustc_hash::FxHashSet;

use super::facts::Facts;
use super::tracker::Tracker;
use crate::ir::{Builder, Function, Loop, LoopView, Trips, Type, Value};
use crate::passes::dce;
use crate::semiring::{ScalarOp, Semiring};

/// Its sum is the greatest of its terms, and its product adds.
const COUNTING: Semiring = Semiring::TropMaxInt;

/// Gives the shared scalars of each loop with independent rows their own loop. Returns the counts of rounds.
pub(super) fn count_apart(function: &mut Function) -> FxHashSet<Value> {
    let original = function.clone();
    let facts = Facts::of(&original);
    let mut counts = FxHashSet::default();
    function.rewrite(|builder, op| {
        let tracker = Tracker::of_loop(&facts, facts.def(*op.results.first()?)?)?;
        if tracker.after_last_round.is_empty() {
            return None;
        }
        let view = op.as_loop()?;
        let scalars = if view.exit.is_some_and(|exit| tracker.shares.contains_key(&exit)) {
            let count = count_rounds(builder, view);
            counts.insert(count);
            let trips = builder.scalar_op(ScalarOp::Cast(Semiring::Int), &[count]);
            builder.repeat(Loop::plain(Trips::Count), &[trips], None, view.inits, |builder, states| {
                builder.inline(view.body, states)[..states.len()].to_vec()
            })
        } else {
            builder.repeat(view.form, view.range, None, view.inits, |builder, states| {
                builder.inline(view.body, states)
            })
        };
        builder.keep(op.clone());
        let replace =
            |(&result, scalar)| if tracker.after_last_round.contains(&result) { scalar } else { result };
        Some(op.results.iter().zip(scalars).map(replace).collect())
    });
    dce::run(function);
    counts
}

/// The number of rounds of a loop, from a copy of it.
fn count_rounds(builder: &mut Builder, view: LoopView) -> Value {
    let none = builder.constant(Type::scalar(COUNTING), COUNTING.one());
    let form = Loop { fixpoint: false, ..view.form };
    let results = builder.repeat(form, view.range, None, &[&[none], view.inits].concat(), |builder, args| {
        let count = builder.pointwise(&args[..1], |formula, params| {
            let step = formula.constant(COUNTING, 1);
            formula.op(ScalarOp::Mul, &[params[0], step])
        });
        [vec![count], builder.inline(view.body, &args[1..])].concat()
    });
    results[0]
}
