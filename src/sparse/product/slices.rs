//! A pattern laid out for being multiplied again and again, for the length of one run.
//!
//! A plain row loop waits on each addition, and mispredicts where each row ends. Here nearby rows
//! of about equal length are summed side by side, each still in its own order. Where the vector is
//! too large for the cache, its most used entries are also packed together.

use std::ops::Range;
use std::sync::{Arc, Weak};

use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::Context;
use crate::sparse::parallel::{self, GRAIN, prefetch};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::pointwise::count_non_zero;

const LANES: usize = 4;

/// Rows that are sorted together. Their sums fit in the first-level cache.
const WINDOW: usize = if cfg!(test) { 16 } else { 2048 };

/// Rows below this length are sorted by counting.
const LONG: usize = if cfg!(test) { 4 } else { 64 };

/// The layout costs about as much as a few plain products, so the first of a loop is a plain one.
const MADE_AT_PRODUCT: usize = 2;

/// Columns from which a vector has outgrown the second-level cache.
const MANY_COLUMNS: usize = if cfg!(test) { 12 } else { 1 << 17 };

/// Columns from which it pays to ask for an entry of the vector so many entries before it is added.
const FAR_COLUMNS: usize = if cfg!(test) { 12 } else { 1 << 18 };
const AHEAD: usize = 64;

pub(in crate::sparse) struct Slices {
    of: Weak<Pattern>,
    products: usize,
    windows: Vec<Window>,
    /// The column at each position of `packed`. It is empty if columns keep their numbers.
    columns: Vec<u32>,
    packed: Vec<Word>,
}

struct Window {
    groups: Vec<Group>,
    /// For each group, the columns that all its rows have, interleaved, and then each row's rest.
    indices: Vec<u32>,
}

struct Group {
    /// Within the window, shortest first. A row may stand in several lanes.
    rows: [u16; LANES],
    shortest: u32,
    is_ragged: bool,
}

impl Slices {
    /// The layout of `pattern`, once it has been multiplied often enough.
    pub(super) fn find<'a>(context: &'a mut Context, pattern: &Arc<Pattern>) -> Option<&'a mut Slices> {
        if !context.in_loop || pattern.entries() < GRAIN {
            return None;
        }
        context.slices.retain(|slices| slices.of.strong_count() > 0);
        let known = context.slices.iter().position(|slices| slices.of.as_ptr() == Arc::as_ptr(pattern));
        let at = known.unwrap_or_else(|| {
            let (windows, columns, packed) = Default::default();
            context.slices.push(Slices {
                of: Arc::downgrade(pattern),
                products: 0,
                windows,
                columns,
                packed,
            });
            context.slices.len() - 1
        });
        let slices = &mut context.slices[at];
        slices.products += 1;
        if slices.products == MADE_AT_PRODUCT {
            slices.lay_out(pattern);
        }
        (slices.products >= MADE_AT_PRODUCT).then_some(slices)
    }

    fn lay_out(&mut self, pattern: &Arc<Pattern>) {
        let ranks = pattern.known_transpose().and_then(|columns| self.pack_columns(&columns));
        self.windows = parallel::map(parallel::even_pieces(pattern.rows(), WINDOW), |rows| match &ranks {
            Some(ranks) => Window::new(pattern, rows, |col| ranks[col as usize]),
            None => Window::new(pattern, rows, |col| col),
        });
    }

    /// Orders the columns by how often they are used, if that differs widely. Gives each one's position.
    fn pack_columns(&mut self, columns: &Pattern) -> Option<Vec<u32>> {
        let (count, class) =
            (columns.rows(), |col: usize| (columns.degree(col) as u32).leading_zeros() as usize);
        let busy = 4 * columns.entries() / count;
        let sample = || (0..count).step_by(1 + count / 4096).map(|col| columns.degree(col));
        if count < MANY_COLUMNS || 4 * sample().filter(|&uses| uses > busy).sum::<usize>() < sample().sum() {
            return None;
        }
        let mut counts = [0; 33];
        (0..count).for_each(|col| counts[class(col)] += 1);
        let mut cursors = running_total(counts.into_iter());
        self.columns = vec![0; count];
        let ranks = (0..count).map(|col| {
            let cursor = &mut cursors[class(col)];
            self.columns[*cursor] = col as u32;
            *cursor += 1;
            *cursor as u32 - 1
        });
        let ranks = ranks.collect();
        self.columns.truncate(count - counts[32]);
        self.packed = vec![0; self.columns.len()];
        Some(ranks)
    }

    /// Sums `x` over each row's columns. Returns how many sums are not zero.
    pub(super) fn sum_rows(&mut self, ring: Semiring, x: &[Word], sums: &mut [Word]) -> usize {
        let pattern = self.of.upgrade().expect("the caller holds the pattern");
        parallel::fill(parallel::even_pieces(self.columns.len(), GRAIN), &mut self.packed, |piece, out| {
            out.iter_mut().zip(&self.columns[piece]).for_each(|(out, &col)| *out = x[col as usize])
        });
        let x = if self.columns.is_empty() { x } else { &self.packed };
        let jobs = self.windows.iter().zip(sums.chunks_mut(WINDOW)).enumerate();
        let counts = parallel::map(jobs.collect(), |(index, (window, sums))| {
            with_ring!(ring, R => window.sum_rows::<R>(&pattern, index * WINDOW, x, sums));
            count_non_zero(ring, sums)
        });
        counts.into_iter().sum()
    }
}

