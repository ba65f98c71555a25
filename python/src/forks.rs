//! A fork waits for the work in progress, and new work waits for the fork.
//!
//! A child has only the thread that forked. A lock that another thread held at that moment, whether ours
//! or a library's, stays taken in the child for ever. Both sides wait by polling, which needs no lock.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use pyo3::prelude::*;

const POLL: Duration = Duration::from_millis(1);

/// The pools that are at work. It grows only under the GIL.
static WORKING: AtomicUsize = AtomicUsize::new(0);

/// The threads that are about to fork. It changes only under the GIL.
static FORKING: AtomicUsize = AtomicUsize::new(0);

/// Whether one pool is at work.
#[derive(Default)]
pub struct Work(AtomicBool);

impl Work {
    pub fn begin(&self, py: Python<'_>) {
        wait_for_none(py, &FORKING);
        self.0.store(true, SeqCst);
        WORKING.fetch_add(1, SeqCst);
    }

    /// Any thread of the pool may say so, and more than one.
    pub fn end(&self) {
        if self.0.swap(false, SeqCst) {
            WORKING.fetch_sub(1, SeqCst);
        }
    }
}

fn wait_for_none(py: Python<'_>, count: &AtomicUsize) {
    while count.load(SeqCst) > 0 {
        py.detach(|| std::thread::sleep(POLL));
    }
}

#[pyfunction]
pub fn before_fork(py: Python<'_>) {
    FORKING.fetch_add(1, SeqCst);
    wait_for_none(py, &WORKING);
}

#[pyfunction]
pub fn after_fork_in_parent() {
    // The package may have been imported between the two halves of a fork.
    FORKING.store(FORKING.load(SeqCst).saturating_sub(1), SeqCst);
}

#[pyfunction]
pub fn after_fork_in_child() {
    FORKING.store(0, SeqCst);
}
