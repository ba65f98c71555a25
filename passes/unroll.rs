//! Unrolls short loops of a constant count, so that the e-graph sees their rounds together.

use crate::ir::Function;

const MOST_ROUNDS: u64 = 4;
const MOST_OPS: usize = 128;

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let view = op.as_loop()?;
        let trips = view.constant_trips(builder)?;
        let is_short =
            trips <= MOST_ROUNDS && !view.form.until && trips as usize * view.body.size() <= MOST_OPS;
        (trips <= 1 || is_short).then(|| {
            let mut states =
                (0..trips).fold(view.inits.to_vec(), |states, _| builder.inline(view.body, &states));
            states.truncate(view.states.len());
            states
        })
    });
}