impl Window {
    fn new(pattern: &Pattern, rows: Range<usize>, rename: impl Fn(u32) -> u32) -> Window {
        let row = |local: u16| pattern.row(rows.start + usize::from(local));
        let class = |row: usize| pattern.degree(row).min(LONG);
        let mut counts = [0; LONG + 1];
        rows.clone().for_each(|row| counts[class(row)] += 1);
        let (mut cursors, mut order) = (running_total(counts.into_iter()), vec![0; rows.len()]);
        for (local, row) in rows.clone().enumerate() {
            order[cursors[class(row)]] = local as u16;
            cursors[class(row)] += 1;
        }
        order[rows.len() - counts[LONG]..].sort_unstable_by_key(|&local| row(local).len());

        let entries = pattern.offsets[rows.end] - pattern.offsets[rows.start];
        let mut indices = Vec::with_capacity(entries + LANES * LONG);
        // The group that is not full is that of the shortest rows, where repeating one costs least.
        let groups = order[counts[0]..].rchunks(LANES).map(|some| {
            let rows: [u16; LANES] =
                std::array::from_fn(|lane| some[(lane + some.len()).saturating_sub(LANES)]);
            let [a, b, c, d] = rows.map(row);
            let together = a.iter().zip(b).zip(c).zip(d);
            indices.extend(
                together.flat_map(|(((&a, &b), &c), &d)| [rename(a), rename(b), rename(c), rename(d)]),
            );
            if a.len() < d.len() {
                [b, c, d]
                    .iter()
                    .for_each(|longer| indices.extend(longer[a.len()..].iter().map(|&col| rename(col))));
            }
            Group { rows, shortest: a.len() as u32, is_ragged: a.len() < d.len() }
        });
        Window { groups: groups.collect(), indices }
    }

    #[inline(never)]
    fn sum_rows<R: Ring>(&self, pattern: &Pattern, first_row: usize, x: &[Word], sums: &mut [Word]) {
        let (mut taken, is_far) = (0, x.len() >= FAR_COLUMNS);
        let mut take = |len: usize| {
            taken += len;
            (
                &self.indices[taken - len..taken],
                self.indices.get(taken - len + AHEAD..).filter(|_| is_far).unwrap_or(&[]),
            )
        };
        sums.fill(R::ZERO);
        for group in &self.groups {
            let mut lanes = [R::unpack(R::ZERO); LANES];
            let (together, upcoming) = take(LANES * group.shortest as usize);
            let mut upcoming = upcoming.as_chunks::<LANES>().0.iter();
            for cols in together.as_chunks::<LANES>().0 {
                upcoming.next().inspect(|cols| cols.iter().for_each(|&col| prefetch(x, col as usize)));
                lanes.iter_mut().zip(cols).for_each(|(lane, &col)| *lane = R::plus(*lane, x[col as usize]));
            }
            if group.is_ragged {
                for (lane, &row) in lanes.iter_mut().zip(&group.rows) {
                    let (rest, upcoming) =
                        take(pattern.degree(first_row + usize::from(row)) - group.shortest as usize);
                    let mut upcoming = upcoming.iter();
                    for &col in rest {
                        upcoming.next().inspect(|&&col| prefetch(x, col as usize));
                        *lane = R::plus(*lane, x[col as usize]);
                    }
                }
            }
            group.rows.iter().zip(lanes).for_each(|(&row, lane)| sums[usize::from(row)] = R::pack(lane));
        }
    }
}
