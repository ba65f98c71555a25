//! egg's proofs as steps that a reader can follow: each with its place, and its formula before and after.

use std::rc::Rc;

use egg::{Explanation, Id, TreeTerm};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cost::Costs;
use super::import::Imported;
use super::language::Node;
use super::names::Names;
use super::prices::Prices;
use super::terms::{End, Term, spelled};
use crate::diagnostic::{Source, Span};
use crate::passes::context::{Form, Proof, Rewrite};

/// Each step takes a walk over its formula, and nobody reads more than these.
const MOST_STEPS: usize = 500;

struct Reader<'a> {
    prices: Prices<'a>,
    names: &'a Names,
    /// The first place at which the program computes each class.
    places: FxHashMap<Id, Span>,
    seen: FxHashSet<*const TreeTerm<Node>>,
    /// The classes that have been followed, which was first from the form in which they were written.
    followed: FxHashSet<Id>,
    proof: Proof,
}

/// All of the `proofs` about a function of `source`. A step that has no place of its own gets `span`.
pub(super) fn read(
    imported: &mut Imported,
    costs: &Costs,
    proofs: &[Explanation<Node>],
    names: &Names,
    source: &Source,
    span: Span,
) -> Proof {
    // A constant is shared by all places that have it.
    let written = imported.spans.iter().filter(|&&(class, _)| imported.egraph[class].data.constant.is_none());
    let places = written.rev().map(|&(class, span)| (imported.egraph.find(class), span)).collect();
    let mut reader = Reader {
        prices: Prices::new(imported, costs),
        names,
        places,
        seen: FxHashSet::default(),
        followed: FxHashSet::default(),
        proof: Proof { is_whole: true, ..Proof::default() },
    };
    for proof in proofs {
        reader.follow(&proof.explanation_trees, span);
    }
    let mut formulas = std::mem::take(&mut reader.proof.formulas);
    formulas.sort_by_key(|formula| formula.span.start);
    for line in formulas.chunk_by(|a, b| source.are_on_one_line(a.span, b.span)) {
        reader.proof.formulas.extend(line.iter().max_by(|a, b| a.saving().total_cmp(&b.saving())).cloned());
    }
    reader.proof
}

impl Reader<'_> {
    fn follow(&mut self, proof: &[Term], outer: Span) {
        let class = self.prices.class_of(&proof[0]);
        let place = self.places.get(&class).copied();
        let span = place.unwrap_or(outer);
        let is_as_written = place.is_some() && self.followed.insert(class);
        let earlier_steps = self.proof.steps.len();
        for (at, term) in proof.iter().enumerate() {
            if !self.seen.insert(Rc::as_ptr(term)) {
                continue;
            }
            if let Some(rule) = term.forward_rule.or(term.backward_rule) {
                self.add_step(span, rule.as_str(), &proof[at - 1], term);
            }
            for child in &term.child_proofs {
                self.follow(child, span);
            }
        }
        if is_as_written && proof.len() > 1 && self.proof.steps.len() > earlier_steps {
            self.add_formula(span, proof, earlier_steps);
        }
    }

    /// The `proof` has taken the steps from `first_step` on.
    fn add_formula(&mut self, span: Span, proof: &[Term], first_step: usize) {
        let mut steps: Vec<&Rewrite> = self.proof.steps[first_step..].iter().collect();
        steps.sort_by(|a, b| b.saving().total_cmp(&a.saving()));
        let mut seen = FxHashSet::default();
        let rules =
            steps.iter().flat_map(|step| &step.rules).filter(|&rule| seen.insert(rule)).cloned().collect();
        let before = self.form(&proof[0], End::First);
        let after = self.form(&proof[proof.len() - 1], End::Last);
        if before.text != after.text {
            self.proof.formulas.push(Rewrite { span, rules, before, after });
        }
    }

    fn add_step(&mut self, span: Span, rule: &str, before: &Term, after: &Term) {
        if self.proof.steps.len() == MOST_STEPS {
            self.proof.is_whole = false;
            return;
        }
        let before = self.form(before, End::Last);
        let after = self.form(after, End::First);
        let is_new = |known: &Rewrite| known.span != span || known.before != before || known.after != after;
        if self.proof.steps.iter().all(is_new) {
            self.proof.steps.push(Rewrite { span, rules: vec![rule.to_string()], before, after });
        }
    }

    fn form(&mut self, term: &Term, end: End) -> Form {
        Form { text: spelled(term, end, self.names), cost: self.prices.cost(term, end) }
    }
}
