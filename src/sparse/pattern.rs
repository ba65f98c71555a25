//! Where a matrix has entries: compressed rows, without values. Matrices share patterns, so a cast
//! of a graph costs nothing and inherits its transpose.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};

use super::blocks::reserved_vec;
use super::parallel::{self, GRAIN, Pieces};

/// No position: one past the greatest that a matrix may have.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Pattern {
    pub cols: usize,
    /// Where each row starts in `indices`, and last their number.
    pub offsets: Vec<usize>,
    /// Below `cols`. In the pattern of a matrix, they ascend within a row.
    pub indices: Vec<u32>,
    transposed: Transposed<Pattern>,
    facts: Facts,
}

/// What has been found out about a pattern, each when it was first asked.
#[derive(Debug, Default)]
struct Facts {
    greatest_degree: OnceLock<usize>,
    has_loops: OnceLock<bool>,
    is_diagonal: AtomicBool,
    was_transpose_wanted: AtomicBool,
}

/// A transpose that is made when first needed. It holds `None` if it equals its owner.
#[derive(Debug)]
pub(super) struct Transposed<T> {
    made: OnceLock<Option<Arc<T>>>,
    /// What the owner is itself the transpose of.
    origin: Weak<T>,
}

impl<T> Default for Transposed<T> {
    fn default() -> Self {
        Transposed { made: OnceLock::new(), origin: Weak::new() }
    }
}

impl<T> Transposed<T> {
    pub fn of(origin: &Arc<T>) -> Self {
        Transposed { made: OnceLock::new(), origin: Arc::downgrade(origin) }
    }

    pub fn get(&self, owner: &Arc<T>) -> Option<Arc<T>> {
        self.origin.upgrade().or_else(|| Some(self.made.get()?.as_ref().unwrap_or(owner).clone()))
    }

    pub fn set(&self, transposed: Option<T>) {
        // Two runs may race to make the same thing. Either's will do.
        let _ = self.made.set(transposed.map(Arc::new));
    }
}

impl Pattern {
    pub fn new(cols: usize, offsets: Vec<usize>, indices: Vec<u32>) -> Pattern {
        debug_assert!(offsets.is_sorted() && offsets[0] == 0 && offsets.last() == Some(&indices.len()));
        Pattern { cols, offsets, indices, transposed: Transposed::default(), facts: Facts::default() }
    }

    /// A row for each group below `count`, with the positions that `groups` puts in it.
    pub fn of_groups(groups: &[u32], count: usize) -> Pattern {
        let members = || (0u32..).zip(groups).filter(|&(_, &group)| (group as usize) < count);
        // Each group's cursor is the offset after its own, and so ends as that.
        let mut offsets = reserved_vec(0, count + 2);
        for (_, &group) in members() {
            offsets[group as usize + 2] += 1;
        }
        for at in 2..offsets.len() {
            offsets[at] += offsets[at - 1];
        }
        let mut indices = reserved_vec(0, offsets[count + 1]);
        for (position, &group) in members() {
            let cursor = &mut offsets[group as usize + 1];
            indices[*cursor] = position;
            *cursor += 1;
        }
        offsets.pop();
        Pattern::new(groups.len(), offsets, indices)
    }

    pub fn rows(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.indices.len()
    }

