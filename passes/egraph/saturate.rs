//! Applies the rules. It is bounded by nodes and rounds, never by the clock, so the outcome is the
//! same on every run. When room gets short, it goes to the terms that are far larger than the inputs.

use egg::{ENodeOrVar, Id, Searcher, Subst};

use super::facts::EGraph;
use super::rule::{Instance, Rule, Worth};
use super::rules::RULES;

const MOST_ROUNDS: usize = 16;

/// New nodes that exploring may add to a program of any size, and again to remove heavy terms.
const ROOM: usize = 1200;

/// The nodes that all rounds together may search through. It makes large programs stop sooner.
const SEARCH_BUDGET: usize = 150_000;

pub(super) struct Saturation {
    pub rounds: usize,
    pub rewrites: usize,
}

pub(super) fn saturate(egraph: &mut EGraph, strict_fp: bool) -> Saturation {
    let start = egraph.total_size();
    let (mut outcome, mut searched) = (Saturation { rounds: 0, rewrites: 0 }, 0);
    let room = Room {
        exploring: start + start / 4 + ROOM,
        heavy: 2 * start + 3 * ROOM,
        simplifying: 3 * start + 4 * ROOM,
    };
    while outcome.rounds < MOST_ROUNDS && searched < SEARCH_BUDGET {
        let (size, rewrites_before) = (egraph.total_size(), outcome.rewrites);
        let search = |rule: &'static Rule| {
            let is_open = rule.worth == Worth::Always || size < room.heavy;
            let found =
                if is_open { rule.left.search_with_limit(egraph, 2 * size + ROOM) } else { Vec::new() };
            found.into_iter().map(move |matches| (rule, matches.eclass, matches.substs))
        };
        let found: Vec<_> = RULES.iter().flat_map(search).collect();
        for (rule, class, substs) in found {
            for subst in substs {
                let is_wanted = room.admits(egraph, rule, class, &subst);
                if let Some(instance) =
                    is_wanted.then(|| rule.instance(egraph, class, &subst, strict_fp)).flatten()
                    && !blows_up(egraph, class, &instance)
                {
                    outcome.rewrites += usize::from(rule.apply(egraph, class, &subst, &instance));
                }
            }
        }
        egraph.rebuild();
        outcome.rounds += 1;
        searched += size;
        if outcome.rewrites == rewrites_before {
            break;
        }
    }
    outcome
}

/// The size of the e-graph at which each kind of rewrite stops.
struct Room {
    exploring: usize,
    heavy: usize,
    simplifying: usize,
}

impl Room {
    fn admits(&self, egraph: &EGraph, rule: &Rule, class: Id, subst: &Subst) -> bool {
        let is_heavy = |class: Id| egraph.analysis.model.is_heavy(egraph[class].data.estimate);
        let size = egraph.total_size();
        // A constant needs no more forms than the rules about constants give it.
        if egraph[class].data.constant.is_some() && rule.left.ast.len() > 1 {
            return false;
        }
        match rule.worth {
            Worth::Always => size < self.simplifying,
            Worth::IfHeavy(part) => {
                size < self.heavy && is_heavy(part.map_or(class, |variable| subst[variable]))
            }
            Worth::Exploring => {
                size < self.exploring || (size < self.heavy && any_part(egraph, rule, subst, is_heavy))
            }
        }
    }
}

/// Whether `test` holds for the class of any node of the match.
fn any_part(egraph: &EGraph, rule: &Rule, subst: &Subst, test: impl Fn(Id) -> bool) -> bool {
    let mut classes: Vec<Id> = Vec::new();
    for part in rule.left.ast.iter() {
        let class = match part {
            ENodeOrVar::Var(variable) => Some(subst[*variable]),
            ENodeOrVar::ENode(node) => {
                egraph.lookup(egg::Language::map_children(node.clone(), |at| classes[usize::from(at)]))
            }
        };
        match class {
            Some(class) if !test(class) => classes.push(class),
            found => return found.is_some(),
        }
    }
    false
}

/// Whether the rewrite would build something far larger than anything that it starts from.
fn blows_up(egraph: &EGraph, class: Id, instance: &Instance) -> bool {
    let [new, old] = instance.most_entries();
    new > 4.0 * old.max(egraph[class].data.estimate.entries).max(egraph.analysis.model.linear)
}
