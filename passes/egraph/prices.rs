//! The cost of one term of a proof, by the ways that extraction has for its nodes.

use std::rc::Rc;

use egg::{Id, TreeTerm};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cost::Costs;
use super::facts::children_facts;
use super::import::Imported;
use super::language::Node;
use super::terms::{End, Term};

type Address = *const TreeTerm<Node>;

/// The cheapest way to compute a term's own node.
#[derive(Clone)]
struct Choice {
    own_cost: f64,
    /// With all its operands, each as often as it occurs.
    tree_cost: f64,
    /// For each operand, whether it is needed only at the entries of a mask.
    are_sampled: SmallVec<[bool; 3]>,
}

pub(super) struct Prices<'a> {
    imported: &'a mut Imported,
    costs: &'a Costs,
    /// With the classes of their children.
    nodes: FxHashMap<Address, Node>,
    choices: FxHashMap<(Address, End, bool), Choice>,
}

impl<'a> Prices<'a> {
    pub fn new(imported: &'a mut Imported, costs: &'a Costs) -> Prices<'a> {
        Prices { imported, costs, nodes: FxHashMap::default(), choices: FxHashMap::default() }
    }

    pub fn class_of(&mut self, term: &Term) -> Id {
        let node = self.node_of(term);
        self.imported.egraph.lookup(node).expect("a proof has only nodes of its e-graph")
    }

    /// That of computing one form of `term` in full, in all rounds, and each of its parts once.
    pub fn cost(&mut self, term: &Term, end: End) -> f64 {
        let mut cost = 0.0;
        let mut counted = FxHashSet::default();
        let mut pending = vec![(term, false)];
        while let Some((part, is_sampled)) = pending.pop() {
            if counted.insert((self.node_of(part), is_sampled)) {
                let choice = self.choose(part, end, is_sampled);
                cost += choice.own_cost;
                pending.extend(operands(part, end).zip(choice.are_sampled));
            }
        }
        cost
    }

    fn node_of(&mut self, term: &Term) -> Node {
        if let Some(node) = self.nodes.get(&Rc::as_ptr(term)) {
            return node.clone();
        }
        let children: Vec<Id> = End::First.children(term).map(|child| self.class_of(child)).collect();
        let node = Node::new(term.node.head, &children);
        self.nodes.insert(Rc::as_ptr(term), node.clone());
        node
    }

    fn choose(&mut self, term: &Term, end: End, is_sampled: bool) -> Choice {
        let key = (Rc::as_ptr(term), end, is_sampled);
        if let Some(choice) = self.choices.get(&key) {
            return choice.clone();
        }
        let node = self.node_of(term);
        let class = self.class_of(term);
        let costs = self.costs;
        let in_full = costs.in_full(&self.imported.egraph, class);
        let mut choices = Vec::from_iter(is_sampled.then(|| self.choose(term, end, false)));
        for way in &costs.ways[if is_sampled { in_full.sampled() } else { in_full }] {
            if way.node.as_ref() == Some(&node) {
                let are_sampled = way.needs.iter().map(|need| need.is_sampled()).collect();
                choices.push(self.with_operands(term, end, way.cost, are_sampled));
            }
        }
        let cheapest = choices.into_iter().min_by(|a, b| a.tree_cost.total_cmp(&b.tree_cost));
        let choice = cheapest.unwrap_or_else(|| self.out_of_scope(term, end, &node));
        self.choices.insert(key, choice.clone());
        choice
    }

    /// Extraction has no way for a node within a loop whose value is known before that.
    fn out_of_scope(&mut self, term: &Term, end: End, node: &Node) -> Choice {
        let egraph = &mut self.imported.egraph;
        let children = children_facts(egraph, node);
        let (facts, work) = egraph.analysis.infer(node.head, &children).expect("only typed nodes are added");
        let own_cost = work * self.imported.frequencies[facts.stage];
        self.with_operands(term, end, own_cost, node.operands().iter().map(|_| false).collect())
    }

    fn with_operands(
        &mut self,
        term: &Term,
        end: End,
        own_cost: f64,
        are_sampled: SmallVec<[bool; 3]>,
    ) -> Choice {
        let mut tree_cost = own_cost;
        for (operand, &is_sampled) in operands(term, end).zip(&are_sampled) {
            tree_cost += self.choose(operand, end, is_sampled).tree_cost;
        }
        Choice { own_cost, tree_cost, are_sampled }
    }
}

fn operands(term: &Term, end: End) -> impl Iterator<Item = &Term> {
    end.children(term).skip(term.node.head.first_operand())
}
