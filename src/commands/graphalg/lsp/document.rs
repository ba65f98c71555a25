//! One version of a file, with what is known of it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use lsp_types::{Position, Uri};

use super::lines::Lines;
use super::uris;
use crate::text::with_line_feeds;
use crate::{Analysis, Mention, Remark, Source};

/// The texts that count in place of what some files hold, by their identities.
pub type Unsaved<'a> = BTreeMap<&'a Path, &'a str>;

pub struct Document {
    pub uri: Uri,
    /// That of its file, if it has one.
    pub identity: Option<PathBuf>,
    /// `None` if the editor does not have it open.
    pub version: Option<i32>,
    pub lines: Lines,
    pub source: Source,
    pub analysis: Analysis,
    /// The identities of the files that it imports, directly or not.
    pub imports: Vec<PathBuf>,
    remarks: OnceLock<Vec<Remark>>,
    is_current: Mutex<bool>,
}

/// A text as the compiler would read it from a file. No byte moves.
fn source_of(name: &str, text: &str) -> Source {
    let unmarked = text.strip_prefix('\u{feff}').map_or(text.to_string(), |rest| format!("   {rest}"));
    Source::new(name, &with_line_feeds(unmarked))
}

impl Document {
    pub fn new(uri: Uri, version: Option<i32>, text: String, unsaved: &Unsaved) -> Document {
        let in_file = |path: &Path, text: &str| source_of(&path.display().to_string(), text).with_path(path);
        let path = uris::to_path(&uri);
        let source = path
            .as_ref()
            .map_or_else(|| source_of(&uris::spelling(&uri), &text), |path| in_file(path, &text));
        let imports = RefCell::new(Vec::new());
        let read = |path: &Path| {
            let identity = uris::identity(path);
            let text = unsaved.get(identity.as_path()).copied();
            imports.borrow_mut().push(identity);
            text.map_or_else(|| Source::read(path), |text| Ok(in_file(path, text)))
        };
        // After a bug in the checker the text must still be kept, since the next edit builds on it.
        let analysis = panic::catch_unwind(AssertUnwindSafe(|| Analysis::with_files(&source, &read)))
            .unwrap_or_else(|_| Analysis::new(&source.with_text("")));
        Document {
            uri,
            identity: path.as_deref().map(uris::identity),
            version,
            lines: Lines::new(text),
            source,
            analysis,
            imports: imports.into_inner(),
            remarks: OnceLock::new(),
            is_current: Mutex::new(true),
        }
    }

    /// The name under the cursor, or right before it.
    pub fn mention_at(&self, position: Position) -> Option<Mention> {
        let offset = self.lines.offset(position);
        self.analysis
            .mentions()
            .into_iter()
            .rfind(|mention| (mention.span.start..=mention.span.end).contains(&offset))
    }

    /// Whether `file` is this one, and none that it imports.
    pub fn is(&self, file: &Source) -> bool {
        file.name() == self.source.name()
    }

    /// Those on its own lines. The first call runs the optimizer.
    pub fn remarks(&self) -> &[Remark] {
        self.remarks.get_or_init(|| {
            let mut remarks = self.analysis.remarks().unwrap_or_default();
            remarks.retain(|remark| {
                remark.diagnostic().location().is_some_and(|place| place.name == self.source.name())
            });
            remarks
        })
    }

    /// Whether no later version has come. While this is held, none can be published.
    pub fn is_current(&self) -> MutexGuard<'_, bool> {
        self.is_current.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
