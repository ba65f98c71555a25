//! Watching a run: where it is, and where its time went.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::diagnostic::Span;

/// How far a load or a run has come. Another thread may read it meanwhile.
#[derive(Debug, Default)]
pub struct Monitor {
    done: AtomicU64,
    total: AtomicU64,
    place: AtomicU32,
}

impl Monitor {
    /// The bytes read, or the rounds of the outermost loop, and the most that there can be.
    pub fn progress(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }

    pub fn report(&self, done: u64, total: u64) {
        self.done.store(done, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// The offset in the source of the op that is running.
    pub fn offset(&self) -> usize {
        self.place.load(Relaxed) as usize
    }

    pub(super) fn enter(&self, span: Span) {
        self.place.store(span.start, Relaxed);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub calls: u64,
    /// The entries stored in the results.
    pub entries: u64,
    pub time: Duration,
}

/// By place and kernel.
pub(crate) type Profile = BTreeMap<(Span, &'static str), Cost>;
