//! The allocator, which is also the last line of the memory limit.
//!
//! Kernels refuse a result that they can foresee to be too large. What they cannot foresee, such as
//! many large values alive at once, ends here with a message and not with an abort or a kill.
//!
//! The limit is on real memory, which is more than the blocks in use: mimalloc keeps pages that were
//! freed. So whenever enough has been allocated that the limit could be near, the system is asked what
//! the process holds, and if that is much, the freed pages are given back.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::io::Read;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use mimalloc::MiMalloc;

use crate::text::Bytes;

/// A thread adds up small blocks to this many bytes by itself, so that threads do not contend for the count.
const BATCH: usize = 1 << 16;

/// Real memory may pass the limit by this much, for the stacks of threads and for pages that are partly used.
const ALLOWANCE: usize = 8 << 20;

/// The system is asked at most once for this many bytes that are allocated.
const LEAST_ROOM: usize = 2 << 20;

/// With huge pages, the first block of each size on each thread takes 2 MiB. They are used while this much is spare.
#[cfg(target_os = "linux")]
const SPARE_FOR_HUGE_PAGES: usize = 256 << 20;

thread_local! {
    /// The bytes that this thread has allocated, less those that it has freed, and has not yet counted.
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
}

/// The bytes of the blocks in use.
static USED: AtomicIsize = AtomicIsize::new(0);
/// The bytes that may be allocated before real memory is looked at again.
static ROOM: AtomicIsize = AtomicIsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
static IS_ENDING: AtomicBool = AtomicBool::new(false);

type Activity = Box<dyn Fn(&mut std::fmt::Formatter) -> std::fmt::Result + Send>;
static ACTIVITY: Mutex<Option<Activity>> = Mutex::new(None);

/// Sets the limit. `activity` says what the process is doing, and must not allocate.
pub fn limit_to(bytes: usize, activity: Activity) {
    *ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner) = Some(activity);
    LIMIT.store(bytes, Relaxed);
    ROOM.store(0, Relaxed);
}

#[cold]
fn give_up(wanted: usize, used: usize, reason: &str) -> ! {
    if IS_ENDING.swap(true, Relaxed) {
        loop {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
    }
    let activity = ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner);
    let activity = std::fmt::from_fn(|f| activity.as_ref().map_or(f.write_str(""), |describe| describe(f)));
    let [used, wanted, limit] = [used, wanted, LIMIT.load(Relaxed)].map(|bytes| Bytes(bytes as u128));
    super::say(format_args!(
        "error: out of memory {activity}: {wanted} more, with {used} in use, {reason} the memory limit of {limit}\n"
    ));
    std::process::exit(1)
}

/// The memory that the process holds beside its code, or 0 where the system does not say. It allocates nothing.
fn resident() -> usize {
    // The figure is among the first three dozen short lines.
    let mut bytes = [0; 4096];
    let len =
        std::fs::File::open("/proc/self/status").and_then(|mut file| file.read(&mut bytes)).unwrap_or(0);
    let line = bytes[..len].split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"RssAnon:"));
    let number = line
        .and_then(|line| std::str::from_utf8(line).ok()?.split_whitespace().next()?.parse::<usize>().ok());
    number.map_or(0, |kibibytes| kibibytes << 10)
}

/// Ends the process unless `wanted` more bytes fit, which `used` includes. Returns the new room.
#[cold]
fn make_room(wanted: usize, used: usize) -> usize {
    let limit = LIMIT.load(Relaxed);
    if used > limit {
        give_up(wanted, used.saturating_sub(wanted), "would pass");
    }
    // At worst, no page of a block in use has been touched yet.
    let spare = limit.saturating_sub(resident() + used);
    #[cfg(target_os = "linux")]
    if spare < SPARE_FOR_HUGE_PAGES {
        // If the system refuses, the next look sees what that costs.
        let _ = rustix::thread::disable_transparent_huge_pages(true);
    }
    // A block takes more than it asks for, since it is one of a page of its size.
    if spare / 2 >= LEAST_ROOM {
        return spare / 2;
    }
    // SAFETY: it takes no pointer, and touches no block that is in use.
    unsafe { libmimalloc_sys::mi_collect(true) };
    let held = resident();
    if held + wanted > limit.saturating_add(ALLOWANCE) {
        give_up(wanted, held, "would pass");
    }
    (limit.saturating_sub(used.max(held + wanted)) / 2).max(LEAST_ROOM)
}

/// Counts a block that is about to be allocated, or with a negative `change` one that was freed.
#[inline]
fn count(change: isize) {
    let total = UNCOUNTED.get().saturating_add(change);
    if total.unsigned_abs() < BATCH {
        UNCOUNTED.set(total);
        return;
    }
    UNCOUNTED.set(0);
    let used = USED.fetch_add(total, Relaxed).saturating_add(total).max(0) as usize;
    if total > 0 && (ROOM.fetch_sub(total, Relaxed) < total || used > LIMIT.load(Relaxed)) {
        ROOM.store(make_room(total as usize, used).min(isize::MAX as usize) as isize, Relaxed);
    }
}

/// Runs `allocate` for a block that grows from `old` to `new` bytes.
#[inline]
fn counted(old: usize, new: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    count(new as isize);
    let block = allocate();
    if block.is_null() {
        give_up(
            new,
            (USED.load(Relaxed).max(0) as usize).saturating_sub(new),
            "is refused by the system before",
        );
    }
    count(-(old as isize));
    block
}

/// The allocator of the commands, which ends the process with a message at their memory limit.
///
/// It is mimalloc, which keeps freed blocks and asks for huge pages, and so spares kernels most page faults.
#[derive(Debug)]
pub struct Allocator;

// SAFETY: every call goes to mimalloc with its arguments unchanged, or ends the process.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        counted(0, layout.size(), || unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        counted(0, layout.size(), || unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        counted(layout.size(), size, || unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
