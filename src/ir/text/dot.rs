//! Nodes to a dataflow graph in Graphviz's DOT. A scalar region is part of its op's label.

use petgraph::dot::Dot;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Node, Region, print};

type Graph = DiGraph<String, String>;

pub(super) fn module(functions: &[Node]) -> String {
    let mut graph = Graph::new();
    for function in functions {
        let node = graph.add_node(format!("{} {}", function.op, function.attributes[0]));
        region(&function.regions[0], node, &mut FxHashMap::default(), &mut graph);
    }
    let is_control = |label: &String| if label.is_empty() { "style = dashed " } else { "" }.to_string();
    let shape = |_, _| "shape = box ".to_string();
    Dot::with_attr_getters(&graph, &[], &|_, edge| is_control(edge.weight()), &shape).to_string()
}

fn region<'a>(
    body: &'a Region,
    owner: NodeIndex,
    makers: &mut FxHashMap<&'a str, NodeIndex>,
    graph: &mut Graph,
) {
    for arg in &body.args {
        let node = graph.add_node(format!("{}: {}", arg.name, arg.ty));
        graph.add_edge(owner, node, String::new());
        makers.insert(&arg.name, node);
    }
    for op in &body.ops {
        // Graphviz would read an entity in the text of a check.
        let node = graph.add_node(print::head(op).replace('&', "&amp;") + "\n");
        for operand in &op.operands {
            graph.add_edge(makers[operand.as_str()], node, operand.clone());
        }
        for inner in &op.regions {
            if inner.ops.last().is_some_and(|last| last.op == "scalar.yield") {
                graph[node] += &print::region(inner);
            } else {
                region(inner, node, makers, graph);
            }
        }
        if op.op.ends_with(".yield") {
            graph.add_edge(node, owner, String::new());
        }
        makers.extend(op.results.iter().map(|result| (result.name.as_str(), node)));
    }
}
