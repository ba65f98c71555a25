//! A table that is a folder of files, as Spark, Hive and DuckDB write one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, NullArray, StringArray, UInt64Array};

use crate::diagnostic::Error;

/// What a folder's name has for the value null.
const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

/// Such a table keeps the files that it has deleted, and only its log tells them from the others.
const TABLE_LOGS: [&str; 2] = ["_delta_log", ".hoodie"];

/// Deeper than any partitioning. Links may go round in a circle.
const MOST_LEVELS: usize = 32;

/// A column that has one value in a file, which a folder above that gives as `name=value`.
#[derive(Clone)]
pub(super) struct Partition {
    pub name: String,
    value: Option<String>,
    /// The values of all folders are integers.
    is_integer: bool,
}

/// Whether `text` is the usual spelling of an integer of 64 bits, with a sign or without.
fn is_integer(text: &str) -> bool {
    let range = i128::from(i64::MIN)..=i128::from(u64::MAX);
    text.parse::<i128>().is_ok_and(|number| range.contains(&number) && number.to_string() == text)
}

impl Partition {
    fn of(folder: &str) -> Option<Partition> {
        let (name, value) = folder.split_once('=')?;
        let decoded =
            |text: &str| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        let value = (value != NULL_PARTITION).then(|| decoded(value));
        let is_integer = value.as_deref().is_none_or(is_integer);
        Some(Partition { name: decoded(name), value, is_integer })
    }

    pub fn to_array(&self, len: usize) -> ArrayRef {
        let Some(text) = &self.value else { return Arc::new(NullArray::new(len)) };
        match (text.parse(), text.parse()) {
            (Ok(signed), _) if self.is_integer => Arc::new(Int64Array::from_value(signed, len)),
            (_, Ok(unsigned)) if self.is_integer => Arc::new(UInt64Array::from_value(unsigned, len)),
            _ => Arc::new(StringArray::new_repeated(text, len)),
        }
    }
}

pub(super) struct Member {
    pub path: PathBuf,
    pub partitions: Vec<Partition>,
}

/// The files of the table, in the order of their paths. There is at least one.
pub(super) fn members(folder: &Path) -> Result<Vec<Member>, Error> {
    let mut members = Vec::new();
    gather(folder, &[], 0, &mut members)?;
    if members.is_empty() {
        return Err(Error::new(format!("{} is a folder without Parquet files", folder.display())));
    }
    let partitions = members.iter().flat_map(|member| &member.partitions);
    let textual: std::collections::BTreeSet<String> = partitions
        .filter(|partition| !partition.is_integer)
        .map(|partition| partition.name.clone())
        .collect();
    for partition in members.iter_mut().flat_map(|member| &mut member.partitions) {
        partition.is_integer = !textual.contains(&partition.name);
    }
    Ok(members)
}

fn gather(
    folder: &Path,
    partitions: &[Partition],
    level: usize,
    members: &mut Vec<Member>,
) -> Result<(), Error> {
    let unreadable =
        |why: &dyn std::fmt::Display| Error::new(format!("cannot read {}: {why}", folder.display()));
    if level == MOST_LEVELS {
        return Err(unreadable(&"its folders are nested too deeply"));
    }
    if let Some(log) = TABLE_LOGS.iter().find(|log| folder.join(log).exists()) {
        let cause = format!("it has a `{log}`, so some of its files may hold rows that were deleted");
        return Err(unreadable(&cause).help("export the table as plain Parquet"));
    }
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| unreadable(&error))?;
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let partition = Partition::of(&name);
        // Writers keep their marks and checksums under such names.
        if name.starts_with('.') || (name.starts_with('_') && partition.is_none()) {
            continue;
        }
        if path.is_dir() {
            gather(&path, &[partitions, partition.as_slice()].concat(), level + 1, members)?;
        } else {
            members.push(Member { path, partitions: partitions.to_vec() });
        }
    }
    Ok(())
}
