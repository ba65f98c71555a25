//! What all calls of the process hold together, and the freed pages that mimalloc keeps.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicIsize, AtomicUsize};

use pyo3::prelude::*;

/// Giving pages back walks all of mimalloc's arenas, so it waits until this much has been freed.
const LEAST_GIVEN_BACK: usize = 2 << 20;

/// The bytes of all blocks in use.
static USED: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

/// The bytes freed since pages were last given back, which bounds what mimalloc may be keeping.
static FREED: AtomicUsize = AtomicUsize::new(0);

/// Counts bytes that were allocated, or with a negative `change` bytes that were freed.
pub fn count(change: isize) {
    let before = USED.fetch_add(change, Relaxed);
    if change > 0 {
        PEAK.fetch_max(before + change, Relaxed);
    } else {
        FREED.fetch_add(change.unsigned_abs(), Relaxed);
    }
}

/// The bytes that would be in use with `more`.
pub fn used_with(more: usize) -> usize {
    (USED.load(Relaxed).max(0) as usize).saturating_add(more)
}

/// The bytes that were in use once and are free now. Their addresses are kept, and serve again.
pub fn spare_addresses() -> usize {
    (PEAK.load(Relaxed) - USED.load(Relaxed)).max(0) as usize
}

/// Gives the pages that were freed back to the system.
#[pyfunction]
pub fn give_back() {
    FREED.store(0, Relaxed);
    // SAFETY: it takes no pointer, and touches no block that is in use.
    unsafe { libmimalloc_sys::mi_collect(true) };
}

/// Gives the freed pages back if they could take more than `room`.
pub fn keep_freed_pages_within(room: usize) {
    if FREED.load(Relaxed) > room.max(LEAST_GIVEN_BACK) {
        give_back();
    }
}
