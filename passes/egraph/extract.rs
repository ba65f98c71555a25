//! Chooses a way for each item, counting a shared item once.
//!
//! A first choice divides each item's cost among its users in the original program. It is then
//! improved one item at a time, by the exact change in the cost of the whole program.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cost::{Costs, Item, Way};

pub(super) struct Selection<'a> {
    costs: &'a Costs,
    choices: Vec<usize>,
    /// The order in which items got their first choice. A way may need only earlier items, which
    /// rules out cycles.
    ranks: Vec<usize>,
    /// How many roots and chosen ways need each item.
    pub users: Vec<u32>,
    pub cost: f64,
}

const UNRANKED: usize = usize::MAX;

/// `None` if a root cannot be computed where it is needed.
pub(super) fn extract<'a>(costs: &'a Costs, roots: &[Item], sharers: &[u32]) -> Option<Selection<'a>> {
    let count = costs.ways.len();
    let (choices, ranks, users) = (vec![0; count], vec![UNRANKED; count], vec![0; count]);
    let mut selection = Selection { costs, choices, ranks, users, cost: 0.0 };
    let order = selection.choose_by_shares(sharers);
    if roots.iter().any(|&root| selection.ranks[root] == UNRANKED) {
        return None;
    }
    selection.reference(roots, true);
    for _ in 0..3 {
        if order.iter().rev().filter(|&&item| selection.improve(item)).count() == 0 {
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
    fn choose_by_shares(&mut self, sharers: &[u32]) -> Vec<Item> {
        let ways = &self.costs.ways;
        let (mut waiting, mut queue) = (vec![Vec::new(); ways.len()], BinaryHeap::new());
        let mut missing: Vec<Vec<usize>> =
            ways.iter().map(|ways| ways.iter().map(|way| way.needs.len()).collect()).collect();
        for (item, index, way) in ways
            .iter()
            .enumerate()
            .flat_map(|(item, ways)| ways.iter().enumerate().map(move |(index, way)| (item, index, way)))
        {
            way.needs.iter().for_each(|&need| waiting[need].push((item, index)));
            if way.needs.is_empty() {
                queue.push(Reverse((way.cost.to_bits(), item, index)));
            }
        }
        let (mut shares, mut order) = (vec![0.0; ways.len()], Vec::new());
        // Costs are not negative, so their bits order them.
        while let Some(Reverse((cost, item, index))) = queue.pop() {
            if self.ranks[item] != UNRANKED {
                continue;
            }
            (self.choices[item], self.ranks[item]) = (index, order.len());
            shares[item] = f64::from_bits(cost) / f64::from(sharers[item].max(1));
            order.push(item);
            for &(user, index) in &waiting[item] {
                missing[user][index] -= 1;
                if missing[user][index] == 0 && self.ranks[user] == UNRANKED {
                    let way = &ways[user][index];
                    let cost = way.cost + way.needs.iter().map(|&need| shares[need]).sum::<f64>();
                    queue.push(Reverse((cost.to_bits(), user, index)));
                }
            }
        }
        order
    }

    /// Adds or removes a user of each of `items`. Returns the cost of all that comes or goes with that.
    fn reference(&mut self, items: &[Item], adds: bool) -> f64 {
        let (mut pending, mut cost) = (items.to_vec(), 0.0);
        while let Some(item) = pending.pop() {
            self.users[item] = if adds { self.users[item] + 1 } else { self.users[item] - 1 };
            if self.users[item] == u32::from(adds) {
                cost += self.way(item).cost;
                pending.extend(&self.way(item).needs);
            }
        }
        cost
    }

    /// Switches to way `index`. Returns the cost added and the cost removed.
    fn switch(&mut self, item: Item, index: usize) -> (f64, f64) {
        let (old, new) = (self.way(item), &self.costs.ways[item][index]);
        self.choices[item] = index;
        (new.cost + self.reference(&new.needs, true), old.cost + self.reference(&old.needs, false))
    }

    fn improve(&mut self, item: Item) -> bool {
        let first = self.choices[item];
        for (index, way) in self.costs.ways[item].iter().enumerate() {
            let current = self.choices[item];
            if self.users[item] > 0
                && index != current
                && way.needs.iter().all(|&need| self.ranks[need] < self.ranks[item])
            {
                let (added, removed) = self.switch(item, index);
                if added >= removed * (1.0 - 1e-12) {
                    self.switch(item, current);
                }
            }
        }
        self.choices[item] != first
    }

    /// The chosen items below `roots`, each after those that it needs.
    pub fn in_order(&self, roots: &[Item]) -> Vec<Item> {
        let (mut order, mut is_met) = (Vec::new(), vec![false; self.users.len()]);
        let mut pending: Vec<(Item, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((item, is_ready)) = pending.pop() {
            if is_ready {
                order.push(item);
            } else if !std::mem::replace(&mut is_met[item], true) {
                pending.push((item, true));
                pending.extend(self.way(item).needs.iter().rev().map(|&need| (need, false)));
            }
        }
        order
    }
}
