//! A pattern laid out for being multiplied again and again, for the length of one run.
//!
//! A plain row loop waits on each addition, and mispredicts where each row ends. Here nearby rows
//! of about equal length are summed side by side, each still in its own order. Where the vector is
//! too large for the cache, its most used entries are also packed together.

use std::ops::Range;
use std::sync::{Arc, Weak};

use super::lanes::count_non_zero;
use super::matrix::Words;
use super::parallel::{self, GRAIN, prefetch};
use super::pattern::{Pattern, running_total};
use crate::semiring::{Ring, Semiring, Word, with_ring};

/// Rows that are summed side by side: as many as an addition of reals takes cycles.
const LANES: usize = 4;

/// Rows that are sorted together. Their sums fit in the first-level cache.
const WINDOW: usize = if cfg!(test) { 16 } else { 2048 };

/// Rows below this length are sorted by counting.
const LONG: usize = if cfg!(test) { 4 } else { 64 };

/// The layout costs about as much as a few plain products, so the first of a loop is a plain one.
const MADE_AT_PRODUCT: usize = 2;

/// Columns from which a vector has outgrown the second-level cache.
const MANY_COLUMNS: usize = if cfg!(test) { 12 } else { 1 << 17 };

/// Columns from which it pays to ask for an entry of the vector [`AHEAD`] entries before it is added.
const FAR_COLUMNS: usize = if cfg!(test) { 12 } else { 1 << 18 };

/// About the entries that are added while one arrives from memory.
const AHEAD: usize = 64;

/// A column is busy if it is used this many times as often as the average one.
const BUSY_FACTOR: usize = 4;

/// Packing pays if busy columns have one in this many of all entries.
const BUSY_SHARE: usize = 4;

/// The columns that are looked at to decide that.
const SAMPLED_COLUMNS: usize = 4096;

/// The layouts of the patterns that a run multiplies.
#[derive(Default)]
pub(super) struct SliceCache(Vec<Slices>);

#[derive(Default)]
pub(super) struct Slices {
    of: Weak<Pattern>,
    products: usize,
    windows: Vec<Window>,
    /// The column at each position of `packed`. It is empty if columns keep their numbers.
    columns: Vec<u32>,
    packed: Vec<Word>,
    /// The values that the last weighted product had, and whether the windows hold those.
    weights: Weak<Words>,
    has_weights: bool,
}

struct Window {
    groups: Vec<Group>,
    /// For each group, the columns that all its rows have, interleaved, and then each row's rest.
    indices: Vec<u32>,
    /// In the same order.
    weights: Vec<Word>,
}

struct Group {
    /// Within the window, shortest first. A row may stand in several lanes.
    rows: [u16; LANES],
    shortest: u32,
    is_ragged: bool,
}

impl SliceCache {
    /// Counts a product with `pattern`, and gives its layout once there have been enough.
    pub fn find(&mut self, pattern: &Arc<Pattern>) -> Option<&mut Slices> {
        if pattern.entries() < GRAIN {
            return None;
        }
        self.0.retain(|slices| slices.of.strong_count() > 0);
        let known = self.0.iter().position(|slices| slices.of.as_ptr() == Arc::as_ptr(pattern));
        let slices = match known {
            Some(at) => &mut self.0[at],
            None => self.0.push_mut(Slices { of: Arc::downgrade(pattern), ..Slices::default() }),
        };
        slices.products += 1;
        if slices.products == MADE_AT_PRODUCT {
            slices.lay_out(pattern);
        }
        (slices.products >= MADE_AT_PRODUCT).then_some(slices)
    }

    /// The same with the matrix's values, which are finite, once they have been the same twice.
    pub fn find_weighted(&mut self, pattern: &Arc<Pattern>, weights: &Arc<Words>) -> Option<&mut Slices> {
        let slices = self.find(pattern)?;
        if slices.weights.as_ptr() != Arc::as_ptr(weights) {
            slices.weights = Arc::downgrade(weights);
            slices.has_weights = false;
            return None;
        }
        if !slices.has_weights {
            parallel::map(slices.windows.iter_mut().enumerate().collect(), |(at, window)| {
                window.weights =
                    interleave(&window.groups, pattern, at * WINDOW, &weights.words, |word| word);
            });
            slices.has_weights = true;
        }
        Some(slices)
    }
}

