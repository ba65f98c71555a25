//! The allocator, which holds a run to its memory without ever ending the interpreter.
//!
//! Kernels refuse a result that they can foresee to be too large. Past that, a run has two ceilings. At
//! the first it is cancelled, and gives back all that it holds. A block that would pass the second, or
//! that the system refuses, cannot be given, and Rust has no way to fail there but to abort. So its thread
//! sleeps for ever, and the caller goes on without it.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use graphalg::Monitor;
use graphalg::commands::Allocator as OfCommands;
use mimalloc::MiMalloc;

use crate::forks::Work;

/// A thread adds up small blocks to this many bytes by itself, so that threads do not contend for the count.
const BATCH: usize = 1 << 16;

/// A smaller block is given even past the second ceiling, since its thread may hold a lock.
const LEAST_WITHHELD: usize = 1 << 20;

/// The bytes of all blocks in use.
static USED: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);
static IS_A_COMMAND: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The bytes that this thread has allocated, less those that it has freed, and has not yet counted.
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
    /// That of this thread's pool. Python's own threads have none.
    static ACCOUNT: Cell<Option<&'static Account>> = const { Cell::new(None) };
}

/// What the run of one pool may use. The ceilings are on [`USED`].
#[derive(Default)]
pub struct Account {
    pub work: Work,
    first_ceiling: AtomicIsize,
    second_ceiling: AtomicIsize,
    is_overdrawn: AtomicBool,
    is_stuck: AtomicBool,
    /// That of the last run.
    monitor: Mutex<Option<Monitor>>,
}

impl Account {
    /// Makes it that of the calling thread.
    pub fn join(&'static self) {
        ACCOUNT.set(Some(self));
    }

    /// Begins a run, which is cancelled once it takes `limit` more bytes, and is never given more than `most`.
    pub fn open(&self, monitor: &Monitor, limit: usize, most: usize) {
        let ceiling = |bytes: usize| USED.load(Relaxed).saturating_add_unsigned(bytes);
        self.first_ceiling.store(ceiling(limit), Relaxed);
        self.second_ceiling.store(ceiling(most), Relaxed);
        self.is_overdrawn.store(false, Relaxed);
        *self.monitor() = Some(monitor.clone());
    }

    pub fn close(&self) {
        self.first_ceiling.store(isize::MAX, Relaxed);
        self.second_ceiling.store(isize::MAX, Relaxed);
    }

    pub fn is_overdrawn(&self) -> bool {
        self.is_overdrawn.load(Relaxed)
    }

    /// Whether one of its threads will never wake.
    pub fn is_stuck(&self) -> bool {
        self.is_stuck.load(Relaxed)
    }

    fn monitor(&self) -> MutexGuard<'_, Option<Monitor>> {
        self.monitor.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Holds a block of `bytes` to the ceilings, with which `used` bytes would be in use.
    fn check(&self, bytes: usize, used: isize) {
        if bytes >= LEAST_WITHHELD && used > self.second_ceiling.load(Relaxed) {
            self.withhold(bytes);
        }
        if used > self.first_ceiling.load(Relaxed) {
            self.overdraw();
        }
    }

    #[cold]
    fn overdraw(&self) {
        self.is_overdrawn.store(true, Relaxed);
        if let Some(monitor) = &*self.monitor() {
            monitor.cancel();
        }
    }

    #[cold]
    fn withhold(&self, bytes: usize) -> ! {
        USED.fetch_sub(bytes as isize, Relaxed);
        self.overdraw();
        self.is_stuck.store(true, Relaxed);
        self.work.end();
        loop {
            std::thread::sleep(Duration::MAX);
        }
    }
}

/// From now on the process is a command, which ends at its limit as the binaries do.
pub fn become_a_command() {
    IS_A_COMMAND.store(true, Relaxed);
}

/// The bytes that were in use once and are free now. Their addresses are kept, and serve again.
pub fn spare_addresses() -> usize {
    (PEAK.load(Relaxed) - USED.load(Relaxed)).max(0) as usize
}

/// Gives the pages that were freed back to the system.
pub fn give_back() {
    // SAFETY: it takes no pointer, and touches no block that is in use.
    unsafe { libmimalloc_sys::mi_collect(true) };
}

/// Counts a block, and gives the bytes in use if that has changed their count.
#[inline]
fn count(change: isize) -> Option<isize> {
    let total = UNCOUNTED.get().saturating_add(change);
    if total.unsigned_abs() < BATCH {
        UNCOUNTED.set(total);
        return None;
    }
    UNCOUNTED.set(0);
    Some(USED.fetch_add(total, Relaxed).saturating_add(total))
}

/// Runs `allocate` for a block that grows from `old` to `new` bytes.
#[inline]
fn counted(old: usize, new: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let used = count(new as isize);
    if let Some(used) = used
        && let Some(account) = ACCOUNT.get()
    {
        account.check(new, used);
    }
    let block = allocate();
    if block.is_null() {
        if let Some(account) = ACCOUNT.get() {
            account.withhold(new);
        }
        count(-(new as isize));
        return block;
    }
    if let Some(used) = used {
        PEAK.fetch_max(used, Relaxed);
    }
    count(-(old as isize));
    block
}

struct Guest;

#[global_allocator]
static ALLOCATOR: Guest = Guest;

// SAFETY: every call goes to mimalloc with its arguments unchanged, directly or through the commands'
// allocator, or never returns. So either may free what the other has given.
unsafe impl GlobalAlloc for Guest {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.alloc(layout) };
        }
        counted(0, layout.size(), || unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.alloc_zeroed(layout) };
        }
        counted(0, layout.size(), || unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.realloc(block, layout, size) };
        }
        counted(layout.size(), size, || unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.dealloc(block, layout) };
        }
        count(-(layout.size() as isize));
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
