//! `dec` to `kernel`, in steps that are each a small rewrite of kernel IR.

mod chained;
mod closure;
mod divergence;
mod fallback;
mod fuse;
mod labels;
mod masks;
mod obstacles;
mod placement;
mod remarks;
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
use crate::diagnostic::Remarks;
use crate::ir::{Function, Level};
use crate::mechanism::Mechanism;

pub(super) fn run(function: &mut Function, context: &mut Context) {
    theory::sifor_to_dec(function);
    function.level = Level::Kernel;
    let mut step = |rewrite: &mut dyn FnMut(&mut Function)| {
        rewrite(function);
        cse::run(function);
        dce::run(function);
    };
    let is_sparse = context.target == Target::Sparse;
    let mechanisms = context.mechanisms;
    let remarks = &mut context.remarks;

    step(&mut translate::run);
    step(&mut fuse::run);
    if is_sparse && mechanisms.has(Mechanism::Rows) {
        step(&mut licm::run);
        step(&mut |function| rows::split_loops(function, remarks));
        step(&mut translate::drop_copies);
        // A part's products and sums are those of vectors now.
        step(&mut translate::run);
    }
    if mechanisms.has(Mechanism::Schedules) {
        step(&mut licm::run);
        if is_sparse {
            step(&mut |function| schedule_loops(function, remarks));
            step(&mut |function| triangles::run(function, remarks));
        } else {
            step(&mut |function| function.rewrite(labels::schedule_if_converging));
        }
        step(&mut placement::sink_into_fallbacks);
    }
    step(&mut sinks::pick_from_products_first);
    step(&mut |function| masks::run(function, remarks));
    step(&mut sinks::run);
    if is_sparse {
        step(&mut row_products::run);
        if mechanisms.has(Mechanism::Streaming) {
            step(&mut |function| rows::stream_products(function, context.strict_fp));
            step(&mut translate::drop_copies);
        }
        // This reads the checks in their final, fused form.
        step(&mut |function| divergence::run(function, context.strict_fp));
        step(&mut placement::update_states_last);
    }
    if context.remarks.are_wanted() {
        remarks::describe(function, mechanisms, &mut context.remarks);
    }
}

fn schedule_loops(function: &mut Function, remarks: &mut Remarks) {
    function.rewrite(|builder, op| {
        let scheduled = labels::schedule(builder, op)
            .or_else(|| vertex_program::schedule(builder, op, remarks))
            .or_else(|| chained::schedule(builder, op));
        if scheduled.is_none() && remarks.are_wanted() {
            remarks::on_unscheduled(builder, op, remarks);
        }
        scheduled
    });
}