    #[inline(always)]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.indices[self.range(row)]
    }

    #[inline(always)]
    pub fn degree(&self, row: usize) -> usize {
        self.offsets[row + 1] - self.offsets[row]
    }

    /// The least column of a row, or [`NONE`].
    #[inline(always)]
    pub fn first_in(&self, row: usize) -> u32 {
        self.row(row).first().copied().unwrap_or(NONE)
    }

    /// The rows that have an entry.
    pub fn filled_rows(&self) -> Vec<u32> {
        let mut rows = vec![0; self.rows().min(self.entries()) + 1];
        let mut count = 0;
        for (row, bounds) in (0..).zip(self.offsets.windows(2)) {
            rows[count] = row;
            count += usize::from(bounds[0] != bounds[1]);
        }
        rows.truncate(count);
        rows
    }

    pub fn entries_in(&self, rows: Range<usize>) -> usize {
        self.offsets[rows.end] - self.offsets[rows.start]
    }

    pub fn greatest_degree(&self) -> usize {
        let degrees = self.offsets.windows(2).map(|row| row[1] - row[0]);
        *self.facts.greatest_degree.get_or_init(|| degrees.fold(0, usize::max))
    }

    /// Whether it has an entry on the diagonal.
    pub fn has_loops(&self) -> bool {
        let has_loop = |row: usize| self.row(row).binary_search(&(row as u32)).is_ok();
        *self.facts.has_loops.get_or_init(|| (0..self.rows()).any(has_loop))
    }

    /// Records that it has no entry off the diagonal.
    pub fn declare_diagonal(&self) {
        self.facts.is_diagonal.store(true, Relaxed);
    }

    pub fn is_known_diagonal(&self) -> bool {
        self.facts.is_diagonal.load(Relaxed)
    }

    /// Whether no row has two entries, so that the pattern is an index vector.
    pub fn is_index(&self) -> bool {
        self.entries() <= self.rows() && self.greatest_degree() <= 1
    }

    /// Whether every row has exactly one entry.
    pub fn is_full_index(&self) -> bool {
        self.entries() == self.rows() && self.is_index()
    }

    /// Of an index vector, each row's one column or [`NONE`].
    pub fn labels(&self) -> Cow<'_, [u32]> {
        debug_assert!(self.is_index());
        if self.entries() == self.rows() {
            return Cow::Borrowed(&self.indices);
        }
        if self.entries() == 0 {
            return Cow::Owned(vec![NONE; self.rows()]);
        }
        self.offsets.windows(2).map(|row| next_column(self, &(row[0]..row[1]))).collect()
    }

    /// Notes that a kernel could use the transpose, and says whether one has before.
    pub fn is_transpose_wanted_again(&self) -> bool {
        self.facts.was_transpose_wanted.swap(true, Relaxed)
    }

    /// Whether this is known to be the transpose of `other`, without making one.
    pub fn is_known_transpose_of(self: &Arc<Self>, other: &Arc<Self>) -> bool {
        other.known_transpose().is_some_and(|transposed| Arc::ptr_eq(self, &transposed))
    }

    /// Records that the pattern equals its transpose.
    pub fn declare_symmetric(&self) {
        self.transposed.set(None);
    }

    pub fn pieces(&self) -> Pieces {
        parallel::row_pieces(&self.offsets, GRAIN)
    }

    pub fn is_same(&self, other: &Pattern) -> bool {
        std::ptr::eq(self, other)
            || (self.cols == other.cols && self.indices == other.indices && self.offsets == other.offsets)
    }

    /// Whether `other`, which has as many rows, has all of its entries.
    pub fn is_within(&self, other: &Pattern) -> bool {
        if std::ptr::eq(self, other) {
            return true;
        }
        let is_row_within = |row: usize| {
            let mut others = other.row(row).iter();
            self.row(row).iter().all(|col| others.any(|other| other == col))
        };
        self.entries() <= other.entries() && (0..self.rows()).all(is_row_within)
    }

    pub fn known_transpose(self: &Arc<Self>) -> Option<Arc<Pattern>> {
        self.transposed.get(self)
    }

    pub fn transpose(self: &Arc<Self>) -> Arc<Pattern> {
        self.known_transpose().unwrap_or_else(|| {
            let made = Pattern { transposed: Transposed::of(self), ..self.make_transpose() };
            self.transposed.set((!made.is_same(self)).then_some(made));
            self.transpose()
        })
    }

    fn make_transpose(&self) -> Pattern {
        if self.is_index() {
            return Pattern::of_groups(&self.labels(), self.cols);
        }
        let offsets = running_total(self.count_columns().into_iter().map(|count| count as usize));
        let indices = self.by_columns(&offsets, |row, _| row as u32);
        Pattern::new(self.rows(), offsets, indices)
    }

    pub fn is_symmetric(self: &Arc<Self>) -> bool {
        self.rows() == self.cols && Arc::ptr_eq(self, &self.transpose())
    }

    pub fn is_known_symmetric(self: &Arc<Self>) -> bool {
        self.is_known_transpose_of(self)
    }

    /// How many entries each column has.
    pub(super) fn column_counts(self: &Arc<Self>) -> Vec<u32> {
        match self.known_transpose() {
            Some(columns) => columns.offsets.windows(2).map(|col| (col[1] - col[0]) as u32).collect(),
            None => self.count_columns(),
        }
    }

    fn count_columns(&self) -> Vec<u32> {
        let each = self.entries().div_ceil(parallel::scatter_parts(self.entries())).max(1);
        let parts = parallel::map(self.indices.chunks(each).collect(), |indices| {
            let mut counts = reserved_vec(0u32, self.cols);
            for &col in indices {
                counts[col as usize] += 1;
            }
            counts
        });
        parallel::add_up(parts, self.cols)
    }

    /// `item(row, position)` for every entry, in order of columns, which start at `offsets`.
    pub(super) fn by_columns<T: Copy + Default + Send>(
        &self,
        offsets: &[usize],
        item: impl Fn(usize, usize) -> T + Sync,
    ) -> Vec<T> {
        let mut out = reserved_vec(T::default(), self.entries());
        let each = (self.entries() + self.cols).div_ceil(parallel::scatter_parts(self.entries()));
        let pieces = parallel::row_pieces(offsets, each);
        // Each thread walks all rows, and takes the entries in its own columns.
        parallel::fill_entries(pieces, offsets, &mut out, |cols, part| {
            let mut cursors: Vec<usize> =
                cols.clone().map(|col| offsets[col] - offsets[cols.start]).collect();
            for row in 0..self.rows() {
                let indices = self.row(row);
                let skipped = indices.partition_point(|&col| (col as usize) < cols.start);
                for (at, &col) in indices.iter().enumerate().skip(skipped) {
                    let Some(cursor) = cursors.get_mut(col as usize - cols.start) else { break };
                    part[*cursor] = item(row, self.offsets[row] + at);
                    *cursor += 1;
                }
            }
        });
        out
    }
}

