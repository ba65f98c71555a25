//! Finds the programs in a folder.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{Failure, Outcome};

/// The `.gr` files up to `depth` steps below a folder, in order. Links, and names that start with a dot, are passed over.
pub fn programs_below(folder: &Path, depth: usize) -> impl Iterator<Item = Outcome<PathBuf>> + use<> {
    let is_visible =
        |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries =
        WalkDir::new(folder).max_depth(depth).sort_by_file_name().into_iter().filter_entry(is_visible);
    entries.filter_map(|entry| match entry {
        Ok(entry) => is_program(&entry).then(|| Ok(entry.into_path())),
        Err(error) => Some(Err(Failure::new(error))),
    })
}

fn is_program(entry: &DirEntry) -> bool {
    entry.file_type().is_file() && entry.path().extension().is_some_and(|ending| ending == "gr")
}
