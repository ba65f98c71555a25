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
mod transport;
mod uris;
mod workspace;

use lsp_server::{ErrorCode, Message, Request, Response};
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

/// Where the server is in the protocol's life cycle.
enum Stage {
    Uninitialized,
    Serving(Server),
    ShutDown,
}

pub fn run() -> Outcome {
    let mut input = std::io::stdin().lock();
    let unreadable = |error| Failure::new(format!("cannot read from the editor: {error}"));
    let mut stage = Stage::Uninitialized;
    while let Some(message) = transport::receive(&mut input).map_err(unreadable)? {
        match (message, &mut stage) {
            (Message::Request(request), _) => answer(&mut stage, request)?,
            (Message::Notification(notification), _) if notification.method == "exit" => break,
            (Message::Notification(notification), Stage::Serving(server)) => server.take(notification),
            _ => {}
        }
    }
    // The other thread ends with the process. Waiting for it would be waiting for the optimizer.
    match stage {
        Stage::ShutDown => Ok(()),
        Stage::Uninitialized | Stage::Serving(_) => {
            Err(Failure::new("the editor has left without a `shutdown`"))
        }
    }
}

fn answer(stage: &mut Stage, request: Request) -> Outcome {
    let refuse = |code: ErrorCode, why: &str| {
        transport::send(Response::new_err(request.id.clone(), code as i32, why.to_string()));
    };
    match (&mut *stage, request.method.as_str()) {
        (Stage::Uninitialized, "initialize") => *stage = Stage::Serving(initialize(request)?),
        (Stage::Uninitialized, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first"),
        (Stage::Serving(_), "initialize") => {
            refuse(ErrorCode::InvalidRequest, "`initialize` has come already")
        }
        (Stage::Serving(_), "shutdown") => {
            *stage = Stage::ShutDown;
            transport::send(Response::new_ok(request.id, ()));
        }
        (Stage::Serving(server), _) => server.answer(request),
        (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`"),
    }
    Ok(())
}

fn initialize(request: Request) -> Outcome<Server> {
    // Little of what a client says of itself matters here, so a part that is not understood is no reason to stop.
    let params: InitializeParams = serde_json::from_value(request.params).unwrap_or_default();
    let server = Server::new(&params)?;
    let info =
        ServerInfo { name: "graphalg".to_string(), version: Some(env!("CARGO_PKG_VERSION").to_string()) };
    let result = InitializeResult { capabilities: capabilities(), server_info: Some(info) };
    transport::send(Response::new_ok(request.id, result));
    Ok(server)
}
