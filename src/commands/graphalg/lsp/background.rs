//! The thread that runs the optimizer, for inlay hints and for the warnings on quadratic plans.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, RequestId, Response};
use lsp_types::Range;
use lsp_types::notification::{Notification as _, PublishDiagnostics};

use super::document::Document;
use super::{diagnostics, queries};
use crate::{Remark, RemarkKind};

/// A pause in typing. A version that is replaced sooner is never optimized.
const PAUSE: Duration = Duration::from_millis(200);

/// That of a process's main thread, which the limits on programs are made for.
const STACK_BYTES: usize = 8 << 20;

pub enum Job {
    /// The document has come at this time.
    Warn(Arc<Document>, Instant),
    Hint(Arc<Document>, RequestId, Range),
}

/// Starts the thread, which gives its messages to `send`.
pub fn start(send: impl Fn(Message) + Send + 'static) -> std::io::Result<Sender<Job>> {
    let (jobs, queue) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        for job in queue {
            match job {
                Job::Warn(document, arrival) => {
                    std::thread::sleep(PAUSE.saturating_sub(arrival.elapsed()));
                    warn(&document, &send);
                }
                Job::Hint(document, id, range) => send(hints(&document, id, range).into()),
            }
        }
    })?;
    Ok(jobs)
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
