//! A fork waits for the work in progress, and new work waits for the fork.
//!
//! A child has only the thread that forked. A lock that another thread held at that moment, whether ours
//! or a library's, stays taken in the child for ever. Both sides wait by polling, which needs no lock.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use pyo3::prelude::*;

use crate::interrupted_fork;

const POLL: Duration = Duration::from_millis(1);

/// The pools that are at work.
static WORKING: AtomicUsize = AtomicUsize::new(0);

/// The threads that are about to fork. It changes only under the GIL.
static FORKING: AtomicUsize = AtomicUsize::new(0);

/// Whether one pool is at work.
#[derive(Default)]
pub struct Work(AtomicBool);

impl Work {
    /// Waits for any fork, unless a signal's handler raises an exception first.
    pub fn begin(&self, py: Python<'_>) -> PyResult<()> {
        wait_until(py, || self.try_begin())
    }

    /// Begins, unless a thread is about to fork.
    pub fn try_begin(&self) -> bool {
        if !self.0.swap(true, SeqCst) {
            WORKING.fetch_add(1, SeqCst);
        }
        // Each side announces itself before it looks for the other, so they cannot miss each other.
        let may_begin = FORKING.load(SeqCst) == 0;
        if !may_begin {
            self.end();
        }
        may_begin
    }

    /// Any thread of the pool may say so, and more than one.
    pub fn end(&self) {
        if self.0.swap(false, SeqCst) {
            WORKING.fetch_sub(1, SeqCst);
        }
    }
}

fn wait_until(py: Python<'_>, is_done: impl Fn() -> bool) -> PyResult<()> {
    while !is_done() {
        py.detach(|| std::thread::sleep(POLL));
        py.check_signals()?;
    }
    Ok(())
}

#[pyfunction]
pub fn before_fork(py: Python<'_>) {
    FORKING.fetch_add(1, SeqCst);
    if let Err(exception) = wait_until(py, || WORKING.load(SeqCst) == 0) {
        interrupted_fork::note(py, exception);
    }
}

#[pyfunction]
pub fn after_fork_in_parent(py: Python<'_>) {
    // The package may have been imported between the two halves of a fork.
    FORKING.store(FORKING.load(SeqCst).saturating_sub(1), SeqCst);
    interrupted_fork::resume_parent(py);
}

#[pyfunction]
pub fn after_fork_in_child(py: Python<'_>) -> PyResult<()> {
    FORKING.store(0, SeqCst);
    // A pool may have announced itself at the moment of the fork, only to step back.
    WORKING.store(0, SeqCst);
    interrupted_fork::end_child(py)
}
