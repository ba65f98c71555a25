//! How much memory one call may take, in a process whose other memory is not ours.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use graphalg::Monitor;
use graphalg::text::Bytes;
use pyo3::prelude::*;

use crate::account::{self, Account, Shortage};
use crate::{allocator, faults, heap};

/// A call that is cancelled at its limit needs room to get to its end: one part in this many.
const SPARED_BY_ONE_CALL: usize = 4;

/// All calls together leave one part in this many, so a call that is alone meets its own limit first.
const SPARED_BY_ALL_CALLS: usize = 8;

/// The default limit is seven eighths of what the system allows, which is thus a seventh more.
const UNUSED_BY_DEFAULT: usize = 7;

/// mimalloc's arenas have huge pages, of which each thread leaves about 10 MiB partly used. That shows in a
/// limit below this much for each thread, so there large blocks get mappings of their own, which is slower.
const TIGHT_FOR_EACH_THREAD: usize = 128 << 20;

/// Under a higher limit, there could be more such blocks than the 65,530 mappings that Linux allows.
const MOST_THAT_IS_TIGHT: usize = 2 << 30;

/// Less than this is not worth a look at the system.
const NEGLIGIBLE_BYTES: u128 = 1 << 20;

static CHOSEN_LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

#[derive(Clone, Copy)]
pub struct Budget {
    /// A call fails if it would hold more than this, with what it has taken already.
    pub limit: usize,
    /// What the process has left.
    room: usize,
}

impl Budget {
    /// The budget of the call in progress on this thread of Python.
    pub fn now() -> Budget {
        let whole = graphalg::default_memory_limit();
        let mut usage = Usage::now();
        // What the process holds may be pages that earlier runs have freed.
        if usage.room(whole) < whole / 2 {
            heap::give_back();
            usage = Usage::now();
        }
        let allowed = whole.saturating_add(whole / UNUSED_BY_DEFAULT);
        allocator::set_fatal_growth(allowed.saturating_sub(usage.resident));

        let room = usage.room(whole);
        let most = room.saturating_add(account::taken_by_caller());
        Budget { limit: CHOSEN_LIMIT.load(Relaxed).min(most - most / SPARED_BY_ONE_CALL), room }
    }

    /// Holds the `account` of a pool of so many `threads` to this budget. Gives the monitor for its work.
    pub fn impose_on(self, account: &Account, threads: usize) -> Monitor {
        let admits = |bytes| Account::current().is_none_or(|own| own.admits(bytes));
        let monitor = Monitor::with_memory_check(self.limit, admits);
        let is_tight = self.limit < threads.saturating_mul(TIGHT_FOR_EACH_THREAD).min(MOST_THAT_IS_TIGHT);
        account.open(&monitor, self.limit, self.room - self.room / SPARED_BY_ALL_CALLS, is_tight);
        monitor
    }

    pub fn error(self, shortage: Shortage) -> PyErr {
        match shortage {
            Shortage::Limit => self.exceeded("the work would pass"),
            Shortage::Process => faults::out_of_memory(format!(
                "error: the process has no memory left for the work, which began with {} to spare",
                Bytes(self.room as u128)
            )),
        }
    }

    fn exceeded(self, what: &str) -> PyErr {
        let limit = Bytes(self.limit as u128);
        faults::out_of_memory(format!("error: {what} the memory limit of {limit}; see `set_memory_limit`"))
    }
}

/// What the system says of the process.
struct Usage {
    resident: usize,
    /// What is left of the address space, if that has a limit.
    addresses_left: usize,
}

impl Usage {
    fn now() -> Usage {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
        let held = |label: &str| number_after(&status, label).map_or(0, |kibibytes| kibibytes << 10);
        let mut addresses_left = usize::MAX;
        for (limit, usage) in [("Max address space", "VmSize:"), ("Max data size", "VmData:")] {
            if let Some(limit) = number_after(&limits, limit) {
                addresses_left = addresses_left.min(limit.saturating_sub(held(usage)));
            }
        }
        Usage { resident: held("RssAnon:"), addresses_left }
    }

    /// What is left of the `whole` that the process may use.
    fn room(&self, whole: usize) -> usize {
        whole.saturating_sub(self.resident).min(self.addresses_left.saturating_add(heap::spare_addresses()))
    }
}

fn number_after(text: &str, label: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}

/// Refuses `what` if it needs more bytes than the call in progress may still take.
#[pyfunction]
pub fn check_room(bytes: u128, what: &str) -> PyResult<()> {
    if bytes < NEGLIGIBLE_BYTES {
        return Ok(());
    }
    let budget = Budget::now();
    let needs = format!("{what} needs {}", Bytes(bytes));
    if bytes > budget.limit as u128 {
        return Err(budget.exceeded(&format!("{needs}, past")));
    }
    let taken = account::taken_by_caller();
    let Some(left) = (budget.limit - bytes as usize).checked_sub(taken) else {
        let taken = Bytes(taken as u128);
        return Err(budget.exceeded(&format!("{needs}, which with the {taken} in use is past")));
    };
    heap::keep_freed_pages_within(left);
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
