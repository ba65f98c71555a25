//! Equality saturation, on egg: import the function, apply the laws, and keep the cheapest form.

mod chains;
mod checks;
mod cost;
mod derivation;
mod emit;
mod explain;
mod extract;
mod facts;
mod import;
mod language;
mod names;
mod prices;
mod remarks;
mod rule;
mod rules;
mod saturate;
#[cfg(test)]
mod soundness;
mod terms;

use cost::{Costs, Item};
use egg::Explanation;
use extract::{Selection, Users};
use import::Imported;
use language::Node;
use names::Names;

use super::context::{Context, Derivation};
use super::{canonicalize, cse};
use crate::diagnostic::Remarks;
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
    if function.body.size() > MOST_OPS {
        let message = format!(
            "no rule was tried, as this function has more than {MOST_OPS} ops once its calls are inlined"
        );
        context.remarks.missed(function.span, "egraph", &message, None);
    } else if context.strict_fp && context.remarks.are_wanted() {
        let mut regrouping = Context { strict_fp: false, remarks: Remarks::default(), ..context.clone() };
        let regrouped_cost = optimize(&mut function.clone(), &mut regrouping);
        let cost = optimize(function, context);
        remarks::on_rounding(function.span, cost / regrouped_cost, &mut context.remarks);
    } else {
        optimize(function, context);
    }
    canonicalize::run(function);
    cse::run(function);
    checks::move_ahead(&mut function.body);
}

/// Returns the cost of the form that it leaves.
fn optimize(function: &mut Function, context: &mut Context) -> f64 {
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
    let cost = best.as_ref().unwrap_or(&written).cost;
    if let Some(lines) = &mut context.explanation {
        lines.push(format!("@{}: cost {:.3e} before, {cost:.3e} after", function.name, written.cost));
        let rules =
            with_proofs(&mut imported, best.as_ref(), &roots, |_, proofs| explain::rules_used(proofs));
        let rules = rules.unwrap_or(vec!["(too large to list the rules)".to_string()]);
        lines.extend(rules.into_iter().map(|rule| format!("  {rule}")));
    }
    if let Some(source) = context.remarks.source() {
        let names = Names::of(function, source);
        let follow = |imported: &mut Imported, proofs: &[_]| {
            derivation::read(imported, &costs, proofs, &names, source, function.span)
        };
        let proof = with_proofs(&mut imported, best.as_ref(), &roots, follow).unwrap_or_default();
        let derivation = Derivation {
            function: function.name.clone(),
            cost_before: written.cost,
            cost_after: cost,
            proof,
        };
        remarks::on_rules(function.span, &derivation, &mut context.remarks);
        context.derivations.push(derivation);
    }
    if let Some(best) = best {
        emit::emit(function, &mut imported, &best, &roots);
    }
    cost
}

/// What `read` makes of the proofs that each root equals its `best` form, unless those are too large to build.
fn with_proofs<T: Send>(
    imported: &mut Imported,
    best: Option<&Selection>,
    roots: &[Item],
    read: impl FnOnce(&mut Imported, &[Explanation<Node>]) -> T + Send,
) -> Option<T> {
    let nodes = imported.egraph.total_size();
    if nodes > MOST_EXPLAINED_NODES {
        return None;
    }
    let prove_and_read = || {
        let proofs = best.map_or(Vec::new(), |best| explain::proofs(imported, best, roots));
        read(imported, &proofs)
    };
    let thread =
        std::thread::Builder::new().stack_size(STACK_FOR_A_NODE * nodes.max(MOST_EXPLAINED_NODES / 100));
    std::thread::scope(|scope| {
        let proving = thread.spawn_scoped(scope, prove_and_read).ok()?;
        Some(proving.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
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
