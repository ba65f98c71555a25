//! `graphalg lsp`: a language server on standard input and output.
//!
//! An edit is checked at once, on the thread that reads the messages. Remarks need the optimizer, which
//! can take seconds, so another thread makes them once the typing pauses.

mod background;
mod diagnostics;
mod document;
mod lines;
mod queries;
mod rename;
mod server;
mod uris;
mod workspace;

use lsp_server::{Connection, Message};
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, HoverProviderCapability, InitializeParams,
    InitializeResult, OneOf, RenameOptions, ServerCapabilities, ServerInfo, TextDocumentSyncKind,
    TextDocumentSyncOptions,
};
use server::Server;

use crate::commands::common::{Failure, Outcome};

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let triggers = Some(vec![".".to_string()]);
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        completion_provider: Some(CompletionOptions { trigger_characters: triggers, ..Default::default() }),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        inlay_hint_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

pub fn run() -> Outcome {
    // The threads end with the process. Waiting for them would be waiting for the optimizer.
    let (connection, _threads) = Connection::stdio();
    let (id, params) = connection.initialize_start().map_err(Failure::new)?;
    // Little of what a client says of itself matters here, so a part that is not understood is no reason to stop.
    let params: InitializeParams = serde_json::from_value(params).unwrap_or_default();
    let info =
        ServerInfo { name: "graphalg".to_string(), version: Some(env!("CARGO_PKG_VERSION").to_string()) };
    let result = InitializeResult { capabilities: capabilities(), server_info: Some(info) };
    connection.initialize_finish(id, serde_json::json!(result)).map_err(Failure::new)?;

    let mut server = Server::new(&connection, &params)?;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request).map_err(Failure::new)? => {
                return Ok(());
            }
            Message::Request(request) => server.answer(request),
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => server.take(notification),
            Message::Response(_) => {}
        }
    }
    Err(Failure::new("the editor has left without a `shutdown`, or has sent what is no message"))
}
