//! The named rules that lead from the function as it was to the chosen one, from egg's proofs.

use std::rc::Rc;

use egg::{Id, TreeTerm};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cost::Item;
use super::extract::Selection;
use super::import::Imported;
use super::language::Node;
use super::rules::RULES;

/// A line for each rule, in order of first use.
pub(super) fn rules_used(imported: &mut Imported, selection: &Selection, roots: &[Item]) -> Vec<String> {
    let mut terms: FxHashMap<Item, Id> = FxHashMap::default();
    for item in selection.in_order(roots) {
        let way = selection.way(item);
        let mut operands = way.needs.iter().map(|need| terms[need]);
        let term = match way.node.clone() {
            None => operands.next().expect("it samples one value"),
            Some(mut node) => {
                let skipped = node.children.len() - node.operands().len();
                node.children[skipped..].iter_mut().zip(operands).for_each(|(child, term)| *child = term);
                imported.egraph.add_uncanonical(node)
            }
        };
        terms.insert(item, term);
    }
    let mut steps: Vec<(String, usize)> = Vec::new();
    for (position, root) in roots.iter().enumerate() {
        let original = imported.class(imported.roots[position]);
        let proof = imported.egraph.explain_id_equivalence(original, terms[root]);
        let mut pending: Vec<&Rc<TreeTerm<Node>>> = proof.explanation_trees.iter().rev().collect();
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if !seen.insert(Rc::as_ptr(term)) {
                continue;
            }
            pending.extend(term.child_proofs.iter().flatten().rev());
            let forward = term.forward_rule.map(|name| describe(name.as_str(), "=>"));
            if let Some(step) = forward.or(term.backward_rule.map(|name| describe(name.as_str(), "<="))) {
                match steps.iter_mut().find(|known| known.0 == step) {
                    Some(known) => known.1 += 1,
                    None => steps.push((step, 1)),
                }
            }
        }
    }
    steps
        .into_iter()
        .map(|(step, times)| if times > 1 { format!("{step}  ({times} times)") } else { step })
        .collect()
}

fn describe(name: &str, arrow: &str) -> String {
    let rule = RULES.iter().find(|rule| rule.name == name).expect("only rules join classes");
    format!("{name}: {} {arrow} {}", rule.left, rule.right)
}
