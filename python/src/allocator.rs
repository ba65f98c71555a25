//! The allocator, which holds each call to its memory without ever ending the interpreter.
//!
//! Rust has no way to fail an allocation but to abort. So a block that passes a call's ceiling is still
//! given, and the call is cancelled: it stops before its next piece of work, and frees what it holds. The
//! kernels ask before they take their largest blocks, and so stop without those.
//!
//! A block that the process has no room for cannot be given. The caller then goes on with an error, while
//! the thread that asked waits until there is room, and only then comes to the end of its cancelled work.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use graphalg::commands::Allocator as OfCommands;
use mimalloc::MiMalloc;

use crate::account::{self, Account};
use crate::heap;

/// A thread adds up small blocks to this many bytes by itself, so that threads do not contend for the counts.
const BATCH: usize = 1 << 16;

/// A smaller block is given even past [`LAST_CEILING`]: cancelled work needs a few to come to its end.
const LEAST_WITHHELD: usize = 1 << 20;

/// mimalloc maps a block of this alignment by itself, outside its arenas, and unmaps it when it is freed.
const ALIGNMENT_OF_OWN_MAPPING: usize = 128 << 10;

/// How often a thread that waits for a block tries again.
const RETRY: Duration = Duration::from_millis(50);

/// With more bytes than this in use, the system would kill the process. Each call sets it anew.
static LAST_CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);

static IS_A_COMMAND: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The bytes that this thread has allocated, less those that it has freed, and has not yet counted.
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
}

/// From now on the process is a command, which ends at its limit as the binaries do.
pub fn become_a_command() {
    IS_A_COMMAND.store(true, Relaxed);
}

/// Tells the allocator that the system would kill the process if that took more than `bytes` from now on.
pub fn set_fatal_growth(bytes: usize) {
    LAST_CEILING.store(heap::used_with(bytes), Relaxed);
}

/// Counts bytes that were allocated, or with a negative `change` bytes that were freed.
#[inline]
fn count(change: isize) {
    let total = UNCOUNTED.get() + change;
    if total.unsigned_abs() < BATCH {
        UNCOUNTED.set(total);
        return;
    }
    UNCOUNTED.set(0);
    heap::count(total);
    account::charge(total);
}

/// Gets a block of the `wanted` layout from `allocate`, in place of one of `old` bytes.
#[inline]
fn counted(old: usize, wanted: Layout, allocate: impl Fn(Layout) -> *mut u8) -> *mut u8 {
    let bytes = wanted.size();
    let fills_the_batch = UNCOUNTED.get().saturating_add_unsigned(bytes) >= BATCH as isize;
    let mut block = if fills_the_batch { checked(wanted, &allocate) } else { allocate(wanted) };
    if block.is_null() {
        // A thread of Python holds the GIL, and so must not wait. Its large blocks are asked for fallibly.
        let Some(account) = Account::current() else { return block };
        block = wait_for_room(account, wanted, &allocate);
    }
    count(bytes as isize);
    count(-(old as isize));
    block
}

/// Holds the block to the ceilings of this thread's call. It is null if the process has no room for it.
fn checked(wanted: Layout, allocate: &dyn Fn(Layout) -> *mut u8) -> *mut u8 {
    let Some(account) = Account::current() else { return allocate(wanted) };
    if !account.admits(wanted.size()) && is_fatal(wanted) {
        return std::ptr::null_mut();
    }
    if account.is_tight()
        && wanted.size() >= BATCH
        && let Ok(aligned) = wanted.align_to(ALIGNMENT_OF_OWN_MAPPING)
    {
        let block = allocate(aligned);
        // Under a limit on address space, the arenas may have room where a new mapping has none.
        if !block.is_null() {
            return block;
        }
    }
    allocate(wanted)
}

fn is_fatal(wanted: Layout) -> bool {
    wanted.size() >= LEAST_WITHHELD && heap::used_with(wanted.size()) > LAST_CEILING.load(Relaxed)
}

#[cold]
fn wait_for_room(account: &Account, wanted: Layout, allocate: &dyn Fn(Layout) -> *mut u8) -> *mut u8 {
    account.abandon();
    loop {
        // The wait may be long, and must not hold up a fork.
        account.work.end();
        std::thread::sleep(RETRY);
        if !is_fatal(wanted) && account.work.try_begin() {
            let block = allocate(wanted);
            if !block.is_null() {
                return block;
            }
        }
    }
}

struct Guest;

#[global_allocator]
static ALLOCATOR: Guest = Guest;

// SAFETY: every call goes to mimalloc, directly or through the commands' allocator, so either may free what
// the other has given. Sizes are unchanged, and an alignment is at most made stricter. mimalloc finds a block
// by its address alone, so a block need not be freed or resized with the alignment that it was given.
unsafe impl GlobalAlloc for Guest {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.alloc(layout) };
        }
        counted(0, layout, |wanted| unsafe { MiMalloc.alloc(wanted) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.alloc_zeroed(layout) };
        }
        counted(0, layout, |wanted| unsafe { MiMalloc.alloc_zeroed(wanted) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.realloc(block, layout, size) };
        }
        let Ok(resized) = Layout::from_size_align(size, layout.align()) else { return std::ptr::null_mut() };
        counted(layout.size(), resized, |wanted| unsafe {
            libmimalloc_sys::mi_realloc_aligned(block.cast(), wanted.size(), wanted.align()).cast()
        })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if IS_A_COMMAND.load(Relaxed) {
            return unsafe { OfCommands.dealloc(block, layout) };
        }
        count(-(layout.size() as isize));
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
