//! Ctrl-C while a fork waits for other threads' work.
//!
//! Python ignores what a fork's hooks raise, and forks all the same. So the child, which may have inherited
//! locks, ends at once, and the parent raises the exception as soon as the call that forked has returned.

use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::io::{self, PipeReader, PipeWriter, Read, Write};

use pyo3::prelude::*;

thread_local! {
    static INTERRUPTION: RefCell<Option<Interruption>> = const { RefCell::new(None) };
}

struct Interruption {
    exception: PyErr,
    /// The Python frame that is forking.
    frame: Option<Py<PyAny>>,
    /// The child writes its process id here, since the hooks are not told it.
    pipe: Option<(PipeReader, PipeWriter)>,
}

/// Notes that a signal's handler has raised `exception` before this thread's fork.
pub fn note(py: Python<'_>, exception: PyErr) {
    let frame = current_frame(py).ok().map(Bound::unbind);
    INTERRUPTION.set(Some(Interruption { exception, frame, pipe: io::pipe().ok() }));
}

/// Ends the child, if its fork was interrupted.
pub fn end_child(py: Python<'_>) -> PyResult<()> {
    let Some(interruption) = INTERRUPTION.take() else { return Ok(()) };
    if let Some((_, mut writer)) = interruption.pipe {
        // If this fails, the child is only left unreaped.
        let _ = writer.write_all(&std::process::id().to_ne_bytes());
    }
    py.import("os")?.call_method1("_exit", (1,))?;
    Ok(())
}

/// Reaps the child and has the exception raised, if this thread's fork was interrupted.
pub fn resume_parent(py: Python<'_>) {
    let Some(mut interruption) = INTERRUPTION.take() else { return };
    if let Some((mut reader, writer)) = interruption.pipe.take() {
        drop(writer);
        let mut child = [0; size_of::<u32>()];
        // There is no child if the fork has failed, and a handler of SIGCHLD may reap it first.
        if py.detach(|| reader.read_exact(&mut child)).is_ok() {
            let _ = py.import("os").and_then(|os| os.call_method1("waitpid", (u32::from_ne_bytes(child), 0)));
        }
    }
    raise_later(interruption);
}

fn raise_later(interruption: Interruption) {
    INTERRUPTION.set(Some(interruption));
    // SAFETY: the function lives as long as the process, and does not read its argument.
    if unsafe { pyo3::ffi::Py_AddPendingCall(Some(raise), std::ptr::null_mut()) } != 0 {
        // Python's queue is full. A later fork must not be taken for the interrupted one.
        INTERRUPTION.take();
    }
}

/// Python calls this between two instructions of its main thread, the only one that handles signals.
extern "C" fn raise(_: *mut c_void) -> c_int {
    let Some(interruption) = INTERRUPTION.take() else { return 0 };
    Python::attach(|py| {
        // Within another module's hook, the exception would be ignored and would cut that hook short.
        if interruption.frame.as_ref().is_some_and(|frame| is_a_caller(frame.bind(py)).unwrap_or(false)) {
            raise_later(interruption);
            return 0;
        }
        interruption.exception.restore(py);
        -1
    })
}

fn current_frame(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    py.import("sys")?.call_method0("_getframe")
}

/// Whether `frame` has called the frame that is running, directly or not.
fn is_a_caller(frame: &Bound<'_, PyAny>) -> PyResult<bool> {
    let mut caller = current_frame(frame.py())?.getattr("f_back")?;
    while !caller.is_none() && !caller.is(frame) {
        caller = caller.getattr("f_back")?;
    }
    Ok(caller.is(frame))
}
