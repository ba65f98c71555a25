//! A function into one e-graph. Loops stay outside it: their arguments and results are leaves, and
//! their operands and yields are roots. So a rule sees through to values from outside a loop.

use cranelift_entity::{EntityRef, SecondaryMap};
use egg::Id;

use super::facts::{EGraph, Facts, Knowledge};
use super::language::{Head, Node};
use crate::diagnostic::Span;
use crate::ir::{Block, Function, LoopView, Op, OpKind, Type, Value};
use crate::passes::Context;
use crate::passes::analysis::estimate::{Estimate, Model};
use crate::scalar::{Formula, NodeKind};
use crate::semiring::ScalarOp;

/// The rounds that a loop is taken to run where its count is unknown, or only a bound.
const TYPICAL_ROUNDS: f64 = 32.0;

pub(super) struct Imported {
    pub egraph: EGraph,
    pub classes: SecondaryMap<Value, Option<Id>>,
    /// The values that must be computed, in order.
    pub roots: Vec<Value>,
    /// How often each stage runs.
    pub frequencies: Vec<f64>,
    pub spans: Vec<(Id, Span)>,
}

pub(super) fn import(function: &Function, context: &Context) -> Imported {
    let egraph = EGraph::new(Knowledge::new(Model::new(function, context)));
    let mut imported = Imported {
        // They are recorded whether or not they are asked for, so that asking changes nothing.
        egraph: egraph.with_explanations_enabled().without_explanation_length_optimization(),
        classes: SecondaryMap::new(),
        roots: Vec::new(),
        frequencies: vec![1.0],
        spans: Vec::new(),
    };
    for (position, &arg) in function.body.args.iter().enumerate() {
        let ty = function.types[arg];
        imported.leaf(
            arg,
            ty,
            imported.egraph.analysis.model.input(ty, context.argument(function, position)),
        );
    }
    imported.block(function, &function.body, 1.0);
    imported.egraph.rebuild();
    imported
}

impl Imported {
    pub fn class(&self, value: Value) -> Id {
        self.classes[value].expect("a value is defined before its use")
    }

    fn add(&mut self, head: Head, children: &[Id]) -> Id {
        self.egraph.add_uncanonical(Node::new(head, children))
    }

    fn leaf(&mut self, value: Value, ty: Type, estimate: Estimate) {
        self.egraph.analysis.leaves.insert(value, Facts::leaf(ty, estimate, self.frequencies.len() - 1));
        self.classes[value] = Some(self.add(Head::Leaf(value), &[]));
    }

    fn block(&mut self, function: &Function, block: &Block, frequency: f64) {
        for op in &block.ops {
            if let Some(view) = op.as_loop() {
                self.repeat(function, op, view, frequency);
                continue;
            }
            let operands: Vec<Id> = op.operands.iter().map(|&operand| self.class(operand)).collect();
            let ty = function.types[op.results[0]];
            let class = match &op.kind {
                OpKind::Apply(formula) => self.formula(formula, &operands, ty),
                OpKind::Ones => self.add(Head::Constant(ty, ty.ring.one()), &[]),
                kind => {
                    let heads = [Head::Transpose, Head::Diag, Head::Tril, Head::PickAny, Head::MatMul];
                    let head = heads.into_iter().find(|head| head.op_kind().as_ref() == Some(kind));
                    self.add(head.expect("dec has no other op"), &operands)
                }
            };
            self.classes[op.results[0]] = Some(class);
            self.spans.push((class, op.span));
        }
        self.roots.extend(&block.yields);
    }

    fn repeat(&mut self, function: &Function, op: &Op, view: LoopView, frequency: f64) {
        self.roots.extend(&op.operands);
        let count = match view.form.trips.dim() {
            Some(dim) => Some(self.egraph.analysis.model.size(dim).min(TYPICAL_ROUNDS)),
            None => self.egraph[self.class(view.range[0])].data.constant.map(|count| count as i64 as f64),
        };
        // The cap keeps deep nests from drowning the costs outside them in rounding.
        let inner = (frequency * count.unwrap_or(TYPICAL_ROUNDS).clamp(1.0, 1e3)).min(1e6);
        let estimate = |this: &Self, value: Value, state: Option<usize>| {
            let start = state
                .and_then(|at| view.inits.get(at))
                .map(|&init| this.egraph[this.class(init)].data.estimate);
            this.egraph.analysis.model.state(function.types[value], start)
        };
        self.frequencies.push(inner);
        view.index
            .into_iter()
            .for_each(|index| self.leaf(index, function.types[index], estimate(self, index, None)));
        for (at, &state) in view.states.iter().enumerate() {
            self.leaf(state, function.types[state], estimate(self, state, Some(at)));
        }
        self.block(function, view.body, inner);
        self.frequencies.push(frequency);
        for (at, &result) in op.results.iter().enumerate() {
            self.leaf(result, function.types[result], estimate(self, result, Some(at)));
        }
    }

    fn formula(&mut self, formula: &Formula, operands: &[Id], shape: Type) -> Id {
        let mut classes: Vec<Id> = Vec::new();
        for node in formula.nodes() {
            let children: Vec<Id> = node.operands.iter().map(|term| classes[term.index()]).collect();
            let rings: Vec<_> = node.operands.iter().map(|&term| formula.node(term).ring).collect();
            classes.push(match &node.kind {
                NodeKind::Param(index) => operands[*index],
                NodeKind::Constant(word) => self.add(Head::Constant(shape.with_ring(node.ring), *word), &[]),
                NodeKind::Op(ScalarOp::Cast(to)) => {
                    let ring = self.add(Head::Ring(*to), &[]);
                    self.add(Head::Cast, &[ring, children[0]])
                }
                NodeKind::Op(op) => self.add(Head::Scalar(*op), &children),
                NodeKind::Loop { body, result } => self.opaque(
                    Formula::build(&rings, |formula, params| formula.repeat(body, *result, params)),
                    &children,
                ),
            });
        }
        classes[formula.results()[0].index()]
    }

    fn opaque(&mut self, formula: Formula, children: &[Id]) -> Id {
        let known = &mut self.egraph.analysis.opaque;
        let index = known.iter().rposition(|other| *other == formula).unwrap_or_else(|| {
            known.push(formula);
            known.len() - 1
        });
        self.add(Head::Opaque(index), children)
    }
}
