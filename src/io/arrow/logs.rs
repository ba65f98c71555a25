//! The logs that some writers keep beside a table, which say which of its files count.

use std::path::Path;

use rustc_hash::FxHashSet;
use serde::Deserialize;

use crate::diagnostic::Error;

/// Such a table keeps the files that it has deleted, and only its log tells them from the others.
const UNREAD_LOGS: [(&str, &str); 2] = [("_delta_log", "Delta"), (".hoodie", "Hudi")];

/// The log of a stream that Spark writes. The files of tasks that failed or ran twice stay beside those it lists.
const SPARK_LOG: &str = "_spark_metadata";

/// A line of Spark's log.
#[derive(Deserialize)]
struct Committed {
    /// A URI, from when the file was written.
    path: String,
}

/// The names of the files that count, if `folder` has a log that says so. A log that is not read is an error.
pub(super) fn committed_files(folder: &Path) -> Result<Option<FxHashSet<String>>, Error> {
    let refuse = |cause: String| {
        Error::new(format!("cannot read {}: {cause}", folder.display()))
            .help("export the table as plain Parquet")
    };
    if let Some((log, kind)) = UNREAD_LOGS.iter().find(|(log, _)| folder.join(log).exists()) {
        return Err(refuse(format!(
            "it is a {kind} table, with a `{log}`, so some of its files may hold rows that were deleted"
        )));
    }
    let log = folder.join(SPARK_LOG);
    if !log.exists() {
        return Ok(None);
    }
    match spark_log(&log) {
        Some(names) if !names.is_empty() => Ok(Some(names)),
        _ => Err(refuse(format!(
            "its `{SPARK_LOG}` lists no files, so it is unknown which of them are complete"
        ))),
    }
}

/// Each batch has a file `7` or `9.compact`, with the line `v1` and then a line of JSON for each file of data.
fn spark_log(log: &Path) -> Option<FxHashSet<String>> {
    let mut names = FxHashSet::default();
    for entry in log.read_dir().ok()? {
        let path = entry.ok()?.path();
        if path.file_name()?.to_string_lossy().trim_end_matches(".compact").parse::<u64>().is_err() {
            continue;
        }
        for line in std::fs::read_to_string(&path).ok()?.strip_prefix("v1")?.trim().lines() {
            let committed: Committed = serde_json::from_str(line).ok()?;
            let name = committed.path.rsplit('/').next()?;
            names.insert(percent_encoding::percent_decode_str(name).decode_utf8_lossy().into_owned());
        }
    }
    Some(names)
}
