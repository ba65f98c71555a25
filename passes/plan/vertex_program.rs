//! Schedules the loops that do the same at every vertex. What their formulas compute decides the
//! schedule, however the program spelled them.

use super::closure;
use super::fallback::{trips, with_fallback};
use super::obstacles::Obstacle;
use super::vertex_loop::{State, VertexLoop};
use crate::diagnostic::Remarks;
use crate::ir::{Builder, FrontierOperands, Op, Schedule, SpreadOperands, Value};

pub(super) fn schedule(builder: &mut Builder, op: &Op, remarks: &mut Remarks) -> Option<Vec<Value>> {
    let view = op.as_repetition().filter(|view| view.states.len() == op.results.len())?;
    let found = VertexLoop::read(builder, view).ok()?;
    let is_used = |state: &State| state.position.is_some_and(|at| builder.uses(op.results[at]) > 0);
    let gives_scalars = found.scalars.iter().any(is_used);
    let used: Vec<usize> = (0..found.vectors.len()).filter(|&at| is_used(&found.vectors[at])).collect();
    let trips = &trips(builder, view);
    let matrix = &found.matrix;
    let closed_state = match used[..] {
        [only] if !gives_scalars => closure::check(builder, &found, only).map(|()| found.vectors[only]),
        _ => Err(Obstacle::SeveralResults),
    };
    let (schedule, operands, states) = match closed_state {
        Ok(state) => {
            (Schedule::Closure, SpreadOperands { trips, matrix, start: &state.start }.join(), vec![state])
        }
        Err(obstacle) => {
            // A search needs equal weights, which a tropical graph seldom has.
            if builder.ty(found.matrix).ring.is_tropical() {
                obstacle.remark(op.span, "a closure, which would take any weights", remarks);
            }
            let starts =
                |states: &[State]| -> Vec<Value> { states.iter().map(|state| state.start).collect() };
            let operands = FrontierOperands {
                trips,
                matrix,
                vectors: &starts(&found.vectors),
                scalars: &starts(&found.scalars),
            };
            let scalars = if gives_scalars { &found.scalars[..] } else { &[] };
            (Schedule::Frontier(found.program), operands.join(), [&found.vectors, scalars].concat())
        }
    };
    let finals = with_fallback(builder, schedule, &operands, op, |_, results| {
        states.iter().map(|state| state.position.map_or(state.start, |at| results[at])).collect()
    });
    // The results that the schedule does not give are unused, so any value of their type will do.
    let mut results = view.inits.to_vec();
    for (state, value) in states.iter().zip(finals) {
        if let Some(at) = state.position {
            results[at] = value;
        }
    }
    Some(results)
}
