//! Errors and warnings as the editor shows them, and their fixes.

use std::collections::HashMap;
use std::ops::Range;

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, DiagnosticSeverity, PublishDiagnosticsParams, TextEdit,
    WorkspaceEdit,
};

use super::document::Document;
use crate::{Diagnostic, NameKind, Severity};

/// A text that is no program has an error in each line, and each takes a pass over the text to place.
const MOST_PUBLISHED: usize = 200;

/// Those of the checker, and some `more`.
pub fn published(document: &Document, more: &[&Diagnostic]) -> PublishDiagnosticsParams {
    let all = document.analysis.diagnostics().iter().chain(more.iter().copied());
    let diagnostics = all.take(MOST_PUBLISHED).map(|diagnostic| shown(document, diagnostic)).collect();
    PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, document.version)
}

/// The bytes that a diagnostic points at, unless it is in an imported file.
fn own_span(document: &Document, diagnostic: &Diagnostic) -> Option<Range<usize>> {
    diagnostic.location().filter(|place| place.name == document.source.name())?.span
}

/// The import of the file of this name, or else the first, through which that may have come.
fn import_of(document: &Document, name: &str) -> Range<usize> {
    let mut imports = document.analysis.mentions();
    imports.retain(|mention| mention.kind == NameKind::Import);
    let import = imports.iter().find(|import| import.file.name() == name).or(imports.first());
    import.map_or(0..0, |import| import.span.clone())
}

fn shown(document: &Document, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let mut message = diagnostic.message();
    let span = own_span(document, diagnostic).unwrap_or_else(|| {
        let Some(place) = diagnostic.location() else { return 0..0 };
        message = format!("{}:{}: {message}", place.name, place.line);
        import_of(document, &place.name)
    });
    for help in diagnostic.help() {
        message += &format!("\nhelp: {help}");
    }
    let is_error = diagnostic.severity() == Severity::Error;
    lsp_types::Diagnostic {
        range: document.lines.range(&span),
        severity: Some(if is_error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        source: Some("graphalg".to_string()),
        message,
        ..Default::default()
    }
}

/// The fixes of the diagnostics that touch `range`.
pub fn quick_fixes(document: &Document, range: lsp_types::Range) -> Vec<CodeActionOrCommand> {
    let asked = document.lines.bytes(range);
    let mut actions = Vec::new();
    for diagnostic in document.analysis.diagnostics().iter().take(MOST_PUBLISHED) {
        if !own_span(document, diagnostic)
            .is_some_and(|span| span.start <= asked.end && asked.start <= span.end)
        {
            continue;
        }
        for fix in diagnostic.fixes() {
            let edits = fix
                .edits
                .iter()
                .map(|(bytes, text)| TextEdit::new(document.lines.range(bytes), text.clone()));
            actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![shown(document, diagnostic)]),
                edit: Some(WorkspaceEdit::new(HashMap::from([(document.uri.clone(), edits.collect())]))),
                ..Default::default()
            }));
        }
    }
    actions
}
