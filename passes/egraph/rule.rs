//! A rewrite rule, and how it is applied. The rules themselves are in `rules/`.

use egg::{ENodeOrVar, Id, Pattern, Subst, Var};
use smallvec::SmallVec;

use super::facts::{EGraph, Facts};
use super::language::{Derived, Head, Node};
use crate::ir::{Dim, Type};
use crate::semiring::{Domain, ScalarOp, Semiring};

/// A condition on the facts of two terms, each a variable or the whole match.
pub(super) struct Guard {
    terms: [Option<Var>; 2],
    test: fn(&Facts, &Facts) -> bool,
}

/// In a guard, the name of the whole match.
pub(super) const IT: &str = "it";

fn term(name: &str) -> Option<Var> {
    (name != IT).then(|| name.parse().expect("it is a variable"))
}

impl Guard {
    pub fn new(terms: [&str; 2], test: fn(&Facts, &Facts) -> bool) -> Guard {
        Guard { terms: terms.map(term), test }
    }
}

/// When a rule is worth applying. That never bears on whether it is sound.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Worth {
    /// It leads to something smaller.
    Always,
    /// It opens up other forms, and runs while there is room.
    Exploring,
    /// It makes the term longer, which pays only if this part of it is far larger than the inputs.
    IfHeavy(Option<Var>),
}

pub(super) struct Rule {
    pub name: String,
    pub left: Pattern<Node>,
    pub right: Pattern<Node>,
    guards: Vec<Guard>,
    /// It holds in exact arithmetic, but may round differently.
    rounds: bool,
    /// It splits a difference into two that are summed apart. With reals, small terms may then vanish.
    pub cancels: bool,
    pub worth: Worth,
}

pub(super) fn rule(name: &str, left: &str, right: &str) -> Rule {
    let [left, right] = [left, right].map(|text| text.parse().expect("the rule table's patterns parse"));
    Rule {
        name: name.to_string(),
        left,
        right,
        guards: Vec::new(),
        rounds: false,
        cancels: false,
        worth: Worth::Always,
    }
}

/// The right side of a rule for one match, before it is added.
pub(super) struct Instance {
    /// One for each node of the pattern, with the root last.
    parts: SmallVec<[Part; 8]>,
}

struct Part {
    origin: Origin,
    facts: Facts,
}

#[derive(Clone, Copy)]
enum Origin {
    /// A variable of the pattern.
    Matched(Id),
    New(Head),
}

type Ids = SmallVec<[Id; 8]>;

/// A node of a pattern, with the classes of the pattern's earlier nodes as its children.
pub(super) fn with_classes(node: &Node, earlier: &[Id]) -> Node {
    Node { head: node.head, children: node.children.iter().map(|&at| earlier[usize::from(at)]).collect() }
}

impl Rule {
    pub fn when(mut self, guard: Guard) -> Rule {
        self.guards.push(guard);
        self
    }

    pub fn rounding(self) -> Rule {
        Rule { rounds: true, ..self }
    }

    pub fn cancelling(self) -> Rule {
        Rule { cancels: true, ..self }
    }

    pub fn exploring(self) -> Rule {
        Rule { worth: Worth::Exploring, ..self }
    }

    pub fn if_heavy(self, name: &str) -> Rule {
        Rule { worth: Worth::IfHeavy(term(name)), ..self }
    }

    /// The right side, if the rule holds for this match. A rule whose right side would be
    /// ill-typed, as for shapes that it was not written for, does not.
    pub fn instance(
        &self,
        egraph: &mut EGraph,
        class: Id,
        subst: &Subst,
        strict_fp: bool,
    ) -> Option<Instance> {
        let matched = egraph[class].data;
        let facts = |term: Option<Var>| term.map_or(&matched, |variable| &egraph[subst[variable]].data);
        if !self.guards.iter().all(|guard| (guard.test)(facts(guard.terms[0]), facts(guard.terms[1]))) {
            return None;
        }
        let mut parts: SmallVec<[Part; 8]> = SmallVec::new();
        for pattern in self.right.ast.iter() {
            parts.push(match pattern {
                ENodeOrVar::Var(variable) => {
                    let class = subst[*variable];
                    Part { origin: Origin::Matched(class), facts: egraph[class].data }
                }
                ENodeOrVar::ENode(node) => {
                    let children: SmallVec<[Facts; 3]> =
                        node.children.iter().map(|&at| parts[usize::from(at)].facts).collect();
                    let head = resolve(node.head, &matched, &children)?;
                    let (facts, _) = egraph.analysis.infer(head, &children)?;
                    if self.rounds && may_leave_range(head, &children, &facts) {
                        return None;
                    }
                    Part { origin: Origin::New(head), facts }
                }
            });
        }
        if self.rounds && strict_fp && parts.iter().any(|part| part.facts.ty.ring.domain() == Domain::Real) {
            return None;
        }
        (parts.last()?.facts.ty == matched.ty).then_some(Instance { parts })
    }

