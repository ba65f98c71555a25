//! `dec` to `kernel`, in steps that are each a small rewrite of kernel IR.

mod chained;
mod closure;
mod fallback;
mod fuse;
mod labels;
mod masks;

mod placement;
mod row_products;
mod rows;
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
    let mut step = |rewrite: &dyn Fn(&mut Function)| {
        rewrite(function);
        cse::run(function);
        dce::run(function);
    };
    let is_sparse = context.target == Target::Sparse;
    let has = |mechanism| context.mechanisms.has(mechanism);

    step(&translate::run);
    step(&fuse::run);
    if is_sparse && has(Mechanism::Rows) {
        step(&licm::run);
        step(&rows::split_loops);
        step(&translate::drop_copies);
        // A part's products and sums are those of vectors now.
        step(&translate::run);
    }
    if has(Mechanism::Schedules) {
        step(&licm::run);
        if is_sparse {
            step(&schedule_loops);
            step(&triangles::run);
        } else {
            step(&|function| function.rewrite(labels::schedule_if_converging));
        }
        step(&placement::sink_into_fallbacks);
    }
    step(&sinks::pick_from_products_first);
    step(&masks::run);
    step(&sinks::run);
    if is_sparse {
        step(&row_products::run);
        if has(Mechanism::Streaming) {
            step(&|function| rows::stream_products(function, context.strict_fp));
            step(&translate::drop_copies);
        }
        step(&placement::update_states_last);
    }
}

fn schedule_loops(function: &mut Function) {
    function.rewrite(|builder, op| {
        labels::schedule(builder, op)
            .or_else(|| vertex_program::schedule(builder, op))
            .or_else(|| chained::schedule(builder, op))
    });
}
