//! The memory that one call has taken, counted apart from that of other calls.
//!
//! A call is charged for what its threads allocate, less what they free. It begins on a thread of Python,
//! which copies the arguments, and hands its count to a pool for each step of its work.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use graphalg::Monitor;
use pyo3::prelude::*;

use crate::forks::Work;
use crate::heap;

thread_local! {
    /// The account of this thread's pool. Python's own threads have none.
    static ACCOUNT: Cell<Option<&'static Account>> = const { Cell::new(None) };
    /// On a thread of Python, the bytes that its call in progress has taken.
    static CALLER: Cell<Option<isize>> = const { Cell::new(None) };
}

/// Until [`end_call`], all that this thread asks of the engine is held to one memory limit.
#[pyfunction]
pub fn begin_call() {
    CALLER.set(Some(0));
}

#[pyfunction]
pub fn end_call() {
    CALLER.set(None);
}

#[pyfunction]
pub fn is_in_call() -> bool {
    CALLER.get().is_some()
}

/// The bytes that the call in progress on this thread of Python has taken so far.
pub fn taken_by_caller() -> usize {
    CALLER.get().unwrap_or(0).max(0) as usize
}

/// Charges this thread's call for bytes that were allocated, or with a negative `change` credits it.
pub fn charge(change: isize) {
    if let Some(account) = ACCOUNT.get() {
        account.taken.fetch_add(change, Relaxed);
    } else if let Some(taken) = CALLER.get() {
        CALLER.set(Some(taken + change));
    }
}

/// Which ceiling a call has met.
#[derive(Clone, Copy)]
pub enum Shortage {
    /// The call's own limit.
    Limit,
    /// What the process has left for all of its calls.
    Process,
}

/// The count and the ceilings of the call that a pool works for.
#[derive(Default)]
pub struct Account {
    pub work: Work,
    taken: AtomicIsize,
    /// The ceiling on `taken`.
    limit: AtomicUsize,
    /// The ceiling on the blocks of all calls together.
    shared_ceiling: AtomicUsize,
    /// Large blocks get mappings of their own.
    is_tight: AtomicBool,
    /// One of the pool's threads has had to wait for a block.
    is_abandoned: AtomicBool,
    /// Nothing is allocated while this is locked, since the allocator locks it too.
    run: Mutex<Run>,
}

#[derive(Default)]
struct Run {
    monitor: Option<Monitor>,
    shortage: Option<Shortage>,
}

impl Account {
    /// An account with no ceilings. It is never freed, since a thread allocates until its very end.
    pub fn leaked() -> &'static Account {
        let account: &Account = Box::leak(Box::default());
        account.lift_ceilings();
        account
    }

    /// The account of the calling thread, if that is one of a pool.
    pub fn current() -> Option<&'static Account> {
        ACCOUNT.get()
    }

    /// Makes this the account of the calling thread.
    pub fn join(&'static self) {
        ACCOUNT.set(Some(self));
    }

    /// Takes over the caller's count. `monitor` is cancelled once the call would hold more than `limit`, or
    /// all calls would together have taken `shared` more bytes.
    pub fn open(&self, monitor: &Monitor, limit: usize, shared: usize, is_tight: bool) {
        self.taken.store(taken_by_caller() as isize, Relaxed);
        self.limit.store(limit, Relaxed);
        self.shared_ceiling.store(heap::used_with(shared), Relaxed);
        self.is_tight.store(is_tight, Relaxed);
        let run = Run { monitor: Some(monitor.clone()), shortage: None };
        let _earlier = std::mem::replace(&mut *self.run(), run);
    }

    /// Hands the count back to the caller.
    pub fn close(&self) {
        self.lift_ceilings();
        if is_in_call() {
            CALLER.set(Some(self.taken.load(Relaxed)));
        }
    }

    fn lift_ceilings(&self) {
        self.limit.store(usize::MAX, Relaxed);
        self.shared_ceiling.store(usize::MAX, Relaxed);
    }

    /// Whether the call may take `bytes` more. If it may not, it is cancelled.
    pub fn admits(&self, bytes: usize) -> bool {
        let taken = (self.taken.load(Relaxed).max(0) as usize).saturating_add(bytes);
        let limit = self.limit.load(Relaxed);
        heap::keep_freed_pages_within(limit.saturating_sub(taken));
        if taken > limit {
            self.cancel(Shortage::Limit);
            return false;
        }
        if heap::used_with(bytes) > self.shared_ceiling.load(Relaxed) {
            self.cancel(Shortage::Process);
            return false;
        }
        true
    }

    /// Cancels the call, and lets its caller leave, since one of its threads must wait for a block.
    pub fn abandon(&self) {
        self.cancel(Shortage::Process);
        self.is_abandoned.store(true, Relaxed);
    }

    #[cold]
    fn cancel(&self, shortage: Shortage) {
        let mut run = self.run();
        run.shortage.get_or_insert(shortage);
        if let Some(monitor) = &run.monitor {
            monitor.cancel();
        }
    }

    /// The first ceiling that the call has met, if it has met one.
    pub fn shortage(&self) -> Option<Shortage> {
        self.run().shortage
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned.load(Relaxed)
    }

    pub fn is_tight(&self) -> bool {
        self.is_tight.load(Relaxed)
    }

    fn run(&self) -> MutexGuard<'_, Run> {
        self.run.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
