//! The cost model: the e-graph as a set of things to compute, and the ways to compute each.
//!
//! A class can be needed in full, or only sampled at the entries of a mask. The two are separate
//! items, so that a masked product is not charged for the entries that it never makes.

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::facts::{EGraph, Facts, children_facts};
use super::language::{Head, Node};
use crate::passes::analysis::estimate::{Estimate, guards};

/// An index into [`Costs::ways`].
pub(super) type Item = usize;

pub(super) struct Way {
    /// `None` to sample the full value, which is then the one need.
    pub node: Option<Node>,
    /// Its own work, times how often it runs.
    pub cost: f64,
    /// An item for each operand.
    pub needs: SmallVec<[Item; 3]>,
}

pub(super) struct Costs {
    /// Item `2k` is class `k` in full, and `2k + 1` the same sampled.
    pub ways: Vec<Vec<Way>>,
    pub classes: Vec<Id>,
    numbers: FxHashMap<Id, usize>,
}

/// What any op costs, so that of two programs of equal work the shorter wins.
const OVERHEAD: f64 = 1.0;

impl Costs {
    pub fn new(egraph: &mut EGraph, frequencies: &[f64]) -> Costs {
        let mut classes: Vec<Id> = egraph.classes().map(|class| class.id).collect();
        classes.sort();
        let numbers = classes.iter().enumerate().map(|(number, &class)| (class, number)).collect();
        let mut costs = Costs { ways: Vec::new(), classes: classes.clone(), numbers };
        for class in classes {
            let facts = egraph[class].data;
            let read = Way { node: None, cost: 0.0, needs: [costs.ways.len()].into_iter().collect() };
            let mut ways = [Vec::new(), vec![read]];
            for node in egraph[class].nodes.clone() {
                costs.add_ways(egraph, &facts, node, frequencies[facts.stage], &mut ways);
            }
            costs.ways.extend(ways);
        }
        costs
    }

    pub fn in_full(&self, egraph: &EGraph, class: Id) -> Item {
        2 * self.numbers[&egraph.find(class)]
    }

    fn add_ways(
        &self,
        egraph: &mut EGraph,
        facts: &Facts,
        node: Node,
        frequency: f64,
        ways: &mut [Vec<Way>; 2],
    ) {
        let children = children_facts(egraph, &node);
        let (inferred, work) =
            egraph.analysis.infer(node.head, &children).expect("only typed nodes are added");
        // A node from a later stage is not in scope wherever its class is used.
        if inferred.stage > facts.stage {
            return;
        }
        let formula = egraph.analysis.formula(node.head, &children);
        let operands = &children[children.len() - node.operands().len()..];
        let overhead = match node.head {
            Head::Leaf(_) | Head::Ring(_) => 0.0,
            Head::Constant(..) => OVERHEAD / 8.0,
            Head::MatMul => 2.0 * OVERHEAD,
            _ => OVERHEAD,
        };
        let way = |work: f64, is_sampled: &dyn Fn(usize) -> bool| {
            let needs = node.operands().iter().enumerate();
            let needs =
                needs.map(|(at, &operand)| self.in_full(egraph, operand) + usize::from(is_sampled(at)));
            Way { node: Some(node.clone()), cost: (overhead + work) * frequency, needs: needs.collect() }
        };
        ways[0].push(way(work, &|_| false));
        if !facts.ty.is_matrix() {
            return;
        }
        let model = &egraph.analysis.model;
        let estimates: SmallVec<[Estimate; 3]> = operands.iter().map(|operand| operand.estimate).collect();
        for (guard, outcome) in formula.iter().flat_map(|formula| guards(formula, &estimates)) {
            let is_sampled =
                |at: usize| !outcome.reads(at) && estimates[at].entries > 2.0 * estimates[guard].entries;
            if (0..operands.len()).any(is_sampled) {
                ways[0].push(way(work + 4.0 * estimates[guard].entries, &is_sampled));
            }
        }
        // A mask is taken to have as many entries as the largest input.
        match node.head {
            Head::MatMul => {
                let [left, right] = [0, 1].map(|at| (operands[at].ty, estimates[at]));
                ways[1].push(way(model.linear * model.dot(left, right), &|_| false));
            }
            Head::Transpose => ways[1].push(way(0.0, &|_| true)),
            _ if formula.is_some() || node.head == Head::Tril => ways[1].push(way(model.linear, &|_| true)),
            _ => {}
        }
    }
}
