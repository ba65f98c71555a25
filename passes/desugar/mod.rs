//! `graphalg` to `core`. Functions are lowered callees first, so a call copies a finished body.

mod extremes;
mod functions;
mod positions;
mod scalarize;

use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, Walker};
use rustc_hash::FxHashMap;

use super::Outcome;
use crate::diagnostic::SourceError;
use crate::ir::{Axis, Block, Builder, Function, Level, Module, Op, OpKind, Sugar, Trips, Value};
use crate::limits;
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring};
use functions::Lowered;
pub(super) use positions::pointed_at;
pub(super) use scalarize::trip_count;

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
    check_limits(module)?;
    let order = toposort(&call_graph(module), None).expect("a function calls only earlier ones");
    let mut lowered = Lowered::default();
    let names: Vec<String> = module.functions.iter().map(|function| function.name.clone()).collect();
    let mut functions: Vec<Option<Function>> = module.functions.drain(..).map(Some).collect();
    for mut function in order.into_iter().filter_map(|node| functions[node.index()].take()) {
        scalarize_references(&mut lowered, &function)?;
        function.level = Level::Core;
        function.rewrite(|builder, op| lower(&lowered, builder, op));
        lowered.functions.insert(function.name.clone(), function);
    }
    module.functions.extend(names.iter().filter_map(|name| lowered.functions.remove(name)));
    Ok(())
}

/// Refuses a program that would be too large, by counting and without inlining anything.
pub(crate) fn check_limits(module: &Module) -> Outcome {
    let mut inlined = FxHashMap::default();
    let mut total = 0;
    for function in &module.functions {
        let before = total;
        let depth = measure(&function.body, &inlined, &mut total)?;
        inlined.insert(function.name.as_str(), (total - before, depth));
    }
    Ok(())
}

/// Adds the block's ops after inlining to `total`, and returns how deep its loops then nest.
fn measure(
    block: &Block,
    inlined: &FxHashMap<&str, (usize, usize)>,
    total: &mut usize,
) -> Result<usize, SourceError> {
    let mut deepest = 0;
    for op in &block.ops {
        let (ops, mut depth) = op.kind.callee().map_or((0, 0), |callee| inlined[callee]);
        *total += 1 + ops;
        if let Some(body) = &op.region {
            depth = 1 + measure(body, inlined, total)?;
        }
        if *total > limits::PROGRAM_OPS {
            return Err(too_large(op));
        }
        if depth > limits::LOOP_DEPTH {
            let message =
                format!("with calls inlined, loops and branches nest more than {} deep", limits::LOOP_DEPTH);
            return Err(SourceError::new(op.span, message));
        }
        deepest = deepest.max(depth);
    }
    Ok(deepest)
}

fn too_large(op: &Op) -> SourceError {
    let message = format!("with calls inlined, the program passes {} operations here", limits::PROGRAM_OPS);
    SourceError::new(op.span, message).help("repeat work with a loop, not with calls")
}

/// Makes the formula of each function that `caller` uses pointwise.
fn scalarize_references(lowered: &mut Lowered, caller: &Function) -> Outcome {
    let mut references = Vec::new();
    caller.body.walk(&mut |op| references.extend(op.kind.callee().map(|name| (name, op))));
    for (name, op) in references {
        if !matches!(op.kind, OpKind::Sugar(Sugar::Call(_))) {
            lowered.scalarize(name).ok_or_else(|| too_large(op))?;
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
        Sugar::Call(name) => return Some(lowered.call(builder, name, operands)),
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