/// Whether a few of the rows of `columns` have many of its entries.
fn has_busy_columns(columns: &Pattern) -> bool {
    let busy = BUSY_FACTOR * columns.entries() / columns.rows();
    let mut all_uses = 0;
    let mut busy_uses = 0;
    for col in (0..columns.rows()).step_by(1 + columns.rows() / SAMPLED_COLUMNS) {
        let uses = columns.degree(col);
        all_uses += uses;
        if uses > busy {
            busy_uses += uses;
        }
    }
    BUSY_SHARE * busy_uses >= all_uses
}

impl Slices {
    fn lay_out(&mut self, pattern: &Arc<Pattern>) {
        let columns = pattern.known_transpose();
        let worth_packing =
            columns.filter(|columns| columns.rows() >= MANY_COLUMNS && has_busy_columns(columns));
        let ranks = worth_packing.map(|columns| self.pack_columns(&columns));
        self.windows = parallel::map(parallel::even_pieces(pattern.rows(), WINDOW), |rows| match &ranks {
            Some(ranks) => Window::new(pattern, rows, |col| ranks[col as usize]),
            None => Window::new(pattern, rows, |col| col),
        });
    }

    /// Orders the columns by the power of two of their uses, most first. Gives each one's position.
    fn pack_columns(&mut self, columns: &Pattern) -> Vec<u32> {
        const UNUSED: usize = u32::BITS as usize;
        let count = columns.rows();
        let class = |col: usize| (columns.degree(col) as u32).leading_zeros() as usize;
        let mut class_sizes = [0; UNUSED + 1];
        for col in 0..count {
            class_sizes[class(col)] += 1;
        }
        let mut cursors = running_total(class_sizes.into_iter());
        let mut ranks = Vec::with_capacity(count);
        self.columns = vec![0; count];
        for col in 0..count {
            let cursor = &mut cursors[class(col)];
            self.columns[*cursor] = col as u32;
            ranks.push(*cursor as u32);
            *cursor += 1;
        }
        self.columns.truncate(count - class_sizes[UNUSED]);
        self.packed = vec![0; self.columns.len()];
        ranks
    }

    /// Sums `x` over each row's columns, times the weights if `is_weighted`. Returns how many sums are not zero.
    pub fn sum_rows(&mut self, ring: Semiring, x: &[Word], is_weighted: bool, sums: &mut [Word]) -> usize {
        let pattern = self.of.upgrade().expect("the caller holds the pattern");
        debug_assert_eq!(sums.len(), pattern.rows());
        parallel::fill(parallel::even_pieces(self.columns.len(), GRAIN), &mut self.packed, |piece, out| {
            for (out, &col) in out.iter_mut().zip(&self.columns[piece]) {
                *out = x[col as usize];
            }
        });
        let x = if self.columns.is_empty() { x } else { &self.packed };
        let counts = parallel::fill(parallel::even_pieces(sums.len(), WINDOW), sums, |rows, sums| {
            let window = &self.windows[rows.start / WINDOW];
            with_ring!(ring, R => if is_weighted {
                window.sum_rows::<R, true>(&pattern, rows.start, x, sums)
            } else {
                window.sum_rows::<R, false>(&pattern, rows.start, x, sums)
            });
            count_non_zero(ring, sums)
        });
        counts.into_iter().sum()
    }
}

/// The rows that have entries, counted from the first of `rows`, shortest first.
fn by_length(pattern: &Pattern, rows: Range<usize>) -> Vec<u16> {
    let class = |row: usize| pattern.degree(row).min(LONG);
    let mut class_sizes = [0; LONG + 1];
    for row in rows.clone() {
        class_sizes[class(row)] += 1;
    }
    let mut cursors = running_total(class_sizes.into_iter());
    let mut order = vec![0; rows.len()];
    for (local, row) in rows.clone().enumerate() {
        order[cursors[class(row)]] = local as u16;
        cursors[class(row)] += 1;
    }
    let long_rows = &mut order[rows.len() - class_sizes[LONG]..];
    long_rows.sort_unstable_by_key(|&local| pattern.degree(rows.start + usize::from(local)));
    order.split_off(class_sizes[0])
}

