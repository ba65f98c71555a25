//! The cost model: the e-graph as a set of things to compute, and the ways to compute each.
//!
//! A class can be needed in full, or only sampled at the entries of a mask. The two are separate
//! items, so that a masked product is not charged for the entries that it never makes.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::facts::{EGraph, Facts, children_facts};
use super::language::{Head, Node};
use crate::passes::analysis::estimate::{Estimate, guards};
use crate::scalar::Formula;

/// What any op costs, so that of two programs of equal work the shorter wins.
const OVERHEAD: f64 = 1.0;

/// A constant is mostly folded into its user, but is still not free.
const CONSTANT_OVERHEAD: f64 = OVERHEAD / 8.0;

/// Of a product and a pointwise op of equal work, the second wins, since it can be fused.
const PRODUCT_OVERHEAD: f64 = 2.0 * OVERHEAD;

/// An operand is worth sampling if it has more than this many times the entries of the mask.
const SAMPLED_FROM: f64 = 2.0;

/// Finding one entry of a mask in a sampled operand.
const LOOKUP_WORK: f64 = 4.0;

/// A class in full, or sampled. The two items of a class are neighbours, with the full one first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item(u32);
entity_impl!(Item, "item");

impl Item {
    pub fn sampled(self) -> Item {
        Item(self.0 | 1)
    }

    pub fn is_sampled(self) -> bool {
        self == self.sampled()
    }
}

pub(super) struct Way {
    /// `None` to sample the full value, which is then the one need.
    pub node: Option<Node>,
    /// Its own work, times how often it runs.
    pub cost: f64,
    /// An item for each operand.
    pub needs: SmallVec<[Item; 3]>,
}

pub(super) struct Costs {
    pub ways: PrimaryMap<Item, Vec<Way>>,
    /// In the order of their items.
    classes: Vec<Id>,
    full_items: FxHashMap<Id, Item>,
}

impl Costs {
    /// `frequencies` says how often each stage runs. The program computes the `written` classes itself.
    pub fn new(egraph: &mut EGraph, frequencies: &[f64], written: &FxHashSet<Id>) -> Costs {
        let mut classes: Vec<Id> = egraph.classes().map(|class| class.id).collect();
        classes.sort();
        let full_items =
            classes.iter().enumerate().map(|(number, &class)| (class, Item::new(2 * number))).collect();
        let mut costs = Costs { ways: PrimaryMap::new(), classes: classes.clone(), full_items };
        for class in classes {
            let facts = egraph[class].data;
            let mut in_full = Vec::new();
            let mut sampled =
                vec![Way { node: None, cost: 0.0, needs: smallvec![costs.in_full(egraph, class)] }];
            let transpose = egraph.lookup(Node::new(Head::Transpose, &[class]));
            let is_written =
                written.contains(&class) || transpose.is_some_and(|other| written.contains(&other));
            for node in egraph[class].nodes.clone() {
                let Some(pricing) = Pricing::new(&costs, egraph, &facts, node, frequencies[facts.stage])
                else {
                    continue;
                };
                let work =
                    if is_written { pricing.work } else { pricing.work.max(pricing.bound_of_product()) };
                in_full.push(pricing.way(work, |_| false));
                if facts.ty.is_matrix() {
                    in_full.extend(pricing.ways_under_a_mask());
                    sampled.extend(pricing.sampled_way());
                }
            }
            costs.ways.push(in_full);
            costs.ways.push(sampled);
        }
        costs
    }

    pub fn in_full(&self, egraph: &EGraph, class: Id) -> Item {
        self.full_items[&egraph.find(class)]
    }

    pub fn class_of(&self, item: Item) -> Id {
        self.classes[item.index() / 2]
    }
}

/// One node, with what its ways are priced by.
struct Pricing<'a> {
    costs: &'a Costs,
    egraph: &'a EGraph,
    node: Node,
    operands: SmallVec<[Facts; 3]>,
    /// If it is pointwise.
    formula: Option<Formula>,
    /// That of computing it in full, once.
    work: f64,
    frequency: f64,
}

