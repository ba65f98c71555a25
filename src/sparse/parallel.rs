//! Splitting work. Work that makes one piece stays on the calling thread.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use super::team::run_jobs;

/// Entries in a piece: some tens of microseconds, which is what waking a thread must earn.
/// The library's own tests use tiny pieces, so that small random programs run in parallel too.
pub(super) const GRAIN: usize = if cfg!(test) { 8 } else { 1 << 15 };

/// The same where each entry costs a miss in the cache.
pub(super) const SCATTERED_GRAIN: usize = GRAIN / 4;

/// The same where each item is a whole row to walk.
pub(super) const ROW_GRAIN: usize = GRAIN / 8;

/// Two pieces where each item is a copy, or one op of a formula, and so is done several at a time.
const LIGHT_GRAIN: usize = 16 * GRAIN;

/// Fetching a value from anywhere takes about as long as this many operations on arrays.
pub(super) const GATHER_COST: usize = 4;

/// Each thread of a counting sort needs its own counts, so more than these would not pay.
const MOST_SCATTERING_THREADS: usize = 8;

const NO_PANIC: &str = "nothing panics under this lock";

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
    let mut pieces = Vec::new();
    let mut start = 0;
    while start < rows {
        // A binary search for the first end that reaches the goal.
        let goal = before(start).saturating_add(each);
        let mut low = start + 1;
        let mut high = rows;
        while low < high {
            let middle = (low + high) / 2;
            if before(middle) < goal {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        pieces.push(start..low);
        start = low;
    }
    pieces
}

/// `work` on each item, with the results in the order of the items.
pub(crate) fn map<I: Send, T: Send>(items: Vec<I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
    map_erased(items, &work)
}

/// [`map`] where the items take about as long as so many `operations` on arrays. If those are few, the
/// calling thread does them all sooner than it could wake another.
pub(super) fn map_light<I: Send, T: Send>(
    operations: usize,
    items: Vec<I>,
    work: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    if operations < LIGHT_GRAIN { items.into_iter().map(work).collect() } else { map(items, work) }
}

/// [`map`], compiled once for each pair of types and not for each closure.
fn map_erased<I: Send, T: Send>(mut items: Vec<I>, work: &(dyn Fn(I) -> T + Sync)) -> Vec<T> {
    if items.len() <= 1 {
        return Vec::from_iter(items.pop().map(work));
    }
    let mut jobs = Vec::with_capacity(items.len());
    for item in items {
        jobs.push(Mutex::new(Job { item: Some(item), result: None }));
    }
    run_jobs(jobs.len(), &|at| {
        // Each job is run once, so this lock is never waited for.
        let mut job = jobs[at].lock().expect(NO_PANIC);
        job.result = job.item.take().map(work);
    });
    let mut results = Vec::with_capacity(jobs.len());
    for job in jobs {
        results.push(job.into_inner().expect(NO_PANIC).result.expect("every job has run"));
    }
    results
}

struct Job<I, T> {
    item: Option<I>,
    result: Option<T>,
}

/// Runs the jobs from 0 to `count`, each thread with a worker of its own, and gives their results to
/// `consume` in order, as soon as they are there. It stops at the first failure. Returns the workers.
pub(crate) fn in_order<W: Send, T: Send, E: Send>(
    count: usize,
    new_worker: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, usize) -> Result<T, E> + Sync,
    consume: impl FnMut(usize, T) -> Result<(), E> + Send,
) -> Result<Vec<W>, E> {
    let next_job = AtomicUsize::new(0);
    let queue = Mutex::new(Queue { consume, waiting: BTreeMap::new(), consumed: 0 });
    let run_jobs = |worker: &mut W| loop {
        let job = next_job.fetch_add(1, Relaxed);
        if job >= count {
            return Ok(());
        }
        let result = work(worker, job)?;
        // A cancelled run may leave `consume` by unwinding. The others then stop at their next check.
        queue.lock().unwrap_or_else(PoisonError::into_inner).deliver(job, result)?;
    };
    let workers = map(vec![(); rayon::current_num_threads().min(count)], |()| {
        let mut worker = new_worker();
        run_jobs(&mut worker).inspect_err(|_| next_job.store(count, Relaxed)).map(|()| worker)
    });
    workers.into_iter().collect()
}