/// A term of a sum, for a `weight` that is finite. A real then needs no test for zero.
#[inline(always)]
fn finite_times<R: Ring>(weight: Word, factor: Word) -> Word {
    if R::KIND == Semiring::Real {
        (f64::from_bits(weight) * f64::from_bits(factor)).to_bits()
    } else {
        R::mul(weight, factor)
    }
}

/// What `convert` makes of the item of each entry, in the order of a window.
fn interleave<T: Copy>(
    groups: &[Group],
    pattern: &Pattern,
    first_row: usize,
    items: &[T],
    convert: impl Fn(T) -> T,
) -> Vec<T> {
    let entries = pattern.entries_in(first_row..pattern.rows().min(first_row + WINDOW));
    let mut out = Vec::with_capacity(entries + LANES * LONG);
    for group in groups {
        let [a, b, c, d] = group.rows.map(|local| &items[pattern.range(first_row + usize::from(local))]);
        let together = a.iter().zip(b).zip(c).zip(d);
        out.extend(together.flat_map(|(((&a, &b), &c), &d)| [a, b, c, d].map(&convert)));
        if group.is_ragged {
            for longer in [b, c, d] {
                out.extend(longer[a.len()..].iter().map(|&item| convert(item)));
            }
        }
    }
    out
}

impl Window {
    fn new(pattern: &Pattern, rows: Range<usize>, rename: impl Fn(u32) -> u32) -> Window {
        let order = by_length(pattern, rows.clone());
        let mut groups = Vec::with_capacity(order.len().div_ceil(LANES));
        // The group that is not full is that of the shortest rows, where repeating one costs least.
        for members in order.rchunks(LANES) {
            let repeats = LANES - members.len();
            let lanes: [u16; LANES] = std::array::from_fn(|lane| members[lane.saturating_sub(repeats)]);
            let [shortest, .., longest] = lanes.map(|local| pattern.degree(rows.start + usize::from(local)));
            groups.push(Group { rows: lanes, shortest: shortest as u32, is_ragged: shortest < longest });
        }
        let indices = interleave(&groups, pattern, rows.start, &pattern.indices, rename);
        Window { groups, indices, weights: Vec::new() }
    }

    #[inline(never)]
    fn sum_rows<R: Ring, const IS_WEIGHTED: bool>(
        &self,
        pattern: &Pattern,
        first_row: usize,
        x: &[Word],
        sums: &mut [Word],
    ) {
        let is_far = x.len() >= FAR_COLUMNS;
        let mut taken = 0;
        // The next `len` columns, their weights, and the columns to prefetch meanwhile.
        let mut take = |len: usize| {
            let start = taken;
            taken += len;
            let weights = if IS_WEIGHTED { &self.weights[start..taken] } else { &[] };
            let upcoming = self.indices.get(start + AHEAD..).filter(|_| is_far).unwrap_or(&[]);
            (&self.indices[start..taken], weights, upcoming)
        };
        let term = |weights: &[Word], at: usize, col: u32| {
            if IS_WEIGHTED { finite_times::<R>(weights[at], x[col as usize]) } else { x[col as usize] }
        };
        sums.fill(R::ZERO);
        for group in &self.groups {
            let mut lanes = [R::unpack(R::ZERO); LANES];
            let (together, weights, upcoming) = take(LANES * group.shortest as usize);
            let mut upcoming = upcoming.as_chunks::<LANES>().0.iter();
            for (step, cols) in together.as_chunks::<LANES>().0.iter().enumerate() {
                if let Some(cols) = upcoming.next() {
                    for &col in cols {
                        prefetch(x, col as usize);
                    }
                }
                for (at, (lane, &col)) in lanes.iter_mut().zip(cols).enumerate() {
                    *lane = R::plus(*lane, term(weights, step * LANES + at, col));
                }
            }
            if group.is_ragged {
                for (lane, &row) in lanes.iter_mut().zip(&group.rows) {
                    let (rest, weights, upcoming) =
                        take(pattern.degree(first_row + usize::from(row)) - group.shortest as usize);
                    let mut upcoming = upcoming.iter();
                    for (at, &col) in rest.iter().enumerate() {
                        if let Some(&col) = upcoming.next() {
                            prefetch(x, col as usize);
                        }
                        *lane = R::plus(*lane, term(weights, at, col));
                    }
                }
            }
            for (&row, lane) in group.rows.iter().zip(lanes) {
                sums[usize::from(row)] = R::pack(lane);
            }
        }
    }
}
