//! How much memory one call may take, in a process whose other memory is not ours.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use graphalg::text::Bytes;
use pyo3::prelude::*;

use crate::{allocator, faults};

/// A run that is cancelled at its limit needs room to get to its end: one part in this many.
const SPARED_ONE_PART_IN: usize = 4;

/// Less than this is not worth a look at the system.
const NEGLIGIBLE_BYTES: u128 = 1 << 20;

static CHOSEN_LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

#[derive(Clone, Copy)]
pub struct Budget {
    /// Past this, a call fails.
    pub limit: usize,
    /// Past this, the system might end the process.
    pub most: usize,
}

impl Budget {
    pub fn now() -> Budget {
        let whole = graphalg::default_memory_limit();
        let mut most = room(whole);
        // What the process holds may be pages that earlier runs have freed.
        if most < whole / 2 {
            allocator::give_back();
            most = room(whole);
        }
        Budget { limit: CHOSEN_LIMIT.load(Relaxed).min(most - most / SPARED_ONE_PART_IN), most }
    }

    pub fn exceeded(self, what: &str) -> PyErr {
        let limit = Bytes(self.limit as u128);
        faults::out_of_memory(format!("error: {what} the memory limit of {limit}; see `set_memory_limit`"))
    }
}

/// What is left of the `whole` that the process may use, and of its address space if that has a limit.
fn room(whole: usize) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let held = |label: &str| number_after(&status, label).map_or(0, |kibibytes| kibibytes << 10);
    let mut room = whole.saturating_sub(held("RssAnon:"));
    for (limit, usage) in [("Max address space", "VmSize:"), ("Max data size", "VmData:")] {
        if let Some(limit) = number_after(&limits, limit) {
            room = room.min(limit.saturating_sub(held(usage)).saturating_add(allocator::spare_addresses()));
        }
    }
    room
}

fn number_after(text: &str, label: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}

/// Refuses `what` if it needs more bytes than a call may take.
#[pyfunction]
pub fn check_room(bytes: u128, what: &str) -> PyResult<()> {
    if bytes < NEGLIGIBLE_BYTES {
        return Ok(());
    }
    let budget = Budget::now();
    if bytes > budget.limit as u128 {
        return Err(budget.exceeded(&format!("{what} needs {}, past", Bytes(bytes))));
    }
    Ok(())
}

#[pyfunction]
pub fn set_memory_limit(amount: Option<&str>) -> PyResult<()> {
    let mut limit = usize::MAX;
    if let Some(amount) = amount {
        let Bytes(bytes) = amount.parse().map_err(|why| faults::invalid(format!("`{amount}`: {why}")))?;
        limit = usize::try_from(bytes).unwrap_or(usize::MAX);
    }
    CHOSEN_LIMIT.store(limit, Relaxed);
    Ok(())
}
