//! A pattern laid out for being multiplied again and again.
//!
//! The time of a plain row loop goes into mispredicting where each row ends. Here nearby rows of
//! equal length are summed one after another, so that the processor sees long, regular loops.

use std::sync::{Arc, Weak};

use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::Context;
use crate::sparse::parallel::{self, GRAIN};
use crate::sparse::pattern::Pattern;
use crate::sparse::pointwise::count_non_zero;

/// Rows that are sorted together. Their sums fit in the first-level cache.
const WINDOW: usize = if cfg!(test) { 16 } else { 2048 };

/// Rows of at least this length are left in their order.
const LONG: usize = 32;

/// The layout costs about as much as this many plain products. It is made once they have been run.
const EARNED_AFTER: usize = 2;

pub(in crate::sparse) struct Slices {
    of: Weak<Pattern>,
    products: usize,
    windows: Vec<Window>,
}

struct Window {
    /// Row numbers within the window, shortest row first.
    order: Vec<u16>,
    /// How many rows there are of each length up to `LONG`, which stands for all the rest.
    counts: [usize; LONG + 1],
    /// The columns of the short rows, in that order.
    indices: Vec<u32>,
}

impl Slices {
    /// The layout of `pattern`, once it has been multiplied often enough in this run.
    pub(super) fn find<'a>(context: &'a mut Context, pattern: &Arc<Pattern>) -> Option<&'a Slices> {
        if !context.in_loop || pattern.entries() < GRAIN {
            return None;
        }
        context.slices.retain(|slices| slices.of.strong_count() > 0);
        let known = context.slices.iter().position(|slices| slices.of.as_ptr() == Arc::as_ptr(pattern));
        let at = known.unwrap_or_else(|| {
            context.slices.push(Slices { of: Arc::downgrade(pattern), products: 0, windows: Vec::new() });
            context.slices.len() - 1
        });
        let slices = &mut context.slices[at];
        slices.products += 1;
        if slices.products == EARNED_AFTER {
            let windows = parallel::even_pieces(pattern.rows(), WINDOW);
            slices.windows = parallel::map(windows, |rows| Window::new(pattern, rows));
        }
        (slices.products >= EARNED_AFTER).then_some(slices)
    }

    /// Sums `x` over each row's columns. Returns how many sums are not zero.
    pub(super) fn sum_rows(&self, ring: Semiring, x: &[Word], sums: &mut [Word]) -> usize {
        let pattern = self.of.upgrade().expect("the caller holds the pattern");
        let jobs = self.windows.iter().zip(sums.chunks_mut(WINDOW)).enumerate();
        let counts = parallel::map(jobs.collect(), |(index, (window, sums))| {
            with_ring!(ring, R => window.sum_rows::<R>(&pattern, index * WINDOW, x, sums));
            count_non_zero(ring, sums)
        });
        counts.into_iter().sum()
    }
}

impl Window {
    fn new(pattern: &Pattern, rows: std::ops::Range<usize>) -> Window {
        let class = |row: usize| pattern.degree(row).min(LONG);
        let mut counts = [0; LONG + 1];
        rows.clone().for_each(|row| counts[class(row)] += 1);
        let (mut cursors, mut order) = ([0; LONG + 1], vec![0; rows.len()]);
        (1..=LONG).for_each(|len| cursors[len] = cursors[len - 1] + counts[len - 1]);
        for (local, row) in rows.clone().enumerate() {
            order[cursors[class(row)]] = local as u16;
            cursors[class(row)] += 1;
        }
        let mut indices = Vec::with_capacity((1..LONG).map(|len| len * counts[len]).sum());
        for &local in &order[counts[0]..rows.len() - counts[LONG]] {
            indices.extend(pattern.row(rows.start + usize::from(local)).iter().copied());
        }
        Window { order, counts, indices }
    }

    fn sum_rows<R: Ring>(&self, pattern: &Pattern, first_row: usize, x: &[Word], sums: &mut [Word]) {
        let sum =
            |start: Word, cols: &[u32]| cols.iter().fold(start, |sum, &col| R::add(sum, x[col as usize]));
        let (mut order, mut indices) = (&self.order[self.counts[0]..], self.indices.as_slice());
        sums.fill(R::ZERO);
        for len in 1..LONG {
            let (rows, cols);
            (rows, order) = order.split_at(self.counts[len]);
            (cols, indices) = indices.split_at(len * rows.len());
            for (&row, cols) in rows.iter().zip(cols.chunks_exact(len)) {
                sums[usize::from(row)] = sum(R::ZERO, cols);
            }
        }
        for &row in order {
            sums[usize::from(row)] = sum(R::ZERO, pattern.row(first_row + usize::from(row)));
        }
    }
}
