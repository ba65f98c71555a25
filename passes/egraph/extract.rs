//! Chooses a way for each item, counting a shared item once.
//!
//! A first choice divides each item's cost among its users in the original program. It is then
//! improved one item at a time, by the exact change in the cost of the whole program.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::cost::{Costs, Item, Way};

/// Sweeps of improvement over all items. The first finds nearly all that there is to find.
const MOST_SWEEPS: usize = 3;

/// A switch must save more than this share, so that rounding alone never makes one.
const LEAST_GAIN: f64 = 1e-12;

const UNRANKED: usize = usize::MAX;

/// A number of users for each item.
pub(super) type Users = SecondaryMap<Item, u32>;

pub(super) struct Selection<'a> {
    pub costs: &'a Costs,
    /// The position of each item's way.
    choices: SecondaryMap<Item, usize>,
    /// The order in which items got their first choice. A way may need only earlier items, which
    /// rules out cycles.
    ranks: SecondaryMap<Item, usize>,
    /// How many roots and chosen ways need each item.
    pub users: Users,
    pub cost: f64,
}

/// A way whose needs all have their choice. The cheapest comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// Costs are not negative, so their bits order them.
    cost_bits: u64,
    item: Item,
    way: usize,
}

/// `sharers` has the users that each item's cost is divided among at first.
/// `None` if a root cannot be computed where it is needed.
pub(super) fn extract<'a>(costs: &'a Costs, roots: &[Item], sharers: &Users) -> Option<Selection<'a>> {
    let mut selection = Selection {
        costs,
        choices: SecondaryMap::new(),
        ranks: SecondaryMap::with_default(UNRANKED),
        users: Users::new(),
        cost: 0.0,
    };
    let order = selection.choose_by_shares(sharers);
    if roots.iter().any(|&root| selection.ranks[root] == UNRANKED) {
        return None;
    }
    selection.add_user(roots);
    for _ in 0..MOST_SWEEPS {
        let mut has_improved = false;
        for &item in order.iter().rev() {
            has_improved |= selection.improve(item);
        }
        if !has_improved {
            break;
        }
    }
    let used = order.iter().filter(|&&item| selection.users[item] > 0);
    selection.cost = used.map(|&item| selection.way(item).cost).sum();
    Some(selection)
}

impl<'a> Selection<'a> {
    pub fn way(&self, item: Item) -> &'a Way {
        &self.costs.ways[item][self.choices[item]]
    }

    /// Knuth's generalization of Dijkstra's algorithm. Returns the items in order of rank.
    fn choose_by_shares(&mut self, sharers: &Users) -> Vec<Item> {
        let ways = &self.costs.ways;
        // The ways that need each item, and how many needs each way still waits for.
        let mut waiting: SecondaryMap<Item, Vec<(Item, usize)>> = SecondaryMap::new();
        let mut missing: SecondaryMap<Item, Vec<usize>> = SecondaryMap::new();
        let mut queue = BinaryHeap::new();
        for (item, own_ways) in ways.iter() {
            for (position, way) in own_ways.iter().enumerate() {
                missing[item].push(way.needs.len());
                for &need in &way.needs {
                    waiting[need].push((item, position));
                }
                if way.needs.is_empty() {
                    queue.push(Reverse(Candidate { cost_bits: way.cost.to_bits(), item, way: position }));
                }
            }
        }
        let mut shares: SecondaryMap<Item, f64> = SecondaryMap::new();
        let mut order = Vec::new();
        while let Some(Reverse(Candidate { cost_bits, item, way })) = queue.pop() {
            if self.ranks[item] != UNRANKED {
                continue;
            }
            self.choices[item] = way;
            self.ranks[item] = order.len();
            shares[item] = f64::from_bits(cost_bits) / f64::from(sharers[item].max(1));
            order.push(item);
            for &(user, position) in &waiting[item] {
                missing[user][position] -= 1;
                if missing[user][position] == 0 && self.ranks[user] == UNRANKED {
                    let way = &ways[user][position];
                    let cost = way.cost + way.needs.iter().map(|&need| shares[need]).sum::<f64>();
                    queue.push(Reverse(Candidate { cost_bits: cost.to_bits(), item: user, way: position }));
                }
            }
        }
        order
    }

    /// Adds a user to each of `items`. Returns the cost of all that must now be computed.
    fn add_user(&mut self, items: &[Item]) -> f64 {
        let mut pending = items.to_vec();
        let mut cost = 0.0;
        while let Some(item) = pending.pop() {
            self.users[item] += 1;
            if self.users[item] == 1 {
                cost += self.way(item).cost;
                pending.extend(&self.way(item).needs);
            }
        }
        cost
    }

    /// Takes a user from each of `items`. Returns the cost of all that is no longer needed.
    fn remove_user(&mut self, items: &[Item]) -> f64 {
        let mut pending = items.to_vec();
        let mut cost = 0.0;
        while let Some(item) = pending.pop() {
            self.users[item] -= 1;
            if self.users[item] == 0 {
                cost += self.way(item).cost;
                pending.extend(&self.way(item).needs);
            }
        }
        cost
    }

    /// Switches to the way at `position`. Returns whether that made the whole program cheaper.
    fn switch(&mut self, item: Item, position: usize) -> bool {
        let old = self.way(item);
        self.choices[item] = position;
        let new = self.way(item);
        let added = new.cost + self.add_user(&new.needs);
        let removed = old.cost + self.remove_user(&old.needs);
        added < removed * (1.0 - LEAST_GAIN)
    }

    /// Tries each other way for `item`. Returns whether one was better.
    fn improve(&mut self, item: Item) -> bool {
        if self.users[item] == 0 {
            return false;
        }
        let first = self.choices[item];
        for (position, way) in self.costs.ways[item].iter().enumerate() {
            let current = self.choices[item];
            let is_acyclic = way.needs.iter().all(|&need| self.ranks[need] < self.ranks[item]);
            if position != current && is_acyclic && !self.switch(item, position) {
                self.switch(item, current);
            }
        }
        self.choices[item] != first
    }

    /// The chosen items below `roots`, each after those that it needs.
    pub fn in_order(&self, roots: &[Item]) -> Vec<Item> {
        enum Visit {
            Enter(Item),
            Leave(Item),
        }
        let mut order = Vec::new();
        let mut entered = EntitySet::new();
        let mut pending: Vec<Visit> = roots.iter().rev().copied().map(Visit::Enter).collect();
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Leave(item) => order.push(item),
                Visit::Enter(item) => {
                    if entered.insert(item) {
                        pending.push(Visit::Leave(item));
                        pending.extend(self.way(item).needs.iter().rev().copied().map(Visit::Enter));
                    }
                }
            }
        }
        order
    }
}
