//! Applies the rules. It is bounded by nodes and rounds, never by the clock, so the outcome is the
//! same on every run. When room gets short, it goes to the terms that are far larger than the inputs.

use egg::{ENodeOrVar, Id, Searcher, Subst};

use super::facts::EGraph;
use super::rule::{Instance, Rule, Worth, with_classes};
use super::rules::RULES;
use crate::passes::analysis::estimate::HEAVY_FACTOR;
use crate::semiring::Semiring;

/// A rule moves a term one step in each round, and a formula is seldom this many steps deep.
const MOST_ROUNDS: usize = 16;

/// New nodes that exploring may add to a program of any size: a few milliseconds of work.
const ROOM: usize = 1200;

/// The nodes that all rounds together may search through. It makes large programs stop sooner.
const SEARCH_BUDGET: usize = 150_000;

#[derive(Default)]
pub(super) struct Saturation {
    pub rounds: usize,
    pub rewrites: usize,
}

struct Match {
    rule: &'static Rule,
    class: Id,
    subst: Subst,
}

pub(super) fn saturate(egraph: &mut EGraph, strict_fp: bool) -> Saturation {
    let room = Room::new(egraph.total_size());
    let mut outcome = Saturation::default();
    let mut searched = 0;
    while outcome.rounds < MOST_ROUNDS && searched < SEARCH_BUDGET {
        searched += egraph.total_size();
        let mut rewrites = 0;
        for found in search(egraph, &room) {
            if room.admits(egraph, &found) && found.apply(egraph, strict_fp) {
                rewrites += 1;
            }
        }
        egraph.rebuild();
        outcome.rounds += 1;
        outcome.rewrites += rewrites;
        if rewrites == 0 {
            break;
        }
    }
    outcome
}

fn search(egraph: &EGraph, room: &Room) -> Vec<Match> {
    let size = egraph.total_size();
    // A pattern can match in far more ways than there are nodes, and there is no room for those.
    let most_matches = 2 * size + ROOM;
    let mut found = Vec::new();
    for rule in RULES.iter().filter(|rule| rule.worth == Worth::Always || size < room.heavy) {
        for matches in rule.left.search_with_limit(egraph, most_matches) {
            let class = matches.eclass;
            found.extend(matches.substs.into_iter().map(|subst| Match { rule, class, subst }));
        }
    }
    found
}

impl Match {
    /// Returns whether it told the e-graph anything new.
    fn apply(&self, egraph: &mut EGraph, strict_fp: bool) -> bool {
        let Some(instance) = self.rule.instance(egraph, self.class, &self.subst, strict_fp) else {
            return false;
        };
        !self.blows_up(egraph, &instance) && self.rule.apply(egraph, self.class, &self.subst, &instance)
    }

    /// Whether the rewrite would build something far larger than anything that it starts from.
    fn blows_up(&self, egraph: &EGraph, instance: &Instance) -> bool {
        let accepted = egraph[self.class].data.estimate.entries.max(egraph.analysis.model.linear);
        instance.outgrows(HEAVY_FACTOR, accepted)
    }

    /// Whether `test` holds for the class of any node of the match.
    fn any_part(&self, egraph: &EGraph, test: impl Fn(Id) -> bool) -> bool {
        let mut classes: Vec<Id> = Vec::new();
        for pattern in self.rule.left.ast.iter() {
            let class = match pattern {
                ENodeOrVar::Var(variable) => Some(self.subst[*variable]),
                ENodeOrVar::ENode(node) => egraph.lookup(with_classes(node, &classes)),
            };
            // Between rebuilds, a node whose children have been merged may not be found.
            let Some(class) = class else { return false };
            if test(class) {
                return true;
            }
            classes.push(class);
        }
        false
    }
}

/// The size of the e-graph at which each kind of rewrite stops.
struct Room {
    exploring: usize,
    heavy: usize,
    simplifying: usize,
}

impl Room {
    /// Each kind gets room past that of the less urgent one, both fixed and in step with the program.
    fn new(start: usize) -> Room {
        let exploring = start + start / 4 + ROOM;
        let heavy = 2 * start + 3 * ROOM;
        let simplifying = heavy + start + ROOM;
        Room { exploring, heavy, simplifying }
    }

    fn admits(&self, egraph: &EGraph, found: &Match) -> bool {
        let is_heavy = |class: Id| egraph.analysis.model.is_heavy(egraph[class].data.estimate);
        let size = egraph.total_size();
        // A constant needs no more forms than the rules about constants give it.
        let is_about_constants = found.rule.left.ast.len() == 1;
        if egraph[found.class].data.constant.is_some() && !is_about_constants {
            return false;
        }
        let is_real = egraph[found.class].data.ty.ring == Semiring::Real;
        if found.rule.cancels && is_real && !found.any_part(egraph, is_heavy) {
            return false;
        }
        match found.rule.worth {
            Worth::Always => size < self.simplifying,
            Worth::IfHeavy(part) => {
                size < self.heavy && is_heavy(part.map_or(found.class, |variable| found.subst[variable]))
            }
            Worth::Exploring => {
                size < self.exploring || (size < self.heavy && found.any_part(egraph, is_heavy))
            }
        }
    }
}
