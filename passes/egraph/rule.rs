//! A rewrite rule, and how it is applied. The rules themselves are in `rules/`.

use egg::{ENodeOrVar, Id, Pattern, Subst, Var};
use smallvec::SmallVec;

use super::facts::{EGraph, Facts};
use super::language::{Derived, Head, Node};
use crate::ir::{Dim, Type};
use crate::semiring::Domain;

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
    pub worth: Worth,
}

pub(super) fn rule(name: &str, left: &str, right: &str) -> Rule {
    let [left, right] = [left, right].map(|text| text.parse().expect("the rule table's patterns parse"));
    Rule { name: name.to_string(), left, right, guards: Vec::new(), rounds: false, worth: Worth::Always }
}

/// The right side of a rule for one match, before it is added.
pub(super) struct Instance {
    /// For each node of the pattern, a class or a head, and its facts.
    parts: SmallVec<[(Result<Id, Head>, Facts); 8]>,
}

impl Rule {
    pub fn when(mut self, guard: Guard) -> Rule {
        self.guards.push(guard);
        self
    }

    pub fn rounding(self) -> Rule {
        Rule { rounds: true, ..self }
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
        let mut parts: SmallVec<[(Result<Id, Head>, Facts); 8]> = SmallVec::new();
        for part in self.right.ast.iter() {
            parts.push(match part {
                ENodeOrVar::Var(variable) => (Ok(subst[*variable]), egraph[subst[*variable]].data),
                ENodeOrVar::ENode(node) => {
                    let children: SmallVec<[Facts; 3]> =
                        node.children.iter().map(|&at| parts[usize::from(at)].1).collect();
                    let head = resolve(node.head, &matched, &children)?;
                    (Err(head), egraph.analysis.infer(head, &children)?.0)
                }
            });
        }
        let has_reals = || parts.iter().any(|(_, facts)| facts.ty.ring.domain() == Domain::Real);
        let is_allowed = !(self.rounds && strict_fp && has_reals());
        (is_allowed && parts.last()?.1.ty == matched.ty).then_some(Instance { parts })
    }

    /// The classes of the right side's nodes, each made by `get`, or `None` if that gives none.
    fn build(&self, instance: &Instance, mut get: impl FnMut(Node) -> Option<Id>) -> Option<Id> {
        let mut ids: SmallVec<[Id; 8]> = SmallVec::new();
        for (part, (resolved, _)) in self.right.ast.iter().zip(&instance.parts) {
            ids.push(match (part, *resolved) {
                (_, Ok(class)) => class,
                (ENodeOrVar::ENode(node), Err(head)) if head == node.head => get(Node {
                    head,
                    children: node.children.iter().map(|&at| ids[usize::from(at)]).collect(),
                })?,
                (_, Err(head)) => get(Node::new(head, &[]))?,
            });
        }
        ids.pop()
    }

    pub fn add_right(&self, egraph: &mut EGraph, instance: &Instance) -> Id {
        self.build(instance, |node| Some(egraph.add_uncanonical(node))).expect("adding cannot fail")
    }

    /// Adds the right side to the matched class. Returns whether that told the e-graph anything new.
    pub fn apply(&self, egraph: &mut EGraph, class: Id, subst: &Subst, instance: &Instance) -> bool {
        if self
            .build(instance, |node| egraph.lookup(node))
            .is_some_and(|known| egraph.find(known) == egraph.find(class))
        {
            return false;
        }
        // The left side is spelled out as it matched, so that an explanation passes through it.
        let mut ids: SmallVec<[Id; 8]> = SmallVec::new();
        for part in self.left.ast.iter() {
            ids.push(match part {
                ENodeOrVar::Var(variable) => subst[*variable],
                ENodeOrVar::ENode(node) => {
                    let children = node.children.iter().map(|&at| ids[usize::from(at)]).collect();
                    egraph.add_uncanonical(Node { head: node.head, children })
                }
            });
        }
        let right = self.add_right(egraph, instance);
        egraph.union_trusted(ids[ids.len() - 1], right, self.name.as_str())
    }
}

impl Instance {
    /// The most entries of any new term, and of any that the rule started from.
    pub fn most_entries(&self) -> [f64; 2] {
        let most = |is_new: bool| {
            let parts = self.parts.iter().filter(|(part, _)| part.is_err() == is_new);
            parts.map(|(_, facts)| facts.estimate.entries).fold(0.0, f64::max)
        };
        [most(true), most(false)]
    }
}

fn resolve(head: Head, matched: &Facts, children: &[Facts]) -> Option<Head> {
    let Head::Derived(derived) = head else { return Some(head) };
    let (ty, ring) = (matched.ty, matched.ty.ring);
    let (column, row) = (Type { cols: Dim::ONE, ..ty }, Type { rows: Dim::ONE, ..ty });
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
