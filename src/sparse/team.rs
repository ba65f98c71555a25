//! How the threads of rayon's pool share the pieces of a kernel.
//!
//! A round of a loop is many short kernels. Waking a thread can take as long as one of them, most of all
//! on a virtual machine. So the caller never waits for a helper that has not begun, and neither goes
//! to sleep at once when it runs out of work.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::monitor::Monitor;

/// How long a thread without work stays awake: a few times what waking it costs.
const PATIENCE: Duration = Duration::from_micros(500);

/// Runs each job from 0 to `count`. Every parallel kernel goes through this one function, which is
/// not generic, because rayon's machinery takes long to compile for each closure that it is given.
pub(super) fn run_jobs(count: usize, job: &(dyn Fn(usize) + Sync)) {
    let threads = rayon::current_num_threads().min(count);
    let team =
        &Team { left: Mutex::new(0..count), job, helping: AtomicUsize::new(0), monitor: Monitor::current() };
    // While this thread waits for its helpers, rayon may give it the work of another caller.
    Monitor::within(None, || share(team, threads));
}

fn share(team: &Team, threads: usize) {
    rayon::scope(|scope| {
        let caller = rayon::current_thread_index();
        for member in 1..threads {
            scope.spawn(move |_| {
                team.help(member);
                if rayon::current_thread_index() != caller {
                    stay_awake();
                }
            });
        }
        team.work(0);
        spin_until(|| team.helping.load(Relaxed) == 0);
    });
}

struct Team<'a> {
    left: Mutex<Range<usize>>,
    job: &'a (dyn Fn(usize) + Sync),
    /// The helpers that are at work. It is only a hint: the scope waits for them in any case.
    helping: AtomicUsize,
    monitor: Option<Monitor>,
}

impl Team<'_> {
    /// Members take from opposite ends, so that the next kernel finds the same rows in the same caches.
    fn next_job(&self, member: usize) -> Option<usize> {
        let mut left = self.left.lock().expect("nothing panics under this lock");
        if member.is_multiple_of(2) { left.next() } else { left.next_back() }
    }

    fn work(&self, member: usize) {
        Monitor::within(self.monitor.as_ref(), || {
            while let Some(at) = self.next_job(member) {
                Monitor::leave_if_cancelled();
                (self.job)(at);
            }
        });
    }

    fn help(&self, member: usize) {
        self.helping.fetch_add(1, Relaxed);
        self.work(member);
        self.helping.fetch_sub(1, Relaxed);
    }
}

/// Has this thread look for work for a while, once its present job has ended.
fn stay_awake() {
    let helper = rayon::current_thread_index();
    rayon::spawn(move || {
        if rayon::current_thread_index() == helper {
            spin_until(|| rayon::yield_now() == Some(rayon::Yield::Executed));
        }
    });
}

fn spin_until(is_done: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_done() && start.elapsed() < PATIENCE {
        std::thread::yield_now();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_job_runs_once_even_within_another() {
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let runs: Vec<AtomicUsize> = (0..600).map(|_| AtomicUsize::new(0)).collect();
            let inner = |outer: usize| run_jobs(30, &|at| _ = runs[30 * outer + at].fetch_add(1, Relaxed));
            pool.install(|| run_jobs(20, &inner));
            assert!(runs.iter().all(|count| count.load(Relaxed) == 1));
        }
    }
}
