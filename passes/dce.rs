//! Dead code. A value is live if the result depends on it, so a state that feeds only itself is dead.

use cranelift_entity::EntityRef;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, VisitMap};

use crate::ir::{Block, Function, Value};

fn node(value: Value) -> NodeIndex {
    NodeIndex::new(value.index())
}

pub(super) fn run(function: &mut Function) {
    let mut needs = DiGraph::<(), ()>::with_capacity(function.types.len(), function.types.len());
    function.types.keys().for_each(|_| _ = needs.add_node(()));
    let mut add = |user: Value, used: &[Value]| {
        used.iter().for_each(|&used| _ = needs.add_edge(node(user), node(used), ()))
    };
    function.body.walk(&mut |op| match op.as_loop() {
        Some(view) => {
            op.results.iter().zip(view.states).for_each(|(&result, &state)| add(result, &[state]));
            for (at, &state) in view.states.iter().enumerate() {
                add(state, &[&[view.nexts[at]], view.range, view.exit.as_slice()].concat());
                add(state, view.inits.get(at..=at).unwrap_or(&[]));
            }
        }
        None => {
            let Some((&first, others)) = op.results.split_first() else { return };
            others.iter().for_each(|&other| add(other, &[first]));
            add(first, &op.operands);
            add(first, op.region.as_ref().map_or(&[], |region| &region.yields));
        }
    });
    let mut search = Dfs::new(&needs, node(function.body.yields[0]));
    while search.next(&needs).is_some() {}
    sweep(&mut function.body, &|value| search.discovered.is_visited(&node(value)));
}

fn sweep(block: &mut Block, is_live: &dyn Fn(Value) -> bool) {
    block.ops.retain(|op| op.results.iter().any(|&result| is_live(result)));
    for op in &mut block.ops {
        let states = op.as_loop().map(|view| {
            let live: Vec<bool> = view.states.iter().map(|&state| is_live(state)).collect();
            (live, view.range.len(), view.index.iter().len())
        });
        let Some(region) = &mut op.region else { continue };
        if let Some((live, range, index)) = states {
            let lists = [
                (&mut op.results, 0),
                (&mut op.operands, range),
                (&mut region.args, index),
                (&mut region.yields, 0),
            ];
            for (values, before) in lists {
                let mut kept = std::iter::repeat_n(&true, before).chain(&live);
                values.retain(|_| kept.next() != Some(&false));
            }
        }
        sweep(region, is_live);
    }
}
