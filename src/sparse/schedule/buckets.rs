//! Delta-stepping: edges are relaxed roughly in order of their source's value, so few are twice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::semiring::{Ring, Word};
use crate::sparse::list::List;
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::{self, GRAIN, SCATTERED_GRAIN, prefetch};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::{Context, Matrix};

/// Buckets that are kept in a ring. Later ones wait in a heap.
const NEAR: usize = 256;

/// The weights whose median sets the width of a bucket.
const SAMPLED_WEIGHTS: usize = 256;

/// A vertex's edges are asked for this many vertices before they are relaxed.
const AHEAD: usize = 4;

/// A vertex and the value that it had when it was queued. It is stale once the vertex has a better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    vertex: u32,
    value: Word,
}

struct Buckets {
    near: Vec<Vec<Offer>>,
    /// Each with its bucket.
    far: BinaryHeap<Reverse<(u64, Offer)>>,
    current: u64,
    /// The best start, which is where bucket 0 begins.
    origin: f64,
    /// One over a bucket's width, negative where greater values are better.
    scale: f64,
}

impl Buckets {
    fn new(edges: &Matrix, seeds: &List) -> Buckets {
        let ring = edges.ring;
        let best = seeds.words.iter().fold(ring.zero(), |best, &word| ring.add(best, word));
        let near = vec![Vec::new(); NEAR];
        Buckets {
            near,
            far: BinaryHeap::new(),
            current: 0,
            origin: ring.approximate(best),
            scale: scale(edges),
        }
    }

    #[inline(always)]
    fn push<R: Ring>(&mut self, offer: Offer) {
        let distance = R::KIND.approximate(offer.value) - self.origin;
        let bucket = ((distance * self.scale) as i64 as u64).max(self.current);
        if bucket - self.current < NEAR as u64 {
            self.near[bucket as usize % NEAR].push(offer);
        } else {
            self.far.push(Reverse((bucket, offer)));
        }
    }

    /// Replaces `offers` by the first bucket that is not empty. Returns whether there was one.
    fn pop(&mut self, offers: &mut Vec<Offer>) -> bool {
        let is_filled = |bucket: &u64| !self.near[*bucket as usize % NEAR].is_empty();
        let first_near = (self.current..self.current + NEAR as u64).find(is_filled);
        let first_far = self.far.peek().map(|&Reverse((bucket, _))| bucket);
        let Some(first) = first_near.into_iter().chain(first_far).min() else { return false };
        self.current = first;
        offers.clear();
        std::mem::swap(offers, &mut self.near[first as usize % NEAR]);
        while let Some(&Reverse((bucket, offer))) = self.far.peek()
            && bucket == first
        {
            self.far.pop();
            offers.push(offer);
        }
        true
    }
}

/// One over the width of a bucket: a typical weight, shared among a typical vertex's edges.
fn scale(edges: &Matrix) -> f64 {
    let ring = edges.ring;
    let positions = (0..edges.stored()).step_by(1 + edges.stored() / SAMPLED_WEIGHTS);
    let weights = positions.map(|at| ring.approximate(edges.values.get(at)).abs());
    let mut weights: Vec<f64> = weights.filter(|&weight| weight > 0.0).collect();
    weights.sort_by(f64::total_cmp);
    let typical = weights.get(weights.len() / 2).copied().unwrap_or(1.0);
    let degree = (edges.stored() as f64 / edges.rows() as f64).max(1.0);
    // Zero is the worst value, so it lies in the direction of later buckets.
    (degree / typical).min(f64::MAX).copysign(ring.approximate(ring.zero()))
}

/// The fixpoint from `seeds` and the number of steps to it, unless that passes `most_steps`. Row `u` of
/// `edges` holds the edges that leave `u`.
pub(super) fn relax_all<R: Ring>(
    context: &Context,
    edges: &Matrix,
    seeds: &List,
    most_steps: u64,
) -> Option<(Vec<Word>, u64)> {
    let pattern = &*edges.pattern;
    let values: Vec<AtomicU64> = (0..pattern.rows()).map(|_| AtomicU64::new(R::ZERO)).collect();
    let mut buckets = Buckets::new(edges, seeds);
    for (vertex, value) in seeds.entries() {
        values[vertex].store(value, Relaxed);
        buckets.push::<R>(Offer { vertex: vertex as u32, value });
    }
    let mut offers = Vec::new();
    let mut improved = Vec::new();
    let mut steps = 0;
    while buckets.pop(&mut offers) && !context.monitor.is_cancelled() {
        steps += 1;
        if steps > most_steps {
            return None;
        }
        let work = drop_stale(&mut offers, &values, pattern);
        context.trace(|trace| trace.step(offers.len() + work));
        if work < GRAIN {
            relax::<R, false>(edges, &values, &offers, &mut improved);
        } else {
            relax_in_parallel(edges, &values, &offers, &mut improved, relax::<R, true>);
        }
        for offer in improved.drain(..) {
            buckets.push::<R>(offer);
        }
    }
    Some((values.into_iter().map(AtomicU64::into_inner).collect(), steps))
}

/// Keeps the offers that are still current, without a branch. Returns the number of their edges.
fn drop_stale(offers: &mut Vec<Offer>, values: &[AtomicU64], pattern: &Pattern) -> usize {
    let mut kept = 0;
    let mut edges = 0;
    for at in 0..offers.len() {
        let offer = offers[at];
        let is_current = usize::from(values[offer.vertex as usize].load(Relaxed) == offer.value);
        offers[kept] = offer;
        kept += is_current;
        edges += is_current * pattern.degree(offer.vertex as usize);
    }
    offers.truncate(kept);
    edges
}

type Relax = fn(&Matrix, &[AtomicU64], &[Offer], &mut Vec<Offer>);

fn relax_in_parallel(
    edges: &Matrix,
    values: &[AtomicU64],
    offers: &[Offer],
    improved: &mut Vec<Offer>,
    relax: Relax,
) {
    let edges_before = running_total(offers.iter().map(|offer| edges.pattern.degree(offer.vertex as usize)));
    let parts = parallel::map(parallel::row_pieces(&edges_before, SCATTERED_GRAIN), |piece| {
        let mut part = Vec::new();
        relax(edges, values, &offers[piece], &mut part);
        part
    });
    for part in parts {
        improved.extend(part);
    }
}

/// Relaxes the edges that leave `offers`. `SHARED` says that other threads write `values` too.
fn relax<R: Ring, const SHARED: bool>(
    edges: &Matrix,
    values: &[AtomicU64],
    offers: &[Offer],
    improved: &mut Vec<Offer>,
) {
    let pattern: &Pattern = &edges.pattern;
    with_values!(&edges.values, weight => for (position, offer) in offers.iter().enumerate() {
        if let Some(upcoming) = offers.get(position + AHEAD) {
            edges.prefetch_row(upcoming.vertex as usize);
        }
        let vertex = offer.vertex as usize;
        for (at, &next) in pattern.range(vertex).zip(pattern.row(vertex)) {
            let offered = R::times(weight(at), offer.value);
            let slot = &values[next as usize];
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
            improved.push(Offer { vertex: next, value: offered });
        }
    })
}
