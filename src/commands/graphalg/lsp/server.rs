//! Takes each message to the code that handles it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    CodeActionParams, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DocumentFormattingParams, InitializeParams, InlayHintParams, MarkupKind, Position,
    PublishDiagnosticsParams, RenameParams, TextDocumentPositionParams, Uri,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::background::{self, Job};
use super::document::Document;
use super::lines::Lines;
use super::workspace::Workspace;
use super::{diagnostics, queries, rename, transport, uris};
use crate::commands::common::{Failure, Outcome, say};

/// Why a message has no result.
struct Fault(ErrorCode, String);

fn parsed<T: DeserializeOwned>(params: &Value) -> Result<T, Fault> {
    T::deserialize(params).map_err(|error| Fault(ErrorCode::InvalidParams, error.to_string()))
}

fn refused(why: String) -> Fault {
    Fault(ErrorCode::RequestFailed, why)
}

/// A bug in one answer must not cost the user the server.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    let bug = || Fault(ErrorCode::InternalError, "this is a bug in graphalg".to_string());
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(bug()))
}

pub struct Server {
    workspace: Workspace,
    background: Sender<Job>,
    takes_markdown: bool,
}

impl Server {
    pub fn new(params: &InitializeParams) -> Outcome<Server> {
        let background = background::start(transport::send)
            .map_err(|error| Failure::new(format!("cannot start a thread: {error}")))?;
        #[expect(deprecated, reason = "older editors give only the root")]
        let roots =
            params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(&params.root_uri);
        let hover = params.capabilities.text_document.as_ref().and_then(|own| own.hover.as_ref());
        let formats = hover.and_then(|hover| hover.content_format.as_ref());
        Ok(Server {
            workspace: Workspace::new(roots.filter_map(uris::to_path).collect()),
            background,
            takes_markdown: formats.is_some_and(|formats| formats.contains(&MarkupKind::Markdown)),
        })
    }

    pub fn answer(&mut self, request: Request) {
        let response = match guarded(|| self.result_of(&request)) {
            Ok(Some(result)) => Response::new_ok(request.id, result),
            Ok(None) => return,
            Err(Fault(code, message)) => Response::new_err(request.id, code as i32, message),
        };
        transport::send(response);
    }

    pub fn take(&mut self, notification: Notification) {
        if let Err(Fault(_, message)) = guarded(|| self.apply(&notification)) {
            say(format_args!("warning: `{}` was passed over: {message}\n", notification.method));
        }
    }

    fn document(&self, uri: &Uri) -> Result<Arc<Document>, Fault> {
        self.workspace.get(uri).ok_or_else(|| refused(format!("{} is not open", uris::spelling(uri))))
    }

    fn cursor(&self, params: &Value) -> Result<(Arc<Document>, Position), Fault> {
        let TextDocumentPositionParams { text_document, position } = parsed(params)?;
        Ok((self.document(&text_document.uri)?, position))
    }

    /// `None` if the other thread will answer.
    fn result_of(&mut self, Request { id, method, params }: &Request) -> Result<Option<Value>, Fault> {
        let result = match method.as_str() {
            "textDocument/hover" => {
                let (document, position) = self.cursor(params)?;
                json!(queries::hover(&document, position, self.takes_markdown))
            }
            "textDocument/definition" => {
                let (document, position) = self.cursor(params)?;
                json!(queries::definition(&mut self.workspace, &document, position))
            }
            "textDocument/completion" => {
                let (document, position) = self.cursor(params)?;
                json!(queries::completions(&document, position))
            }
            "textDocument/prepareRename" => {
                let (document, position) = self.cursor(params)?;
                json!(document.lines.range(&rename::prepare(&document, position).map_err(refused)?.span))
            }
            "textDocument/rename" => {
                let (document, position) = self.cursor(params)?;
                let RenameParams { new_name, .. } = parsed(params)?;
                json!(rename::rename(&self.workspace, &document, position, &new_name).map_err(refused)?)
            }
            "textDocument/codeAction" => {
                let CodeActionParams { text_document, range, .. } = parsed(params)?;
                json!(diagnostics::quick_fixes(&*self.document(&text_document.uri)?, range))
            }
            "textDocument/formatting" => {
                let DocumentFormattingParams { text_document, .. } = parsed(params)?;
                json!(queries::formatting(&*self.document(&text_document.uri)?))
            }
            "textDocument/inlayHint" => {
                let InlayHintParams { text_document, range, .. } = parsed(params)?;
                let job = Job::Hint(self.document(&text_document.uri)?, id.clone(), range);
                self.background.send(job).map_err(|error| refused(error.to_string()))?;
                return Ok(None);
            }
            _ => return Err(Fault(ErrorCode::MethodNotFound, format!("`{method}` is not served"))),
        };
        Ok(Some(result))
    }

    fn apply(&mut self, Notification { method, params }: &Notification) -> Result<(), Fault> {
        match method.as_str() {
            "textDocument/didOpen" => {
                let DidOpenTextDocumentParams { text_document: item } = parsed(params)?;
                self.set(item.uri.clone(), Some(item.version), item.text);
                self.check_importers_of(&item.uri);
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document: edited, content_changes } = parsed(params)?;
                let mut text = self.document(&edited.uri)?.lines.text().to_string();
                for change in content_changes {
                    let bytes =
                        change.range.map_or(0..text.len(), |range| Lines::new(text.clone()).bytes(range));
                    text.replace_range(bytes, &change.text);
                }
                self.set(edited.uri.clone(), Some(edited.version), text);
                self.check_importers_of(&edited.uri);
            }
            "textDocument/didClose" => {
                let DidCloseTextDocumentParams { text_document: closed } = parsed(params)?;
                self.workspace.close(&closed.uri);
                self.publish(PublishDiagnosticsParams::new(closed.uri.clone(), Vec::new(), None));
                self.check_importers_of(&closed.uri);
            }
            // A file that an import has missed may be there now.
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.check_again(|document| document.lines.text().contains("import"));
            }
            _ => {}
        }
        Ok(())
    }

    fn set(&mut self, uri: Uri, version: Option<i32>, text: String) {
        let document = self.workspace.set(uri, version, text);
        self.publish(diagnostics::published(&document, &[]));
        let _ = self.background.send(Job::Warn(document));
    }

    fn publish(&self, params: PublishDiagnosticsParams) {
        transport::send(Notification::new(PublishDiagnostics::METHOD.to_string(), params));
    }

    fn check_importers_of(&mut self, uri: &Uri) {
        let Some(file) = uris::to_path(uri).as_deref().map(uris::identity) else { return };
        self.check_again(|document| document.uri != *uri && document.imports.contains(&file));
    }

    fn check_again(&mut self, is_outdated: impl Fn(&Document) -> bool) {
        let outdated: Vec<Arc<Document>> =
            self.workspace.documents().filter(|own| is_outdated(own)).cloned().collect();
        for document in outdated {
            self.set(document.uri.clone(), document.version, document.lines.text().to_string());
        }
    }
}
