//! The allocator, which is also the last line of the memory limit.
//!
//! Kernels refuse a result that they can foresee to be too large. What they cannot foresee, such as
//! many large values alive at once, ends here with a message and not with an abort or a kill.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use graphalg::text::Bytes;
use mimalloc::MiMalloc;

/// Smaller blocks are not counted, so that threads do not contend for the count.
const COUNTED_FROM: usize = 4096;

static USED: AtomicUsize = AtomicUsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
static IS_ENDING: AtomicBool = AtomicBool::new(false);

type Activity = Box<dyn Fn(&mut std::fmt::Formatter) -> std::fmt::Result + Send>;
static ACTIVITY: Mutex<Option<Activity>> = Mutex::new(None);

/// Sets the limit. `activity` says what the process is doing, and must not allocate.
pub fn limit_to(bytes: usize, activity: Activity) {
    *ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner) = Some(activity);
    LIMIT.store(bytes, Relaxed);
}

#[cold]
fn give_up(wanted: usize, reason: &str) -> ! {
    if IS_ENDING.swap(true, Relaxed) {
        loop {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
    }
    let activity = ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner);
    let activity = std::fmt::from_fn(|f| activity.as_ref().map_or(f.write_str(""), |describe| describe(f)));
    let [used, wanted, limit] = [USED.load(Relaxed).saturating_sub(wanted), wanted, LIMIT.load(Relaxed)]
        .map(|bytes| Bytes(bytes as u128));
    super::remark(format_args!(
        "error: out of memory {activity}: {wanted} more, with {used} in use, {reason} the memory limit of {limit}\n"
    ));
    std::process::exit(1)
}

/// Runs `allocate` for a block that grows from `old` to `new` bytes.
#[inline]
fn counted(old: usize, new: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if new >= COUNTED_FROM && USED.fetch_add(new, Relaxed).saturating_add(new) > LIMIT.load(Relaxed) {
        give_up(new, "would pass");
    }
    let block = allocate();
    if block.is_null() {
        give_up(new, "is refused by the system before");
    }
    release(old);
    block
}

#[inline]
fn release(size: usize) {
    if size >= COUNTED_FROM {
        USED.fetch_sub(size, Relaxed);
    }
}

/// mimalloc keeps freed blocks and asks for huge pages, which spares kernels most page faults.
struct Limited;

#[global_allocator]
static ALLOCATOR: Limited = Limited;

// SAFETY: every call goes to mimalloc with its arguments unchanged, or ends the process.
unsafe impl GlobalAlloc for Limited {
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
        release(layout.size());
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
