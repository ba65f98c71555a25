//! Dead code. A value is live if a result depends on it, so a state that feeds only itself is dead.

use cranelift_entity::EntityRef;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, VisitMap};

use crate::ir::{Block, Function, Op, Value};

fn node(value: Value) -> NodeIndex {
    NodeIndex::new(value.index())
}

/// An edge from each value to those that it needs.
struct Needs(DiGraph<(), ()>);

impl Needs {
    fn of(function: &Function) -> Needs {
        let values = function.types.len();
        let mut needs = Needs(DiGraph::with_capacity(values, values));
        for _ in 0..values {
            needs.0.add_node(());
        }
        function.body.walk(&mut |op| needs.add_op(op));
        needs
    }

    fn add(&mut self, user: Value, used: &[Value]) {
        for &used in used {
            self.0.add_edge(node(user), node(used), ());
        }
    }

    fn add_op(&mut self, op: &Op) {
        if let Some(view) = op.as_loop() {
            for (&result, &state) in op.results.iter().zip(view.states) {
                self.add(result, &[state]);
            }
            for (at, &state) in view.states.iter().enumerate() {
                self.add(state, &[view.nexts[at]]);
                self.add(state, view.inits.get(at).copied().as_slice());
                self.add(state, view.range);
                self.add(state, view.exit.as_slice());
            }
            return;
        }
        // Any other op stays or goes whole, so its first result stands for it.
        let Some((&first, others)) = op.results.split_first() else { return };
        for &other in others {
            self.add(other, &[first]);
        }
        self.add(first, &op.operands);
        if let Some(region) = &op.region {
            self.add(first, &region.yields);
        }
    }
}

pub(super) fn run(function: &mut Function) {
    let Needs(needs) = Needs::of(function);
    let mut search = Dfs::empty(&needs);
    search.stack.extend(function.body.yields.iter().copied().map(node));
    while search.next(&needs).is_some() {}
    sweep(&mut function.body, &|value| search.discovered.is_visited(&node(value)));
}

fn sweep(block: &mut Block, is_live: &dyn Fn(Value) -> bool) {
    block.ops.retain(|op| op.results.iter().any(|&result| is_live(result)));
    for op in &mut block.ops {
        remove_dead_states(op, is_live);
        if let Some(region) = &mut op.region {
            sweep(region, is_live);
        }
    }
}

fn remove_dead_states(op: &mut Op, is_live: &dyn Fn(Value) -> bool) {
    let Some(view) = op.as_loop() else { return };
    // Of a list with a value for each of the first states, those of the live ones.
    let live = |values: &[Value]| -> Vec<Value> {
        values
            .iter()
            .zip(view.states)
            .filter(|&(_, &state)| is_live(state))
            .map(|(&value, _)| value)
            .collect()
    };
    let results = live(&op.results);
    let operands = [view.range, &live(view.inits)].concat();
    let args = [view.index.as_slice(), &live(view.states)].concat();
    let yields = [&live(view.nexts), view.exit.as_slice()].concat();

    op.results = results;
    op.operands = operands;
    let body = op.region.as_mut().expect("a loop has a body");
    body.args = args;
    body.yields = yields;
}
