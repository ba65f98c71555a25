//! A progress bar, on a terminal only, and only for work that takes long.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Monitor, Progress};

pub const LOADING: &str = "loading {wide_bar} {bytes} of {total_bytes}, {elapsed}";
pub const RUNNING: &str = "running {wide_bar} round {pos} of at most {len}, {elapsed}";
const WITHOUT_TOTAL: &str = "working {spinner} {elapsed}";

const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

pub fn shown<T>(monitor: &Monitor, template: &str, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }

    std::thread::scope(|scope| {
        let (working, finished) = mpsc::channel::<()>();
        // The work goes on without a bar if no thread can be had for one.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let bar = ProgressBar::no_length();
            let mut wait = PATIENCE;
            while finished.recv_timeout(std::mem::replace(&mut wait, TICK)) == Err(RecvTimeoutError::Timeout)
            {
                let Progress { done, total, .. } = monitor.progress();
                let style = ProgressStyle::with_template(if total > 0 { template } else { WITHOUT_TOTAL });
                bar.set_style(style.expect("the templates are valid"));
                bar.update(|state| {
                    state.set_len(total);
                    state.set_pos(done);
                });
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(working);
        result
    })
}
