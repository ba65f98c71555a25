//! `dec` to `kernel`, in steps that are each a small rewrite of kernel IR.

mod closure;
mod fallback;
mod fuse;
mod labels;
mod masks;
mod placement;
mod row_products;
mod shapes;
mod sinks;
mod translate;
mod triangles;
mod vertex_loop;
mod vertex_program;

use super::context::{Context, Target};
use super::{cse, dce, licm, theory};
use crate::ir::{Function, Level};
use crate::mechanism::Mechanism;

pub(super) fn run(function: &mut Function, context: &mut Context) {
    theory::sifor_to_dec(function);
    function.level = Level::Kernel;
    let mut step = |rewrite: fn(&mut Function)| {
        rewrite(function);
        cse::run(function);
        dce::run(function);
    };
    step(translate::run);
    step(fuse::run);
    if context.mechanisms.has(Mechanism::Schedules) {
        step(licm::run);
        match context.target {
            Target::Sparse => {
                step(schedule_loops);
                step(triangles::run);
            }
            Target::Sql => step(|function| function.rewrite(labels::schedule_if_converging)),
        }
        step(placement::sink_into_fallbacks);
    }
    step(sinks::pick_from_products_first);
    step(masks::run);
    step(sinks::run);
    if context.target == Target::Sparse {
        step(row_products::run);
        step(placement::update_states_last);
    }
}

fn schedule_loops(function: &mut Function) {
    function.rewrite(|builder, op| {
        labels::schedule(builder, op).or_else(|| vertex_program::schedule(builder, op))
    });
}
