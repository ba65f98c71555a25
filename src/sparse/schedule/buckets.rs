//! Delta-stepping: edges are relaxed roughly in order of their source's value, so few are twice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::semiring::{Ring, Word};
use crate::sparse::Matrix;
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::{self, GRAIN, prefetch};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::vector::List;

/// Buckets that are kept in a ring. Later ones wait in a heap.
const NEAR: usize = 256;

/// A vertex and the value that it had when it was queued. It is stale once the vertex has a better.
type Offer = (u32, Word);

struct Buckets {
    near: Vec<Vec<Offer>>,
    far: BinaryHeap<Reverse<(u64, Offer)>>,
    current: u64,
    /// The best start, which is where bucket 0 begins.
    origin: f64,
    /// One over a bucket's width, negative where greater values are better.
    scale: f64,
}

impl Buckets {
    #[inline(always)]
    fn push<R: Ring>(&mut self, offer: Offer) {
        let bucket =
            (((R::KIND.approximate(offer.1) - self.origin) * self.scale) as i64 as u64).max(self.current);
        if bucket - self.current < NEAR as u64 {
            self.near[bucket as usize % NEAR].push(offer);
        } else {
            self.far.push(Reverse((bucket, offer)));
        }
    }

    /// Swaps the first bucket that is not empty with `offers`, which is.
    fn pop(&mut self, offers: &mut Vec<Offer>) -> Option<()> {
        let is_filled = |bucket: &u64| !self.near[*bucket as usize % NEAR].is_empty();
        let near = (self.current..self.current + NEAR as u64).find(is_filled);
        self.current = near.into_iter().chain(self.far.peek().map(|far| far.0.0)).min()?;
        std::mem::swap(offers, &mut self.near[self.current as usize % NEAR]);
        while let Some(&Reverse((_, offer))) = self.far.peek().filter(|far| far.0.0 == self.current) {
            self.far.pop();
            offers.push(offer);
        }
        Some(())
    }
}

/// One over the width of a bucket: a typical weight, shared among a typical vertex's edges.
fn scale<R: Ring>(edges: &Matrix) -> f64 {
    let positions = (0..edges.stored()).step_by(1 + edges.stored() / 256);
    let weights = positions.map(|at| R::KIND.approximate(edges.values.get(at)).abs());
    let mut weights: Vec<f64> = weights.filter(|&weight| weight > 0.0).collect();
    weights.sort_by(f64::total_cmp);
    let typical = weights.get(weights.len() / 2).copied().unwrap_or(1.0);
    let degree = (edges.stored() as f64 / edges.size()[0] as f64).max(1.0);
    (degree / typical).min(f64::MAX).copysign(R::KIND.approximate(R::ZERO))
}

/// The fixpoint from `seeds`, where row `u` of `edges` holds the edges that leave `u`.
pub(super) fn relax_all<R: Ring>(edges: &Matrix, seeds: &List) -> Vec<Word> {
    let pattern = &*edges.pattern;
    let values: Vec<AtomicU64> = (0..pattern.rows()).map(|_| AtomicU64::new(R::ZERO)).collect();
    let origin = R::KIND.approximate(seeds.words.iter().copied().fold(R::ZERO, R::add));
    let near = vec![Vec::new(); NEAR];
    let mut buckets = Buckets { near, far: BinaryHeap::new(), current: 0, origin, scale: scale::<R>(edges) };
    for (vertex, word) in seeds.entries() {
        values[vertex].store(word, Relaxed);
        buckets.push::<R>((vertex as u32, word));
    }
    let (mut offers, mut improved) = (Vec::new(), Vec::new());
    while buckets.pop(&mut offers).is_some() {
        let (mut kept, mut work) = (0, 0);
        for at in 0..offers.len() {
            let (vertex, word) = offers[at];
            let is_current = usize::from(values[vertex as usize].load(Relaxed) == word);
            offers[kept] = (vertex, word);
            kept += is_current;
            work += is_current * pattern.degree(vertex as usize);
        }
        offers.truncate(kept);
        with_values!(&edges.values, weight => if work < GRAIN {
            relax::<R, false>(edges, weight, &values, &offers, &mut improved);
            improved.drain(..).for_each(|offer| buckets.push::<R>(offer));
        } else {
            let before = running_total(offers.iter().map(|offer| pattern.degree(offer.0 as usize)));
            let improved = parallel::map(parallel::row_pieces(&before, GRAIN / 4), |piece| {
                let mut improved = Vec::new();
                relax::<R, true>(edges, weight, &values, &offers[piece], &mut improved);
                improved
            });
            improved.into_iter().flatten().for_each(|offer| buckets.push::<R>(offer));
        });
        offers.clear();
    }
    values.into_iter().map(AtomicU64::into_inner).collect()
}

/// Relaxes the edges that leave `offers`. `SHARED` says that other threads write `values` too.
fn relax<R: Ring, const SHARED: bool>(
    edges: &Matrix,
    weight: impl Fn(usize) -> Word,
    values: &[AtomicU64],
    offers: &[Offer],
    improved: &mut Vec<Offer>,
) {
    let pattern: &Pattern = &edges.pattern;
    for (position, &(vertex, word)) in offers.iter().enumerate() {
        if let Some(upcoming) = offers.get(position + 4) {
            edges.prefetch_row(upcoming.0 as usize);
        }
        for (at, &next) in pattern.range(vertex as usize).zip(pattern.row(vertex as usize)) {
            let (offered, slot) = (R::times(weight(at), word), &values[next as usize]);
            let better = |old: Word| (R::add(old, offered) != old).then_some(offered);
            if better(slot.load(Relaxed)).is_none() {
                continue;
            }
            if !SHARED {
                slot.store(offered, Relaxed);
            } else if slot.fetch_update(Relaxed, Relaxed, better).is_err() {
                continue;
            }
            prefetch(&pattern.offsets, next as usize);
            improved.push((next, offered));
        }
    }
}
