//! Watching a load or a run from another thread, and stopping it.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

/// A smaller block is not worth asking for.
const LEAST_RESERVED_BYTES: usize = 1 << 20;

/// Shows how far a load or a run has come, and cancels it. Clones watch the same work, so one can
/// be given to another thread.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    done: AtomicU64,
    total: AtomicU64,
    offset: AtomicU32,
    is_cancelled: AtomicBool,
    memory_limit: Option<usize>,
    admits: Option<fn(usize) -> bool>,
}

/// The bytes read of the current file, or the rounds of the outermost loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many are done.
    pub done: u64,
    /// The most that there can be, or 0 if that is not known.
    pub total: u64,
}

impl Monitor {
    /// A monitor of work that has not begun.
    pub fn new() -> Monitor {
        Monitor::default()
    }

    /// A monitor whose work has this limit on memory, if that is below the one in its program's options.
    pub fn with_memory_limit(bytes: usize) -> Monitor {
        Monitor(Arc::new(State { memory_limit: Some(bytes), ..State::default() }))
    }

    /// Like [`Self::with_memory_limit`], for a caller whose allocator counts what the work holds.
    ///
    /// Before a kernel takes one of its largest blocks, its thread calls `admits` with the size in bytes.
    /// If that gives `false`, the work is cancelled without the block.
    pub fn with_memory_check(bytes: usize, admits: fn(usize) -> bool) -> Monitor {
        Monitor(Arc::new(State { memory_limit: Some(bytes), admits: Some(admits), ..State::default() }))
    }

    /// How far the work has come.
    pub fn progress(&self) -> Progress {
        Progress { done: self.0.done.load(Relaxed), total: self.0.total.load(Relaxed) }
    }

    /// The byte offset, in the program's text, of the operation that is running.
    pub fn offset(&self) -> usize {
        self.0.offset.load(Relaxed) as usize
    }

    /// Makes the work end soon with an error, as will any later work that is given this monitor.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Relaxed)
    }

    pub(crate) fn least_memory(&self, limit: usize) -> usize {
        self.0.memory_limit.map_or(limit, |own| own.min(limit))
    }

    pub(crate) fn report(&self, done: u64, total: u64) {
        self.0.done.store(done, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    pub(crate) fn enter(&self, offset: u32) {
        self.0.offset.store(offset, Relaxed);
    }
}

thread_local! {
    /// The monitor of the run that this thread works for.
    static CURRENT: RefCell<Option<Monitor>> = const { RefCell::new(None) };
}

/// What a thread unwinds with when its run is cancelled.
struct Cancelled;

/// Puts back the thread's earlier monitor when it is dropped.
struct Restore(Option<Monitor>);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

/// Code that has no way to fail, such as a loop within a formula, stops by unwinding to the start of its run.
impl Monitor {
    /// The result of `run`, or `None` if this monitor was cancelled and has stopped it.
    ///
    /// Within `run`, whatever this library does in parallel stops between two pieces, also in functions that
    /// take no monitor. It stops by unwinding, so what `run` was changing must not be used after that.
    pub fn watch<T>(&self, run: impl FnOnce() -> T) -> Option<T> {
        match panic::catch_unwind(AssertUnwindSafe(|| Monitor::within(Some(self), run))) {
            Ok(result) => Some(result),
            Err(payload) if payload.is::<Cancelled>() => None,
            Err(payload) => panic::resume_unwind(payload),
        }
    }

    pub(crate) fn current() -> Option<Monitor> {
        CURRENT.with_borrow(Clone::clone)
    }

    /// Does `work` for the run of `monitor`, or for none.
    pub(crate) fn within<T>(monitor: Option<&Monitor>, work: impl FnOnce() -> T) -> T {
        let _earlier = Restore(CURRENT.replace(monitor.cloned()));
        work()
    }

    /// Leaves the run if it may not take a block of so many `bytes`, which an allocator could not refuse.
    pub(crate) fn reserve(bytes: usize) {
        if bytes < LEAST_RESERVED_BYTES {
            return;
        }
        if let Some(monitor) = Monitor::current()
            && monitor.0.admits.is_some_and(|admits| !admits(bytes))
        {
            monitor.cancel();
        }
        Monitor::leave_if_cancelled();
    }

    pub(crate) fn leave_if_cancelled() {
        if cfg!(panic = "unwind")
            && CURRENT.with_borrow(|current| current.as_ref().is_some_and(Monitor::is_cancelled))
        {
            panic::resume_unwind(Box::new(Cancelled));
        }
    }
}
