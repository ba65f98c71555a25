//! Renaming. The renamed files are checked before the edits are given, so that no name changes its meaning.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Position, TextEdit, WorkspaceEdit};

use super::document::{Document, Unsaved};
use super::uris;
use super::workspace::Workspace;
use crate::commands::common::files::programs_below;
use crate::{Mention, NameKind, Severity, Source};

/// Why not, for the user.
type Refusal = String;

/// A file that has the name, and where.
struct Affected {
    document: Arc<Document>,
    spans: Vec<Range<usize>>,
}

/// The name at `position`, if it can be renamed.
pub fn prepare(document: &Document, position: Position) -> Result<Mention, Refusal> {
    match document.mention_at(position) {
        Some(mention) if mention.kind == NameKind::Import => Err("an import cannot be renamed".to_string()),
        Some(mention) if !document.is(&mention.file) && mention.file.path().is_none() => {
            Err(format!("this is a function of the built-in algorithm `{}`", mention.file.name()))
        }
        Some(mention) => Ok(mention),
        None => Err("there is no name of the program's own here".to_string()),
    }
}

pub fn rename(
    workspace: &Workspace,
    document: &Arc<Document>,
    position: Position,
    new_name: &str,
) -> Result<WorkspaceEdit, Refusal> {
    let target = prepare(document, position)?;
    let is_name = new_name.starts_with(|c: char| c.is_ascii_alphabetic())
        && new_name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'');
    if !is_name {
        return Err("a name is a letter and then letters, digits, `_` or `'`".to_string());
    }
    let affected = affected(workspace, document, &target)?;
    check(workspace, &affected, new_name)?;
    let edits_of = |Affected { document, spans }: &Affected| {
        let edits = spans.iter().map(|span| TextEdit::new(document.lines.range(span), new_name.to_string()));
        (document.uri.clone(), edits.collect())
    };
    Ok(WorkspaceEdit::new(affected.iter().map(edits_of).collect()))
}

fn affected(workspace: &Workspace, own: &Arc<Document>, target: &Mention) -> Result<Vec<Affected>, Refusal> {
    let home = target.file.path().map(uris::identity);
    let mut documents = vec![own.clone()];
    if let Some(home) = home.as_deref().filter(|_| target.kind == NameKind::Function) {
        documents.extend(other_users(workspace, own, home, &own.lines.text()[target.span.clone()]));
    }
    let mut affected = Vec::new();
    for document in documents {
        // What does not parse has no mentions, and would keep the old name.
        if document.source.formatted().is_err() {
            return Err(format!("{} has an error of syntax: mend that first", document.source.name()));
        }
        let is_target = |mention: &Mention| {
            mention.kind == target.kind
                && mention.definition == target.definition
                && mention.file.path().map(uris::identity) == home
        };
        let spans: Vec<_> =
            document.analysis.mentions().into_iter().filter(is_target).map(|mention| mention.span).collect();
        if !spans.is_empty() {
            affected.push(Affected { document, spans });
        }
    }
    Ok(affected)
}

/// The files beside `own` that have the text `name`, and are the file `home` or import it.
fn other_users(workspace: &Workspace, own: &Document, home: &Path, name: &str) -> Vec<Arc<Document>> {
    let mut files: BTreeSet<PathBuf> =
        workspace.documents().filter_map(|document| document.identity.clone()).collect();
    files.insert(home.to_path_buf());
    let beside_home = home.parent().into_iter().flat_map(|folder| programs_below(folder, 1));
    let in_workspace = workspace.folders.iter().flat_map(|folder| programs_below(folder, usize::MAX));
    files.extend(beside_home.chain(in_workspace).flatten().map(|path| uris::identity(&path)));
    files.retain(|file| own.identity.as_ref() != Some(file));

    let unsaved = workspace.unsaved();
    let load = |file: &PathBuf| {
        if let Some(open) = workspace.of_file(file) {
            return open.lines.text().contains(name).then(|| open.clone());
        }
        let source = Source::read(file).ok().filter(|source| source.text().contains(name))?;
        Some(Arc::new(Document::new(uris::of_path(file)?, None, source.text().to_string(), &unsaved)))
    };
    let uses_home =
        |document: &Arc<Document>| document.identity.iter().chain(&document.imports).any(|file| file == home);
    files.iter().filter_map(load).filter(uses_home).collect()
}

fn check(workspace: &Workspace, affected: &[Affected], new_name: &str) -> Result<(), Refusal> {
    let renamed = |Affected { document, spans }: &Affected| {
        let mut text = document.lines.text().to_string();
        for span in spans.iter().rev() {
            text.replace_range(span.clone(), new_name);
        }
        text
    };
    let texts: Vec<String> = affected.iter().map(renamed).collect();
    let mut unsaved: Unsaved = workspace.unsaved();
    for (file, text) in affected.iter().zip(&texts) {
        unsaved.extend(file.document.identity.as_deref().map(|identity| (identity, text.as_str())));
    }

    for (Affected { document: old, .. }, text) in affected.iter().zip(&texts) {
        let new = Document::new(old.uri.clone(), None, text.clone(), &unsaved);
        let old_errors = errors(old);
        let new_errors = errors(&new);
        if new_errors.len() > old_errors.len() {
            let error = new_errors.iter().find(|error| !old_errors.contains(error)).unwrap_or(&new_errors[0]);
            return Err(format!("`{new_name}` would make an error in {}: {error}", old.source.name()));
        }
        if bindings(&new) != bindings(old) {
            return Err(format!("`{new_name}` already stands for something else in {}", old.source.name()));
        }
    }
    Ok(())
}

fn errors(document: &Document) -> Vec<String> {
    let diagnostics = document.analysis.diagnostics().iter();
    diagnostics.filter(|own| own.severity() == Severity::Error).map(|error| error.message()).collect()
}

/// For each mention, the position of the first that has the same definition.
fn bindings(document: &Document) -> Vec<usize> {
    let mut firsts = HashMap::new();
    let mut bindings = Vec::new();
    for (at, mention) in document.analysis.mentions().into_iter().enumerate() {
        let definition = (mention.kind, mention.file.name().to_string(), mention.definition.start);
        bindings.push(*firsts.entry(definition).or_insert(at));
    }
    bindings
}
