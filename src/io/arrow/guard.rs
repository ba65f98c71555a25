//! Arrow's decoders panic on some damaged input. Here that becomes an error like any other.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Keeps the process's panic hook from reporting the panics that this library catches.
///
/// Arrow's decoders panic on some damaged Parquet files, Arrow files and data frames. The library makes an
/// [`Error`](crate::Error) of that in any case, but Rust calls the panic hook first, which prints a message.
/// The hook belongs to the application, so the library changes it only here. Call this once, after setting any
/// hook of your own, which still gets all other panics.
pub fn hide_caught_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let will_be_caught = cfg!(panic = "unwind") && IS_GUARDED.get();
        if !will_be_caught {
            report(info);
        }
    }));
}

/// What `decode` gives, or why it failed. What it has changed must not be used after a failure.
pub(super) fn guarded<T, E: Display>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    match outcome {
        Ok(result) => result.map_err(|error| error.to_string()),
        Err(_) => Err("its data is damaged".to_string()),
    }
}
