//! Tests every rule of the table. Its variables are given random terms until the left side is well
//! typed and the guards hold. Then the dense interpreter must give both sides one value.

use std::collections::{BTreeMap, BTreeSet};

use egg::{ENodeOrVar, Id, Subst};
use fastrand::Rng;
use rayon::prelude::*;

use super::facts::{EGraph, Facts, Knowledge, children_facts};
use super::language::{Head, Node};
use super::rule::{Rule, rule};
use super::rules::RULES;
use crate::exec::dense::{Dense, Interpreter};
use crate::ir::{Builder, Dim, Function, Level, Module, Type, Value};
use crate::passes::Context;
use crate::passes::analysis::estimate::{Estimate, Model};
use crate::semiring::{Domain, Role, ScalarOp, Semiring};
use crate::tests::case::{random_matrix, random_value, show};

/// One random instance of a rule. `function` lends its one size symbol.
struct Trial {
    rng: Rng,
    ring: Semiring,
    /// Reals that round. A rule that does not say that it may round must keep every bit of them.
    is_inexact: bool,
    function: Function,
    egraph: EGraph,
    leaves: BTreeMap<Value, (Type, Dense)>,
}

impl Trial {
    fn new(template: &Function, seed: u64, ring: Semiring) -> Trial {
        let egraph = EGraph::new(Knowledge::new(Model::new(template, &Context::default())))
            .with_explanations_enabled();
        let mut rng = Rng::with_seed(seed);
        let function = template.clone();
        Trial { is_inexact: rng.bool(), rng, ring, function, egraph, leaves: BTreeMap::new() }
    }

    fn add(&mut self, head: Head, children: &[Id]) -> Option<Id> {
        let node = Node::new(head, children);
        let facts = children_facts(&self.egraph, &node);
        self.egraph.analysis.infer(head, &facts).map(|_| self.egraph.add_uncanonical(node))
    }

    fn leaf(&mut self, ty: Type) -> Option<Id> {
        let size = ty.shape().map(|dim| if dim == Dim::ONE { 1 } else { 4 });
        let plain = random_matrix(&mut self.rng, ty.ring, size);
        let matrix = Dense::new(ty.ring, size, |row, col| match (plain.at(row, col), ty.ring.domain()) {
            (word, _) if word == ty.ring.zero() || !self.is_inexact => word,
            (_, Domain::Real) => ty
                .ring
                .parse(self.rng.choice(["0.1", "-0.7", "1e16", "3", "inf", "-inf", "1e-200"]).unwrap())
                .unwrap(),
            (_, Domain::Int) if ty.ring == Semiring::Int => 1 << 32,
            (word, _) => word,
        });
        let value = Value::from_u32(self.leaves.len() as u32);
        self.leaves.insert(value, (ty, matrix));
        self.egraph.analysis.leaves.insert(value, Facts::leaf(ty, Estimate::uniform(None), 0));
        self.add(Head::Leaf(value), &[])
    }

    /// A term of one of the kinds that guards ask about.
    fn term(&mut self, ty: Type) -> Option<Id> {
        let constant = [ty.ring.zero(), ty.ring.one(), ty.ring.one(), random_value(&mut self.rng, ty.ring)];
        match self.rng.usize(..10) {
            at @ 0..4 => self.add(Head::Constant(ty, constant[at]), &[]),
            4 if ty.rows == ty.cols => {
                let half = self.leaf(ty)?;
                let other = self.add(Head::Transpose, &[half])?;
                let head = self.rng.choice([Head::MatMul, Head::Scalar(ScalarOp::Add)])?;
                self.add(head, &[half, other])
            }
            5 => {
                let children =
                    [self.add(Head::Ring(ty.ring), &[])?, self.leaf(ty.with_ring(Semiring::Bool))?];
                self.add(Head::Cast, &children)
            }
            _ => self.leaf(ty),
        }
    }

    /// Builds the pattern at `at` with type `ty`, drawing what the type leaves open.
    fn build(&mut self, rule: &Rule, at: Id, ty: Type, subst: &mut Subst) -> Option<Id> {
        let node = match &rule.left.ast[at] {
            ENodeOrVar::ENode(node) => node,
            ENodeOrVar::Var(variable) => {
                let class = subst.get(*variable).copied().or_else(|| self.term(ty))?;
                subst.insert(*variable, class);
                return Some(class);
            }
        };
        let dim = self.dim();
        let ring = self.any_ring();
        let types = match node.head {
            Head::Transpose => vec![ty.transposed()],
            Head::Diag => vec![Type::column(ty.rows, ty.ring)],
            Head::MatMul => vec![Type { cols: dim, ..ty }, Type { rows: dim, ..ty }],
            Head::Cast => {
                let target = match &rule.left.ast[node.children[0]] {
                    ENodeOrVar::ENode(named) => self.add(named.head, &[])?,
                    ENodeOrVar::Var(variable) => {
                        let class = self.add(Head::Ring(ty.ring), &[])?;
                        subst.insert(*variable, class);
                        class
                    }
                };
                let operand = self.build(rule, node.children[1], ty.with_ring(ring), subst)?;
                return self.add(Head::Cast, &[target, operand]);
            }
            Head::Scalar(op) => {
                let operands = |values| {
                    op.operands().iter().map(move |role| match role {
                        Role::Value => values,
                        Role::Condition => Semiring::Bool,
                    })
                };
                let keeps_semiring =
                    op.result(&Vec::from_iter(operands(Semiring::Real))) != Some(Semiring::Bool);
                operands(if keeps_semiring { ty.ring } else { ring }).map(|ring| ty.with_ring(ring)).collect()
            }
            _ => vec![ty; node.children.len()],
        };
        let children: Option<Vec<Id>> =
            node.children.iter().zip(types).map(|(&child, ty)| self.build(rule, child, ty, subst)).collect();
        self.add(node.head, &children?)
    }