/// The results that have come before their turn. `consume` must not itself run in parallel, since a
/// thread that waits within it could be given a job that needs the queue.
struct Queue<T, C> {
    consume: C,
    waiting: BTreeMap<usize, T>,
    consumed: usize,
}

impl<T, E, C: FnMut(usize, T) -> Result<(), E>> Queue<T, C> {
    fn deliver(&mut self, job: usize, result: T) -> Result<(), E> {
        self.waiting.insert(job, result);
        while let Some(result) = self.waiting.remove(&self.consumed) {
            (self.consume)(self.consumed, result)?;
            self.consumed += 1;
        }
        Ok(())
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
        let idle = || self.idle.lock().expect(NO_PANIC);
        let taken = idle().pop();
        let mut workspace = taken.unwrap_or_else(&self.make);
        let result = work(&mut workspace);
        idle().push(workspace);
        result
    }

    pub fn into_workspaces(self) -> Vec<W> {
        self.idle.into_inner().expect(NO_PANIC)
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
    work: impl Fn(Range<usize>, &mut [T]) -> U + Sync,
) -> Vec<U> {
    debug_assert_eq!(pieces.last().map_or(0, |last| last.end), out.len());
    map(with_parts(pieces, out, &Range::len), |(piece, part)| work(piece, part))
}

/// [`fill`], as [`map_light`] is [`map`].
pub(super) fn fill_light<T: Send, U: Send>(
    operations: usize,
    out: &mut [T],
    work: impl Fn(Range<usize>, &mut [T]) -> U + Sync,
) -> Vec<U> {
    let pieces = even_pieces(out.len(), GRAIN);
    map_light(operations, with_parts(pieces, out, &Range::len), |(piece, part)| work(piece, part))
}

/// Gives each of `pieces`, which are ranges of rows, the part of `out` that has its entries.
pub(super) fn fill_entries<T: Send>(
    pieces: Pieces,
    offsets: &[usize],
    out: &mut [T],
    work: impl Fn(Range<usize>, &mut [T]) + Sync,
) {
    let jobs = with_parts(pieces, out, &|rows| offsets[rows.end] - offsets[rows.start]);
    map(jobs, |(piece, part)| work(piece, part));
}

fn with_parts<'a, T>(
    pieces: Pieces,
    out: &'a mut [T],
    len: &dyn Fn(&Range<usize>) -> usize,
) -> Vec<(Range<usize>, &'a mut [T])> {
    let parts = split(out, pieces.iter().map(len));
    pieces.into_iter().zip(parts).collect()
}

/// How many threads should share a counting sort.
pub(super) fn scatter_parts(entries: usize) -> usize {
    rayon::current_num_threads().min(MOST_SCATTERING_THREADS).min(1 + entries / GRAIN)
}

/// The sums of the counts that the threads have made, each of `len` things.
pub(super) fn add_up(mut parts: Vec<Vec<u32>>, len: usize) -> Vec<u32> {
    let mut counts = parts.pop().unwrap_or_else(|| vec![0; len]);
    for part in parts {
        for (count, more) in counts.iter_mut().zip(part) {
            *count += more;
        }
    }
    counts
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
pub(crate) fn prefetch<T>(slice: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint. It reads nothing, and never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(slice.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (slice, at);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heavy_row_ends_its_piece() {
        let offsets = [0, 1, 2, 100, 101, 102];
        assert_eq!(row_pieces(&offsets, 10), [0..3, 3..5]);
        assert_eq!(row_pieces(&[0], 10), []);
    }

    #[test]
    fn results_keep_the_order_of_the_items() {
        let squares = map((0..1000).collect(), |item: usize| item * item);
        assert!(squares.into_iter().eq((0..1000).map(|item| item * item)));
    }

    #[test]
    fn each_piece_fills_its_own_part() {
        let mut out = [0; 7];
        fill(even_pieces(7, 3), &mut out, |piece, part| part.fill(piece.start));
        assert_eq!(out, [0, 0, 0, 3, 3, 3, 6]);
        fill_entries(vec![0..1, 1..3], &[0, 2, 2, 7], &mut out, |rows, part| part.fill(rows.end));
        assert_eq!(out, [1, 1, 3, 3, 3, 3, 3]);
    }
}
