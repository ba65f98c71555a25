//! The named rules that lead from the function as it was to the chosen one, from egg's proofs.

use std::rc::Rc;

use egg::{Explanation, Id, TreeTerm};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cost::Item;
use super::extract::Selection;
use super::facts::EGraph;
use super::import::Imported;
use super::language::Node;
use super::rules::RULES;

struct Step {
    rule: String,
    times: usize,
}

/// For each root, the proof that it equals what was chosen for it.
pub(super) fn proofs(
    imported: &mut Imported,
    selection: &Selection,
    roots: &[Item],
) -> Vec<Explanation<Node>> {
    let chosen = add_chosen_terms(&mut imported.egraph, selection, roots);
    let mut proofs = Vec::new();
    for (position, root) in roots.iter().enumerate() {
        let written = imported.class(imported.roots[position]);
        proofs.push(imported.egraph.explain_id_equivalence(written, chosen[root]));
    }
    proofs
}

/// A line for each rule, in order of first use.
pub(super) fn rules_used(proofs: &[Explanation<Node>]) -> Vec<String> {
    let mut steps: Vec<Step> = Vec::new();
    for proof in proofs {
        for rule in rules_in(proof) {
            match steps.iter_mut().find(|step| step.rule == rule) {
                Some(step) => step.times += 1,
                None => steps.push(Step { rule, times: 1 }),
            }
        }
    }
    let line = |Step { rule, times }| if times > 1 { format!("{rule}  ({times} times)") } else { rule };
    steps.into_iter().map(line).collect()
}

/// Spells out the chosen term of each item, so that a proof can end at exactly that.
fn add_chosen_terms(egraph: &mut EGraph, selection: &Selection, roots: &[Item]) -> FxHashMap<Item, Id> {
    let mut terms: FxHashMap<Item, Id> = FxHashMap::default();
    for item in selection.in_order(roots) {
        let way = selection.way(item);
        let operands: Vec<Id> = way.needs.iter().map(|need| terms[need]).collect();
        let term = match way.node.clone() {
            None => operands[0],
            Some(mut node) => {
                node.children[node.head.first_operand()..].copy_from_slice(&operands);
                egraph.add_uncanonical(node)
            }
        };
        terms.insert(item, term);
    }
    terms
}

/// Each use of a rule, in order. A part of the proof that is shared counts once.
fn rules_in(proof: &Explanation<Node>) -> Vec<String> {
    let mut pending: Vec<&Rc<TreeTerm<Node>>> = proof.explanation_trees.iter().rev().collect();
    let mut seen = FxHashSet::default();
    let mut rules = Vec::new();
    while let Some(term) = pending.pop() {
        if !seen.insert(Rc::as_ptr(term)) {
            continue;
        }
        pending.extend(term.child_proofs.iter().flatten().rev());
        if let Some(name) = term.forward_rule {
            rules.push(describe(name.as_str(), "=>"));
        } else if let Some(name) = term.backward_rule {
            rules.push(describe(name.as_str(), "<="));
        }
    }
    rules
}

fn describe(name: &str, arrow: &str) -> String {
    let rule = RULES.iter().find(|rule| rule.name == name).expect("only rules join classes");
    format!("{name}: {} {arrow} {}", rule.left, rule.right)
}
