//! The documents that the editor has open, and the files around them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::Uri;
use tempfile::TempDir;

use super::document::{Document, Unsaved};
use super::uris;
use crate::Source;

#[derive(Default)]
pub struct Workspace {
    pub folders: Vec<PathBuf>,
    /// By the text of their URIs.
    open: BTreeMap<String, Arc<Document>>,
    /// Holds copies of the built-in algorithms that the editor has been sent to.
    library: Option<TempDir>,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>) -> Workspace {
        Workspace { folders, ..Workspace::default() }
    }

    pub fn get(&self, uri: &Uri) -> Option<Arc<Document>> {
        self.open.get(uri.as_str()).cloned()
    }

    pub fn documents(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.open.values()
    }

    pub fn of_file(&self, identity: &Path) -> Option<&Arc<Document>> {
        self.documents().find(|document| document.identity.as_deref() == Some(identity))
    }

    pub fn unsaved(&self) -> Unsaved<'_> {
        self.documents()
            .filter_map(|document| Some((document.identity.as_deref()?, document.lines.text())))
            .collect()
    }

    /// Opens a document, or replaces it.
    pub fn set(&mut self, uri: Uri, version: Option<i32>, text: String) -> Arc<Document> {
        self.close(&uri);
        let document = Arc::new(Document::new(uri, version, text, &self.unsaved()));
        self.open.insert(document.uri.as_str().to_string(), document.clone());
        document
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(document) = self.open.remove(uri.as_str()) {
            *document.is_current() = false;
        }
    }

    /// Where the editor finds a file that is imported. A built-in algorithm is in none, so it gets a copy.
    pub fn uri_of(&mut self, file: &Source) -> Option<Uri> {
        let Some(path) = file.path() else { return uris::of_path(&self.copy_of_algorithm(file).ok()?) };
        let identity = uris::identity(path);
        self.of_file(&identity).map(|document| document.uri.clone()).or_else(|| uris::of_path(&identity))
    }

    fn copy_of_algorithm(&mut self, algorithm: &Source) -> std::io::Result<PathBuf> {
        let folder = match self.library.take() {
            Some(folder) => folder,
            None => TempDir::with_prefix("graphalg-library-")?,
        };
        let path = self.library.insert(folder).path().join(algorithm.name()).with_extension("gr");
        if !path.exists() {
            std::fs::write(&path, algorithm.text())?;
            let mut permissions = path.metadata()?.permissions();
            permissions.set_readonly(true);
            std::fs::set_permissions(&path, permissions)?;
        }
        Ok(path)
    }
}