/// The column of the first of `entries`, or the greatest number if there is none, without a branch.
#[inline(always)]
pub(super) fn next_column(pattern: &Pattern, entries: &Range<usize>) -> u32 {
    let all_ones_if_done = u32::from(entries.start >= entries.end).wrapping_neg();
    pattern.indices[entries.start.min(pattern.entries() - 1)] | all_ones_if_done
}

/// Zero, and then the sum so far after each count.
pub(super) fn running_total(counts: impl ExactSizeIterator<Item = usize>) -> Vec<usize> {
    let mut offsets = Vec::with_capacity(counts.len() + 1);
    let mut total = 0;
    offsets.push(0);
    offsets.extend(counts.map(|count| {
        total += count;
        total
    }));
    offsets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transpose_of_a_transpose_is_the_pattern_itself() {
        let pattern = Arc::new(Pattern::new(3, vec![0, 2, 3], vec![0, 2, 0]));
        let transposed = pattern.transpose();
        assert_eq!(transposed.offsets, [0, 2, 2, 3]);
        assert_eq!(transposed.indices, [0, 1, 0]);
        assert!(Arc::ptr_eq(&transposed.transpose(), &pattern));
    }

    #[test]
    fn a_symmetric_pattern_is_kept_once() {
        let pattern = Arc::new(Pattern::new(2, vec![0, 1, 2], vec![1, 0]));
        assert!(!pattern.is_known_symmetric());
        assert!(Arc::ptr_eq(&pattern.transpose(), &pattern));
        assert!(pattern.is_known_symmetric());
    }
}
