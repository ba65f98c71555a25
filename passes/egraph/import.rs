//! A function into one e-graph. Loops, branches and checks stay outside it: their arguments and results
//! are leaves, and their operands and yields are roots. So a rule sees through to values from outside a loop.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use egg::Id;
use rustc_hash::FxHashSet;

use super::facts::{EGraph, Facts, Knowledge};
use super::language::{Head, Node};
use crate::diagnostic::Span;
use crate::ir::{Block, Function, LoopView, Op, OpKind, Trips, Type, Value};
use crate::passes::analysis::estimate::{Estimate, Model};
use crate::passes::context::Context;
use crate::passes::licm;
use crate::scalar::{Formula, NodeKind};
use crate::semiring::{ScalarOp, Semiring};

/// The rounds that a loop is taken to run where its count is unknown, or only a bound.
const TYPICAL_ROUNDS: f64 = 32.0;

/// The most rounds that count for one loop, and for a nest of them. Without these caps, a deep nest
/// would drown the costs outside it in rounding.
const MOST_ROUNDS: f64 = 1e3;
const MOST_NESTED_ROUNDS: f64 = 1e6;

pub(super) struct Imported {
    pub egraph: EGraph,
    pub classes: SecondaryMap<Value, Option<Id>>,
    /// The values that must be computed, in order.
    pub roots: Vec<Value>,
    /// How often each stage runs.
    pub frequencies: Vec<f64>,
    pub spans: Vec<(Id, Span)>,
    /// The first stage of the outermost loop around here that has an exit, if one has.
    tested_from: Option<usize>,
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
        tested_from: None,
    };
    for (position, &arg) in function.body.args.iter().enumerate() {
        let ty = function.types[arg];
        let estimate = imported.egraph.analysis.model.input(ty, context.argument(function, position));
        imported.leaf(arg, ty, estimate);
    }
    imported.block(function, &function.body, 1.0, &FxHashSet::default());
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

    fn pinned(&mut self, classes: &[Id]) -> Vec<Id> {
        let stage = self.frequencies.len() - 1;
        classes.iter().map(|&class| self.add(Head::Pin(stage), &[class])).collect()
    }

    /// Whether a difference of reals may tell an exit how much a round has changed. That must be
    /// the difference of the rounded values, or it might never get to zero.
    fn may_measure_change(&self, operands: &[Id]) -> bool {
        let Some(first_stage) = self.tested_from else { return false };
        let ty = self.egraph[operands[0]].data.ty;
        let is_state = |&class: &Id| self.egraph[class].iter().any(|node| matches!(node.head, Head::Leaf(_)));
        ty.ring == Semiring::Real
            && operands.iter().all(|&class| self.egraph[class].data.stage >= first_stage)
            && (!ty.is_matrix() || operands.iter().any(is_state))
    }

    /// The products that are `staying` may not leave the block.
    fn block(&mut self, function: &Function, block: &Block, frequency: f64, staying: &FxHashSet<Value>) {
        for op in &block.ops {
            if let Some(view) = op.as_loop() {
                self.repeat(function, op, view, frequency);
                continue;
            }
            if op.as_check().is_some() {
                self.roots.extend(&op.operands);
                self.frequencies.push(frequency);
                self.states(function, &op.results, &[]);
                continue;
            }
            let operands: Vec<Id> = op.operands.iter().map(|&operand| self.class(operand)).collect();
            let ty = function.types[op.results[0]];
            let class = match &op.kind {
                OpKind::Apply(formula) => self.formula(formula, &operands, ty),
                OpKind::Ones => self.add(Head::Constant(ty, ty.ring.one()), &[]),
                OpKind::Transpose => self.add(Head::Transpose, &operands),
                OpKind::Diag => self.add(Head::Diag, &operands),
                OpKind::Tril => self.add(Head::Tril, &operands),
                OpKind::PickAny => self.add(Head::PickAny, &operands),
                OpKind::Pointers => self.add(Head::Pointers(ty.cols), &operands),
                OpKind::MatMul if staying.contains(&op.results[0]) => {
                    let factors = self.pinned(&operands);
                    self.add(Head::MatMul, &factors)
                }
                OpKind::MatMul => self.add(Head::MatMul, &operands),
                OpKind::For(_) | OpKind::Check(_) => unreachable!("these are no terms"),
                OpKind::Sugar(_)
                | OpKind::Triu
                | OpKind::Reduce(_)
                | OpKind::Broadcast
                | OpKind::Constant(_)
                | OpKind::Size(_)
                | OpKind::Kernel(_)
                | OpKind::Scheduled(_)
                | OpKind::Split(_) => unreachable!("the verifier keeps these out of `dec`"),
            };
            self.classes[op.results[0]] = Some(class);
            self.spans.push((class, op.span));
        }
        self.roots.extend(&block.yields);
    }

    fn repeat(&mut self, function: &Function, op: &Op, view: LoopView, frequency: f64) {
        self.roots.extend(&op.operands);
        let inner_frequency = (frequency * self.rounds(view)).min(MOST_NESTED_ROUNDS);
        self.frequencies.push(inner_frequency);
        self.states(function, view.index.as_slice(), &[]);
        self.states(function, view.states, view.inits);
        let outer_test = self.tested_from;
        self.tested_from = outer_test.or(view.exit.map(|_| self.frequencies.len() - 1));
        let hidden = if view.form.trips == Trips::If { self.pin_outer_values(view.body) } else { Vec::new() };
        self.block(function, view.body, inner_frequency, &licm::masked_products(view.body, &function.types));
        for (value, class) in hidden {
            self.classes[value] = Some(class);
        }
        self.tested_from = outer_test;
        self.frequencies.push(frequency);
        self.states(function, &op.results, view.inits);
    }

    /// Keeps all work within a branch, by making what it reads from outside appear only at its start.
    /// Returns the classes that those values had.
    fn pin_outer_values(&mut self, branch: &Block) -> Vec<(Value, Id)> {
        let mut used = BTreeSet::new();
        branch.for_each_use(&mut |value| used.extend([value]));
        let mut hidden = Vec::new();
        for value in used {
            let Some(class) = self.classes[value].filter(|_| !branch.args.contains(&value)) else { continue };
            if self.egraph[class].data.constant.is_none() {
                self.classes[value] = self.pinned(&[class]).pop();
                hidden.push((value, class));
            }
        }
        hidden
    }

    /// How often a loop is taken to run.
    fn rounds(&self, view: LoopView) -> f64 {
        let count = match view.form.trips.dim() {
            None if view.form.trips == Trips::If => 1.0,
            Some(dim) => self.egraph.analysis.model.size(dim).min(TYPICAL_ROUNDS),
            None => {
                let constant = self.egraph[self.class(view.range[0])].data.constant;
                constant.map_or(TYPICAL_ROUNDS, |count| count as i64 as f64)
            }
        };
        count.clamp(1.0, MOST_ROUNDS)
    }

    /// Adds leaves for a loop's states, of which the first start as `inits`.
    fn states(&mut self, function: &Function, states: &[Value], inits: &[Value]) {
        for (at, &state) in states.iter().enumerate() {
            let ty = function.types[state];
            let start = inits.get(at).map(|&init| self.egraph[self.class(init)].data.estimate);
            self.leaf(state, ty, self.egraph.analysis.model.state(ty, start));
        }
    }

    fn formula(&mut self, formula: &Formula, operands: &[Id], shape: Type) -> Id {
        let mut classes: Vec<Id> = Vec::new();
        for node in formula.nodes() {
            let children: Vec<Id> = node.operands.iter().map(|term| classes[term.index()]).collect();

            classes.push(match &node.kind {
                NodeKind::Param(index) => operands[*index],
                NodeKind::Constant(word) => self.add(Head::Constant(shape.with_ring(node.ring), *word), &[]),
                NodeKind::Op(ScalarOp::Cast(to)) => {
                    let ring = self.add(Head::Ring(*to), &[]);
                    self.add(Head::Cast, &[ring, children[0]])
                }
                NodeKind::Op(ScalarOp::Sub) if self.may_measure_change(&children) => {
                    let terms = self.pinned(&children);
                    self.add(Head::Scalar(ScalarOp::Sub), &terms)
                }
                NodeKind::Op(op) => self.add(Head::Scalar(*op), &children),
                NodeKind::Loop { body, result } => {
                    let rings: Vec<_> = node.operands.iter().map(|&term| formula.node(term).ring).collect();
                    let alone =
                        Formula::build(&rings, |formula, params| formula.repeat(body, *result, params));
                    self.opaque(alone, &children)
                }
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
