//! Unrolls short loops of a constant count, so that the e-graph sees their rounds together.

use super::context::Context;
use crate::ir::Function;

/// A few rounds of a small body leave the e-graph its room to explore. More would use it up.
const MOST_ROUNDS: u64 = 4;
const MOST_OPS: usize = 128;

/// A tiny loop over matrices gets more rounds: it may be a power that need never be built.
const MOST_POWERS: u64 = 32;
const SMALL_BODY: usize = 3;

pub(super) fn run(function: &mut Function, context: &mut Context) {
    function.rewrite(|builder, op| {
        let view = op.as_loop()?;
        let trips = view.constant_trips(builder)?;
        let is_matrix_power =
            view.body.size() <= SMALL_BODY && view.states.iter().all(|&state| builder.ty(state).is_matrix());
        let most = if is_matrix_power { MOST_POWERS } else { MOST_ROUNDS };
        let is_short = trips <= most && !view.form.until && trips as usize * view.body.size() <= MOST_OPS;
        if trips > 1 && !is_short {
            return None;
        }
        if trips > 1 {
            let message = format!("the {trips} rounds of this loop are written out, and optimized together");
            context.remarks.done(op.span, "unroll", &message);
        }
        let mut states = view.inits.to_vec();
        for _ in 0..trips {
            states = builder.inline(view.body, &states);
        }
        // A loop of one round may have an exit flag, which no longer matters.
        states.truncate(view.states.len());
        Some(states)
    });
}
