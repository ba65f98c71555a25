//! Work is done on threads of our own, while the caller waits without the GIL and watches for Ctrl-C.
//!
//! Each call has a pool to itself, so that a short one never waits behind a long one.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use graphalg::{Error, Monitor};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::account::{Account, Shortage};
use crate::budget::Budget;
use crate::{faults, heap};

/// How often the caller looks for a signal.
const TICK: Duration = Duration::from_millis(20);

/// How long it waits for work that it has cancelled, before it leaves that to end by itself.
const GRACE: Duration = Duration::from_millis(400);

/// The stack of a process's main thread, which the limits on programs are made for.
const STACK_BYTES: usize = 8 << 20;

/// More pools than this end once they are idle.
const MOST_IDLE_POOLS: usize = 4;

/// 0 stands for all cores.
static THREADS: AtomicUsize = AtomicUsize::new(0);

static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

struct Pool {
    threads: ThreadPool,
    account: &'static Account,
    /// The value of [`THREADS`] that it was made for.
    asked: usize,
    process: u32,
}

/// It is locked only by a thread that holds the GIL, so it is never locked when the process forks.
fn idle(_: Python<'_>) -> MutexGuard<'static, Vec<Pool>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    fn take(py: Python<'_>) -> PyResult<Pool> {
        let asked = THREADS.load(Relaxed);
        let process = std::process::id();
        while let Some(pool) = idle(py).pop() {
            if pool.process != process {
                // A forked child has none of its threads, and their locks may be taken.
                std::mem::forget(pool);
            } else if pool.asked == asked {
                return Ok(pool);
            }
        }
        let account = Account::leaked();
        let builder = ThreadPoolBuilder::new().num_threads(asked).stack_size(STACK_BYTES);
        let threads =
            builder.thread_name(|_| "graphalg".to_string()).start_handler(|_| account.join()).build();
        let threads = threads
            .map_err(|error| faults::out_of_memory(format!("error: cannot start threads: {error}")))?;
        Ok(Pool { threads, account, asked, process })
    }

    fn put_back(self, py: Python<'_>) {
        self.account.close();
        let mut idle = idle(py);
        if idle.len() < MOST_IDLE_POOLS && !self.account.is_abandoned() {
            idle.push(self);
        }
    }
}

fn wait<T: Send>(py: Python<'_>, results: &mut Receiver<T>, most: Duration) -> Option<T> {
    py.detach(move || results.recv_timeout(most).ok())
}

/// The result of `work`, which may be interrupted, and is held to the memory limit.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Monitor) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let pool = Pool::take(py)?;
    let budget = Budget::now();
    let account = pool.account;
    let monitor = budget.impose_on(account, pool.threads.current_num_threads());
    let (sender, mut results) = mpsc::sync_channel(1);
    let watched = monitor.clone();
    account.work.begin(py)?;
    pool.threads.spawn(move || {
        let outcome = unless_cancelled(&watched, work);
        account.work.end();
        // The caller may have left.
        let _ = sender.send(outcome);
    });

    let outcome = loop {
        if let Some(outcome) = wait(py, &mut results, TICK) {
            break outcome;
        }
        if account.is_abandoned() {
            break None;
        }
        if let Err(interrupt) = py.check_signals() {
            monitor.cancel();
            if wait(py, &mut results, GRACE).is_some() {
                pool.put_back(py);
            }
            return Err(interrupt);
        }
    };
    let shortage = account.shortage();
    pool.put_back(py);
    match outcome {
        Some(outcome) => outcome.map_err(faults::of_panic)?.map_err(faults::of_error),
        None => Err(budget.error(shortage.unwrap_or(Shortage::Process))),
    }
}

/// What `work` gives, or its panic. Cancelled work gives nothing, and its memory goes back to the system.
fn unless_cancelled<T>(monitor: &Monitor, work: impl FnOnce(&Monitor) -> T) -> Option<thread::Result<T>> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| monitor.watch(|| work(monitor))));
    if !monitor.is_cancelled() {
        return outcome.transpose();
    }
    drop(outcome);
    // Each thread has pages of its own.
    rayon::broadcast(|_| heap::give_back());
    None
}

#[pyfunction]
pub fn set_threads(count: usize) {
    THREADS.store(count, Relaxed);
}
