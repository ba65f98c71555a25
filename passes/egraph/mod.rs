//! Equality saturation, on egg: import the function, apply the laws, and keep the cheapest form.

mod chains;
mod cost;
mod emit;
mod explain;
mod extract;
mod facts;
mod import;
mod language;
mod rule;
mod rules;
mod saturate;
#[cfg(test)]
mod soundness;

use cost::{Costs, Item};
use import::Imported;

use super::{Context, canonicalize, cse};
use crate::ir::Function;

/// A function of more ops is only canonicalized, so that compile time stays in seconds.
const MOST_OPS: usize = 100_000;

/// egg builds a proof by recursion, so it is asked for none of a larger e-graph.
const MOST_EXPLAINED_NODES: usize = 20_000;

pub(super) fn run(function: &mut Function, context: &mut Context) {
    let chains = if context.strict_fp { 0 } else { chains::push_vectors_through(function) };
    if let (Some(lines), 1..) = (&mut context.explanation, chains) {
        lines.push(format!(
            "@{}: a vector is first moved through long chains of products ({chains})",
            function.name
        ));
    }
    if function.body.size() <= MOST_OPS {
        optimize(function, context);
    }
    canonicalize::run(function);
    cse::run(function);
}

fn optimize(function: &mut Function, context: &mut Context) {
    let mut imported = import::import(function, context);
    let (costs, roots) = price(&mut imported);
    let original =
        extract::extract(&costs, &roots, &vec![1; costs.ways.len()]).expect("the function computes itself");
    let (before, original_classes, original_users) = (original.cost, costs.classes.clone(), original.users);

    let saturation = saturate::saturate(&mut imported.egraph, context.strict_fp);
    context.count("e-graph rounds", saturation.rounds);
    context.count("e-graph rewrites", saturation.rewrites);
    context.count("e-graph nodes", imported.egraph.total_number_of_nodes());
    context.count("e-graph classes", imported.egraph.number_of_classes());

    let (costs, roots) = price(&mut imported);
    let mut sharers = vec![0; costs.ways.len()];
    for (class, users) in original_classes.into_iter().zip(original_users.chunks(2)) {
        sharers[costs.in_full(&imported.egraph, class)] += users[0];
    }
    // Extraction is a heuristic, so it can lose to the function as it was written.
    let best = extract::extract(&costs, &roots, &sharers).filter(|best| best.cost <= before * (1.0 + 1e-9));
    if let Some(lines) = &mut context.explanation {
        let after = best.as_ref().map_or(before, |best| best.cost);
        lines.push(format!("@{}: cost {before:.3e} before, {after:.3e} after", function.name));
        let steps = match &best {
            _ if imported.egraph.total_size() > MOST_EXPLAINED_NODES => {
                vec!["(too large to list the rules)".to_string()]
            }
            Some(best) => explain::rules_used(&mut imported, best, &roots),
            None => Vec::new(),
        };
        lines.extend(steps.into_iter().map(|step| format!("  {step}")));
    }
    if let Some(best) = best {
        emit::emit(function, &mut imported, &costs, &best, &roots);
    }
}

fn price(imported: &mut Imported) -> (Costs, Vec<Item>) {
    let costs = Costs::new(&mut imported.egraph, &imported.frequencies);
    let roots =
        imported.roots.iter().map(|&root| costs.in_full(&imported.egraph, imported.class(root))).collect();
    (costs, roots)
}