    fn dim(&mut self) -> Dim {
        let dims: Vec<Dim> = self.function.dims.all().collect();
        dims[self.rng.usize(..dims.len())]
    }

    fn any_ring(&mut self) -> Semiring {
        let other = Semiring::ALL[self.rng.usize(..Semiring::ALL.len())];
        self.rng.choice([self.ring, self.ring, Semiring::Bool, other]).unwrap()
    }

    fn evaluate(&mut self, root: Id) -> Dense {
        let mut function = self.function.clone();
        let term = self.egraph.id_to_expr(root);
        let mut builder = Builder::new(Level::Dec, function.span);
        let (types, mut args): (Vec<Type>, Vec<Dense>) = self.leaves.values().cloned().unzip();
        // A last argument gives the size symbol its value where no leaf has it.
        let sizing = self.function.param_types()[0];
        args.push(Dense::new(sizing.ring, [4, 4], |_, _| 0));
        function.body = builder.block(&[&types[..], &[sizing]].concat(), |builder, params| {
            let mut made: Vec<(Value, Facts)> = Vec::new();
            for node in term.iter() {
                let children: Vec<Facts> =
                    node.children.iter().map(|&child| made[usize::from(child)].1).collect();
                let operands: Vec<Value> =
                    node.operands().iter().map(|&child| made[usize::from(child)].0).collect();
                let (facts, _) = self.egraph.analysis.infer(node.head, &children).unwrap();
                made.push((
                    match (node.head, self.egraph.analysis.formula(node.head, &children)) {
                        (Head::Leaf(value), _) => params[value.as_u32() as usize],
                        (Head::Constant(ty, word), _) => builder.constant(ty, word),
                        (Head::Ring(_), _) => params[0],
                        (_, Some(formula)) => builder.apply(formula, &operands, facts.ty),
                        (head, None) => builder.op(head.op_kind().unwrap(), &operands),
                    },
                    facts,
                ));
            }
            vec![made[made.len() - 1].0]
        });
        function.types = builder.types;
        function.params.resize(args.len(), String::new());
        Interpreter {
            module: &Module::default(),
            memory_limit: usize::MAX,
            monitor: &Default::default(),
            warnings: &Default::default(),
            watch: &|_| {},
        }
        .call(&function, args)
        .unwrap()
        .remove(0)
    }
}

/// The semirings of the left side's terms in which the rule was tried, or a counterexample.
fn try_rule(rule: &Rule) -> Result<BTreeSet<Semiring>, String> {
    let template = crate::Source::new("template", "func F(A: Matrix<n, n, int>) -> int { return 0; }")
        .compile()
        .unwrap()
        .module
        .functions
        .remove(0);
    let mut tried = BTreeSet::new();
    let wanted = crate::tests::seeds(25).end;
    for ring in Semiring::ALL {
        let mut matches = 0;
        for seed in 0..200 * wanted {
            let mut trial = Trial::new(&template, seed, ring);
            let ty = Type { rows: trial.dim(), cols: trial.dim(), ring: trial.any_ring() };
            let mut subst = Subst::default();
            let Some(left) = trial.build(rule, rule.left.ast.root(), ty, &mut subst) else { continue };
            let Some(instance) = rule.instance(&mut trial.egraph, left, &subst, trial.is_inexact) else {
                continue;
            };
            let right = rule.add_right(&mut trial.egraph, &instance);
            let before = show(&trial.evaluate(left));
            let after = show(&trial.evaluate(right));
            if before != after {
                let leaves: Vec<String> = trial.leaves.values().map(|(_, matrix)| show(matrix)).collect();
                return Err(format!(
                    "{}: {} is {before}, but becomes {after}, on {leaves:?}",
                    rule.name,
                    trial.egraph.id_to_expr(left)
                ));
            }
            tried.extend(trial.egraph.classes().map(|class| class.data.ty.ring));
            matches += 1;
            if matches == wanted {
                break;
            }
        }
    }
    Ok(tried)
}

#[test]
fn every_rule_is_sound_wherever_its_guard_holds() {
    let check = |rule: &Rule| match try_rule(rule) {
        Ok(rings) => rings.is_empty().then(|| format!("{} never applied, so it is untested", rule.name)),
        Err(counterexample) => Some(counterexample),
    };
    let failures: Vec<String> = RULES.par_iter().filter_map(check).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_rule_without_guards_is_tried_in_every_semiring() {
    let associate = RULES.iter().find(|rule| rule.name == "associate-right").unwrap();
    assert_eq!(try_rule(associate), Ok(Semiring::ALL.into()));
}

#[test]
fn broken_rules_are_caught() {
    let broken = [
        rule("unswapped", "(T (* ?a ?b))", "(* (T ?a) (T ?b))"),
        rule("unguarded", "(.+ ?a ?a)", "?a"),
        rule("not-marked-as-rounding", "(.+ (.+ ?a ?b) ?c)", "(.+ ?a (.+ ?b ?c))"),
        rule("no-homomorphism", "(cast ?r (* ?a ?b))", "(* (cast ?r ?a) (cast ?r ?b))").rounding(),
    ];
    for rule in &broken {
        assert!(try_rule(rule).is_err(), "{} passed", rule.name);
    }
}

#[test]
fn rule_names_are_distinct() {
    assert_eq!(RULES.iter().map(|rule| &rule.name).collect::<BTreeSet<_>>().len(), RULES.len());
}
