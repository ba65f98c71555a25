//! `graphalg` to `core`. Each function is lowered by itself, callees first, and calls are inlined last.

mod extremes;
mod functions;
mod inline;
mod positions;
mod scalarize;
mod size;

use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, Walker};
use rustc_hash::FxHashMap;

use super::Outcome;
use crate::ir::{Axis, Builder, Function, Level, Module, Op, OpKind, Sugar, Trips, Value};
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring};
use functions::Lowered;
pub(super) use positions::pointed_at;
pub(super) use scalarize::trip_count;
pub(crate) use size::check_limits;

/// A node for each function, in order, and an edge from callee to caller.
fn call_graph(module: &Module) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    let nodes: FxHashMap<&str, NodeIndex> =
        module.functions.iter().map(|function| (function.name.as_str(), graph.add_node(()))).collect();
    for function in &module.functions {
        function.body.walk(&mut |op| {
            if let Some(callee) = op.kind.callee() {
                graph.add_edge(nodes[callee], nodes[function.name.as_str()], ());
            }
        });
    }
    graph
}

/// Removes the functions that the one at position `entry` does not need.
pub(crate) fn keep_reachable(module: &mut Module, entry: usize) {
    let graph = call_graph(module);
    let mut needed = vec![false; module.functions.len()];
    for node in Dfs::new(&graph, NodeIndex::new(entry)).iter(Reversed(&graph)) {
        needed[node.index()] = true;
    }
    let mut needed = needed.into_iter();
    module.functions.retain(|_| needed.next() == Some(true));
}

pub(super) fn run(module: &mut Module) -> Outcome {
    if module.level() != Level::GraphAlg {
        return Ok(());
    }
    let kept = size::functions_to_keep(module)?;
    let order = toposort(&call_graph(module), None).expect("a function calls only earlier ones");
    let mut lowered = Lowered::default();
    let mut functions: Vec<Option<Function>> = module.functions.drain(..).map(Some).collect();
    for mut function in order.into_iter().filter_map(|node| functions[node.index()].take()) {
        scalarize_references(&mut lowered, &function)?;
        function.level = Level::Core;
        function.rewrite(|builder, op| lower(&lowered, builder, op));
        lowered.functions.insert(function.name.clone(), function);
    }
    module.functions.extend(kept.iter().map(|name| inline::with_calls_inlined(&lowered.functions, name)));
    Ok(())
}

/// Makes the formula of each function that `caller` uses at every position of a vector or a matrix.
fn scalarize_references(lowered: &mut Lowered, caller: &Function) -> Outcome {
    let mut references = Vec::new();
    caller.body.walk(&mut |op| references.extend(op.kind.callee().map(|name| (name, op))));
    for (name, op) in references {
        let is_call = matches!(op.kind, OpKind::Sugar(Sugar::Call(_)));
        if !is_call && !caller.types[op.results[0]].is_scalar() {
            lowered.scalarize(name).ok_or_else(|| size::too_large(op))?;
        }
    }
    Ok(())
}

fn lower(lowered: &Lowered, builder: &mut Builder, op: &Op) -> Option<Vec<Value>> {
    if let Some(view) = op.as_loop().filter(|view| view.form.trips == Trips::If) {
        return Some(
            builder.branch(view.range[0], view.inits, |builder, states| builder.inline(view.body, states)),
        );
    }
    let OpKind::Sugar(sugar) = &op.kind else { return None };
    let operands = op.operands.as_slice();
    let ty = builder.ty(op.results[0]);
    Some(vec![match sugar {
        Sugar::Call(_) => return None,
        Sugar::ApplyFunction(name) | Sugar::ZipFunction(name) | Sugar::MapFunction(name) => {
            return Some(lowered.map(builder, name, operands));
        }
        Sugar::SelectFunction(name) => lowered.select(builder, name, operands),
        Sugar::Operator(operator) => {
            builder.apply(Formula::of_operator(*operator, builder.ty(operands[0]).ring), operands, ty)
        }
        Sugar::Cast => builder.scalar_op(ScalarOp::Cast(ty.ring), operands),
        Sugar::Nvals => {
            let counted = builder.pointwise(operands, |formula, params| {
                let is_present = formula.cast(Semiring::Bool, params[0]);
                formula.cast(Semiring::Int, is_present)
            });
            builder.op(OpKind::Reduce(Axis::All), &[counted])
        }
        Sugar::Mask { complement } => builder.pointwise(operands, |formula, params| {
            let &[old, mask, new] = params else { unreachable!("the verifier asks for three operands") };
            let mask = formula.cast(Semiring::Bool, mask);
            formula.op(ScalarOp::Select, &if *complement { [mask, old, new] } else { [mask, new, old] })
        }),
        Sugar::Positions => positions::positions(builder, ty.rows),
        Sugar::Pointers => positions::pointers(builder, operands[0], ty),
        Sugar::OfRows(extreme) => extremes::of_rows(builder, *extreme, operands[0]),
        Sugar::Pick(extreme) => extremes::pick(builder, *extreme, operands[0]),
    }])
}
