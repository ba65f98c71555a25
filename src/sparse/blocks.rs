//! Arrays as large as a whole matrix or vector, which are reserved with the run's monitor first.
//!
//! One such array can be most of the memory limit. An allocator can only cancel the run after giving it.

use crate::monitor::Monitor;

/// `vec![value; len]`, unless the run has no room for that and is left.
pub(super) fn reserved_vec<T: Clone>(value: T, len: usize) -> Vec<T> {
    Monitor::reserve(len.saturating_mul(size_of::<T>()));
    vec![value; len]
}
