//! Splitting work. Work that makes one piece stays on the calling thread.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64};

use rayon::prelude::*;

/// Entries in a piece: some tens of microseconds, which is what waking a thread must earn.
/// The library's own tests use tiny pieces, so that small random programs run in parallel too.
pub(super) const GRAIN: usize = if cfg!(test) { 8 } else { 1 << 15 };

pub(super) type Pieces = Vec<Range<usize>>;

pub(super) fn even_pieces(len: usize, each: usize) -> Pieces {
    (0..len).step_by(each).map(|start| start..len.min(start + each)).collect()
}

/// Ranges of rows of about `each` rows and entries together.
pub(super) fn row_pieces(offsets: &[usize], each: usize) -> Pieces {
    weighted_pieces(offsets.len() - 1, each, |row| offsets[row] + row)
}

/// Ranges of about `each` in weight, where `before(row)` is the weight of all earlier rows.
pub(super) fn weighted_pieces(rows: usize, each: usize, before: impl Fn(usize) -> usize) -> Pieces {
    let (mut pieces, mut start) = (Vec::new(), 0);
    while start < rows {
        let (goal, mut low, mut high) = (before(start).saturating_add(each), start + 1, rows);
        while low < high {
            let middle = (low + high) / 2;
            if before(middle) < goal { low = middle + 1 } else { high = middle }
        }
        pieces.push(start..low);
        start = low;
    }
    pieces
}

pub(super) fn map<I: Send, T: Send>(items: Vec<I>, work: impl Fn(I) -> T + Sync + Send) -> Vec<T> {
    if items.len() <= 1 {
        items.into_iter().map(work).collect()
    } else {
        items.into_par_iter().with_max_len(1).map(work).collect()
    }
}

/// Workspaces that are too dear to make for each piece. At most one is made for each thread.
pub(super) struct Pool<W, F> {
    idle: Mutex<Vec<W>>,
    make: F,
}

impl<W, F: Fn() -> W> Pool<W, F> {
    pub fn new(make: F) -> Pool<W, F> {
        Pool { idle: Mutex::new(Vec::new()), make }
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut W) -> T) -> T {
        let idle = || self.idle.lock().expect("nothing panics under this lock");
        let taken = idle().pop();
        let mut workspace = taken.unwrap_or_else(&self.make);
        let result = work(&mut workspace);
        idle().push(workspace);
        result
    }

    pub fn into_workspaces(self) -> Vec<W> {
        self.idle.into_inner().expect("nothing panics under this lock")
    }
}

/// Consecutive parts of `slice`, of the given lengths.
pub(super) fn split<T>(mut slice: &mut [T], lengths: impl IntoIterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.into_iter().map(|len| slice.split_off_mut(..len).expect("the parts fit")).collect()
}

/// Gives each of `pieces`, which are consecutive from 0, its own part of `out`.
pub(super) fn fill<T: Send, U: Send>(
    pieces: Pieces,
    out: &mut [T],
    work: impl Fn(Range<usize>, &mut [T]) -> U + Sync + Send,
) -> Vec<U> {
    let parts = split(out, pieces.iter().map(Range::len));
    map(pieces.into_iter().zip(parts).collect(), |(piece, part)| work(piece, part))
}

/// How many threads should share a counting sort. Each needs its own counts, so more would not pay.
pub(super) fn scatter_parts(entries: usize) -> usize {
    rayon::current_num_threads().min(8).min(1 + entries / GRAIN)
}

/// Lets threads write scattered places of one array. Making it as atomics would touch it twice.
pub(super) fn shared_indices(indices: &mut [u32]) -> &[AtomicU32] {
    const { assert!(align_of::<AtomicU32>() == align_of::<u32>()) };
    // SAFETY: the two types have the same layout, and the borrow keeps out all other access.
    unsafe { &*(std::ptr::from_mut(indices) as *const [AtomicU32]) }
}

pub(super) fn shared_words(words: &mut [u64]) -> &[AtomicU64] {
    const { assert!(align_of::<AtomicU64>() == align_of::<u64>()) };
    // SAFETY: as for `shared_indices`.
    unsafe { &*(std::ptr::from_mut(words) as *const [AtomicU64]) }
}

/// Asks for the cache line of `slice[at]`, which need not exist.
#[inline(always)]
pub(super) fn prefetch<T>(slice: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint. It reads nothing, and never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(slice.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (slice, at);
}
