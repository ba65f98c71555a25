//! Tells whether a loop computes a tropical closure, by trying its formulas on every order of values.

use super::obstacles::Obstacle;
use super::vertex_loop::{State, VertexLoop};
use crate::ir::Builder;
use crate::scalar::{Assumption, Outcome};

/// Checks that vector state `x` moves by `x += M * x`, with or without a second state that holds only
/// the last changes, and that the loop ends early only once nothing changes.
pub(super) fn check(builder: &Builder, found: &VertexLoop, x: usize) -> Result<(), Obstacle> {
    let ring = builder.ty(found.matrix).ring;
    let start = |state: &State| builder.without_transposes(state.start);
    let starts_alike = found.vectors.iter().all(|state| start(state) == start(&found.vectors[x]));
    let mut others = (0..found.vectors.len()).filter(|&at| at != x && found.vectors[at].position.is_some());
    let changes = others.next();
    let other_update = Obstacle::OtherUpdate("x += M * x");
    if !ring.is_tropical() {
        return Err(other_update);
    }
    if others.next().is_some() || !starts_alike {
        return Err(Obstacle::OtherStates);
    }
    if !exits_only_at_rest(found) {
        let has_exit =
            found.program.control.probe_results(|_| Assumption::Any).last() != Some(&Outcome::Constant(0));
        return Err(if has_exit { Obstacle::EndsEarly } else { Obstacle::OtherStates });
    }
    let output_rings = found.program.vertex.result_rings();
    let zero_term = found.outputs(&output_rings).terms.first().map(|ring| ring.zero());

    let is_closure = found.program.vertex.always(|inputs, outputs| {
        let inputs = found.inputs(inputs);
        let outputs = found.outputs(outputs);
        let old = inputs.states[x];
        // The other states start as `x` does, and hold only values that `x` has had.
        let can_occur = inputs.states.iter().all(|&other| ring.add(old, other) == old);
        if !can_occur {
            return true;
        }
        let new = ring.add(old, inputs.received);
        let change = if new == old { ring.zero() } else { new };
        let sends_enough = outputs.sent == old || changes.is_some_and(|at| outputs.sent == inputs.states[at]);
        let keeps_changes = changes.is_none_or(|at| outputs.states[at] == change);
        let counts_changes = zero_term.is_none_or(|zero| (outputs.terms[0] == zero) == (new == old));
        outputs.states[x] == new && sends_enough && keeps_changes && counts_changes
    });
    if is_closure { Ok(()) } else { Err(other_update) }
}

/// Whether the loop never ends early, or does so exactly when its one sum is zero.
fn exits_only_at_rest(found: &VertexLoop) -> bool {
    let control = &found.program.control;
    match control.arity() {
        0 => control.eval(&[]) == 0,
        1 => found.scalars.is_empty() && control.is_test_for_zero(),
        _ => false,
    }
}
