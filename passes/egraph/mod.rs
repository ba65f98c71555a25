//! Equality saturation, on egg: import the function, apply the laws, and keep the cheapest form.

mod chains;
mod checks;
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
use extract::{Selection, Users};
use import::Imported;

use super::context::Context;
use super::{canonicalize, cse};
use crate::ir::Function;

/// A function of more ops is only canonicalized, so that compile time stays in seconds.
const MOST_OPS: usize = 100_000;

/// egg builds a proof by recursion, so it is asked for none of a larger e-graph.
const MOST_EXPLAINED_NODES: usize = 20_000;

/// The stack that a proof may need for each node, in a build without optimization too.
const STACK_FOR_A_NODE: usize = 1 << 14;

/// Costs that differ by less than this share are equal, but for the order in which they were added.
const ROUNDING: f64 = 1e-9;

pub(super) fn run(function: &mut Function, context: &mut Context) {
    let chains = if context.strict_fp { 0 } else { chains::push_vectors_through(function) };
    if chains > 0
        && let Some(lines) = &mut context.explanation
    {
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
    checks::move_ahead(&mut function.body);
}

fn optimize(function: &mut Function, context: &mut Context) {
    let mut imported = import::import(function, context);
    let (written_costs, roots) = price(&mut imported);
    let written =
        extract::extract(&written_costs, &roots, &Users::new()).expect("the function computes itself");

    let saturation = saturate::saturate(&mut imported.egraph, context.strict_fp);
    context.count("e-graph rounds", saturation.rounds);
    context.count("e-graph rewrites", saturation.rewrites);
    context.count("e-graph nodes", imported.egraph.total_number_of_nodes());
    context.count("e-graph classes", imported.egraph.number_of_classes());

    let (costs, roots) = price(&mut imported);
    let mut sharers = Users::new();
    for item in written_costs.ways.keys().filter(|item| !item.is_sampled()) {
        sharers[costs.in_full(&imported.egraph, written_costs.class_of(item))] += written.users[item];
    }
    // Extraction is a heuristic, so it can lose to the function as it was written.
    let best = extract::extract(&costs, &roots, &sharers)
        .filter(|best| best.cost <= written.cost * (1.0 + ROUNDING));
    if let Some(lines) = &mut context.explanation {
        let after = best.as_ref().unwrap_or(&written).cost;
        lines.push(format!("@{}: cost {:.3e} before, {after:.3e} after", function.name, written.cost));
        lines.extend(steps(&mut imported, best.as_ref(), &roots).into_iter().map(|step| format!("  {step}")));
    }
    if let Some(best) = best {
        emit::emit(function, &mut imported, &best, &roots);
    }
}

fn steps(imported: &mut Imported, best: Option<&Selection>, roots: &[Item]) -> Vec<String> {
    let too_large = || vec!["(too large to list the rules)".to_string()];
    let nodes = imported.egraph.total_size();
    if nodes > MOST_EXPLAINED_NODES {
        return too_large();
    }
    let Some(best) = best else { return Vec::new() };
    let thread =
        std::thread::Builder::new().stack_size(STACK_FOR_A_NODE * nodes.max(MOST_EXPLAINED_NODES / 100));
    std::thread::scope(|scope| {
        match thread.spawn_scoped(scope, || explain::rules_used(imported, best, roots)) {
            Ok(explaining) => explaining.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => too_large(),
        }
    })
}

/// The ways to compute each class as the e-graph stands, and the items that the function needs.
fn price(imported: &mut Imported) -> (Costs, Vec<Item>) {
    let written = imported.spans.iter().map(|&(class, _)| imported.egraph.find(class)).collect();
    let costs = Costs::new(&mut imported.egraph, &imported.frequencies, &written);
    let roots =
        imported.roots.iter().map(|&root| costs.in_full(&imported.egraph, imported.class(root))).collect();
    (costs, roots)
}