    /// The class of the right side, with each node made by `get`, or `None` if that gives none.
    fn build(&self, instance: &Instance, mut get: impl FnMut(Node) -> Option<Id>) -> Option<Id> {
        let mut ids = Ids::new();
        for (pattern, part) in self.right.ast.iter().zip(&instance.parts) {
            ids.push(match (part.origin, pattern) {
                (Origin::Matched(class), _) => class,
                (Origin::New(head), ENodeOrVar::ENode(node)) if head == node.head => {
                    get(with_classes(node, &ids))?
                }
                // A derived node has become a leaf.
                (Origin::New(head), _) => get(Node::new(head, &[]))?,
            });
        }
        ids.pop()
    }

    pub fn add_right(&self, egraph: &mut EGraph, instance: &Instance) -> Id {
        self.build(instance, |node| Some(egraph.add_uncanonical(node))).expect("adding cannot fail")
    }

    /// Spells out the left side as it matched, so that an explanation passes through it.
    fn add_left(&self, egraph: &mut EGraph, subst: &Subst) -> Id {
        let mut ids = Ids::new();
        for pattern in self.left.ast.iter() {
            ids.push(match pattern {
                ENodeOrVar::Var(variable) => subst[*variable],
                ENodeOrVar::ENode(node) => egraph.add_uncanonical(with_classes(node, &ids)),
            });
        }
        ids[ids.len() - 1]
    }

    /// Adds the right side to the matched class. Returns whether that told the e-graph anything new.
    pub fn apply(&self, egraph: &mut EGraph, class: Id, subst: &Subst, instance: &Instance) -> bool {
        let known = self.build(instance, |node| egraph.lookup(node));
        if known.is_some_and(|known| egraph.find(known) == egraph.find(class)) {
            return false;
        }
        let left = self.add_left(egraph, subst);
        let right = self.add_right(egraph, instance);
        egraph.union_trusted(left, right, self.name.as_str())
    }
}

impl Instance {
    /// Whether a new term has more than `factor` times the entries of `least`, and of every matched term.
    pub fn outgrows(&self, factor: f64, least: f64) -> bool {
        let mut most_matched = least;
        let mut most_new: f64 = 0.0;
        for part in &self.parts {
            let entries = part.facts.estimate.entries;
            match part.origin {
                Origin::Matched(_) => most_matched = most_matched.max(entries),
                Origin::New(_) => most_new = most_new.max(entries),
            }
        }
        most_new > factor * most_matched
    }
}

/// Whether a new node joins two real factors or terms into one that may be out of range, where they
/// are not: `x * a * a` is fine for a huge `x` and a tiny `a`, but `a * a` is zero.
fn may_leave_range(head: Head, children: &[Facts], joined: &Facts) -> bool {
    let [a, b] = children else { return false };
    if joined.ty.ring != Semiring::Real {
        return false;
    }
    let value = joined.constant.map(f64::from_bits);
    let scales = head == Head::Scalar(ScalarOp::Mul) || (head == Head::MatMul && a.ty.cols == Dim::ONE);
    let is_plain_factor = |factor: &Facts| {
        let is_zero_or_one = factor.constant.is_some() && factor.indicator;
        factor.estimate.is_uniform() && !is_zero_or_one
    };
    if scales && is_plain_factor(a) && is_plain_factor(b) {
        return !value.is_some_and(f64::is_normal);
    }
    value.is_some_and(|value| !value.is_finite())
}

/// The leaf that a derived node stands for in this match. Other nodes stand for themselves.
fn resolve(head: Head, matched: &Facts, children: &[Facts]) -> Option<Head> {
    let Head::Derived(derived) = head else { return Some(head) };
    let ty = matched.ty;
    let ring = matched.ty.ring;
    let column = Type { cols: Dim::ONE, ..ty };
    let row = Type { rows: Dim::ONE, ..ty };
    Some(match derived {
        Derived::Ring => Head::Ring(ring),
        Derived::Zero => Head::Constant(ty, ring.zero()),
        Derived::One => Head::Constant(ty, ring.one()),
        Derived::OnesColumn => Head::Constant(column, ring.one()),
        Derived::OnesRow => Head::Constant(row, ring.one()),
        Derived::Value => Head::Constant(ty, matched.constant?),
        Derived::ValueColumn => Head::Constant(column, matched.constant?),
        Derived::ValueRow => Head::Constant(row, matched.constant?),
        Derived::OnesLike => Head::Constant(Type::column(children[0].ty.rows, ring), ring.one()),
    })
}
