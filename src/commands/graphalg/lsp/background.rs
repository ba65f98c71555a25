//! The thread that runs the optimizer, for inlay hints and for the warnings on quadratic plans.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, RequestId, Response};
use lsp_types::Range;
use lsp_types::notification::{Notification as _, PublishDiagnostics};

use super::document::Document;
use super::{diagnostics, queries};
use crate::{Remark, RemarkKind};

/// A pause in typing. A version that is replaced sooner gets no warnings.
const PAUSE: Duration = Duration::from_millis(200);

/// That of a process's main thread, which the limits on programs are made for.
const STACK_BYTES: usize = 8 << 20;

pub enum Job {
    Warn(Arc<Document>),
    Hint(Arc<Document>, RequestId, Range),
}

/// Starts the thread, which gives its messages to `send`.
pub fn start(send: impl Fn(Message) + Send + 'static) -> std::io::Result<Sender<Job>> {
    let (jobs, queue) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&queue, &send))?;
    Ok(jobs)
}

/// Hints are asked for, and so are made at once. Warnings wait until no job has come for a while.
fn work(queue: &Receiver<Job>, send: &impl Fn(Message)) {
    let mut unwarned: Vec<Arc<Document>> = Vec::new();
    loop {
        match queue.recv_timeout(if unwarned.is_empty() { Duration::MAX } else { PAUSE }) {
            Ok(Job::Warn(document)) => {
                unwarned.retain(|earlier| *earlier.is_current());
                unwarned.push(document);
            }
            Ok(Job::Hint(document, id, range)) => send(hints(&document, id, range).into()),
            Err(RecvTimeoutError::Timeout) => {
                for document in unwarned.drain(..) {
                    warn(&document, send);
                }
            }
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

/// `None` if a later version has come, or the optimizer has a bug.
fn remarks(document: &Document) -> Option<&[Remark]> {
    if !*document.is_current() {
        return None;
    }
    panic::catch_unwind(AssertUnwindSafe(|| document.remarks())).ok()
}

fn warn(document: &Document, send: &impl Fn(Message)) {
    let remarks = remarks(document).unwrap_or_default().iter();
    let warnings: Vec<_> =
        remarks.filter(|remark| remark.kind() == RemarkKind::Warning).map(Remark::diagnostic).collect();
    let is_current = document.is_current();
    if *is_current && !warnings.is_empty() {
        send(
            Notification::new(
                PublishDiagnostics::METHOD.to_string(),
                diagnostics::published(document, &warnings),
            )
            .into(),
        );
    }
}

fn hints(document: &Document, id: RequestId, range: Range) -> Response {
    match remarks(document) {
        Some(_) => Response::new_ok(id, queries::inlay_hints(document, range)),
        None if *document.is_current() => Response::new_ok(id, ()),
        None => {
            Response::new_err(id, ErrorCode::ContentModified as i32, "the text has changed since".to_string())
        }
    }
}