impl<'a> Pricing<'a> {
    /// `None` for a node from a later stage than its class, which is not in scope wherever that is used.
    fn new(
        costs: &'a Costs,
        egraph: &'a mut EGraph,
        class: &Facts,
        node: Node,
        frequency: f64,
    ) -> Option<Self> {
        let children = children_facts(egraph, &node);
        let (inferred, work) =
            egraph.analysis.infer(node.head, &children).expect("only typed nodes are added");
        if inferred.stage > class.stage {
            return None;
        }
        let formula = egraph.analysis.formula(node.head, &children);
        let operands = children[node.head.first_operand()..].into();
        Some(Pricing { costs, egraph, node, operands, formula, work, frequency })
    }

    /// Estimates take degrees to be even, but the square of a graph with a hub is full. So a product
    /// of matrices that the program does not have is priced at what it costs for any degrees.
    fn bound_of_product(&self) -> f64 {
        let is_diagonal = |&factor: &Id| self.egraph[factor].iter().any(|node| node.head == Head::Diag);
        if self.node.head != Head::MatMul || self.node.children.iter().any(is_diagonal) {
            return 0.0;
        }
        self.egraph.analysis.model.worst_product(self.operands[0].operand(), self.operands[1].operand())
    }

    fn way(&self, work: f64, is_sampled: impl Fn(usize) -> bool) -> Way {
        let overhead = match self.node.head {
            Head::Leaf(_) | Head::Ring(_) | Head::Pin(_) => 0.0,
            Head::Constant(..) => CONSTANT_OVERHEAD,
            Head::MatMul => PRODUCT_OVERHEAD,
            _ => OVERHEAD,
        };
        let mut needs = SmallVec::new();
        for (at, &operand) in self.node.operands().iter().enumerate() {
            let item = self.costs.in_full(self.egraph, operand);
            needs.push(if is_sampled(at) { item.sampled() } else { item });
        }
        Way { node: Some(self.node.clone()), cost: (overhead + work) * self.frequency, needs }
    }

    /// The ways of a pointwise node in which one operand is a mask for much larger ones.
    fn ways_under_a_mask(&self) -> Vec<Way> {
        let Some(formula) = &self.formula else { return Vec::new() };
        let estimates: SmallVec<[Estimate; 3]> =
            self.operands.iter().map(|operand| operand.estimate).collect();
        let mut ways = Vec::new();
        for (mask, outside) in guards(formula, &estimates) {
            let mask_entries = estimates[mask].entries;
            let is_sampled =
                |at: usize| !outside.reads(at) && estimates[at].entries > SAMPLED_FROM * mask_entries;
            if (0..estimates.len()).any(is_sampled) {
                ways.push(self.way(self.work + LOOKUP_WORK * mask_entries, is_sampled));
            }
        }
        ways
    }

    /// The way to compute the node only at the entries of a mask, if it has one.
    fn sampled_way(&self) -> Option<Way> {
        let model = &self.egraph.analysis.model;
        // A mask is taken to have as many entries as the largest input.
        let mask_entries = model.linear;
        match self.node.head {
            Head::MatMul => {
                let each = model.dot(self.operands[0].operand(), self.operands[1].operand());
                Some(self.way(mask_entries * each, |_| false))
            }
            Head::Transpose => Some(self.way(0.0, |_| true)),
            Head::Tril | Head::Cast | Head::Scalar(_) | Head::Opaque(_) => {
                Some(self.way(mask_entries, |_| true))
            }
            Head::Leaf(_)
            | Head::Constant(..)
            | Head::Ring(_)
            | Head::Diag
            | Head::PickAny
            | Head::Pointers(_)
            | Head::Pin(_)
            | Head::Derived(_) => None,
        }
    }
}
