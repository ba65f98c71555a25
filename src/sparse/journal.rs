//! The versions of values that are updated in place, by which a later reader tells what has changed.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// One state of a value. Equal versions have equal contents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Version {
    lineage: u64,
}

impl Version {
    /// One that equals no other.
    pub(super) fn new() -> Version {
        static LINEAGES: AtomicU64 = AtomicU64::new(0);
        Version { lineage: LINEAGES.fetch_add(1, Relaxed) }
    }
}
