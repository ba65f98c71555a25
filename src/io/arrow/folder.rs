//! A table that is a folder of files, as Spark, Hive and DuckDB write one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::implied::{Implied, ImpliedValues};
use super::logs;
use crate::diagnostic::Error;
use crate::io::reading::Reading;

/// What a folder's name has for the value null.
const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

/// The ending that Hadoop gives a file until it has been copied whole.
const BEING_COPIED: &str = "._COPYING_";

/// Deeper than any partitioning. Links may go round in a circle.
const MOST_LEVELS: usize = 32;

pub(super) struct Member {
    pub path: PathBuf,
    /// The columns that have one value in the file, which the folders above it give as `name=value`.
    pub partitions: Vec<Implied>,
}

fn partition(folder: &str) -> Option<Implied> {
    let (name, value) = folder.split_once('=')?;
    let decoded = |text: &str| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
    let values =
        if value == NULL_PARTITION { ImpliedValues::Null } else { ImpliedValues::Text(decoded(value)) };
    Some(Implied { name: decoded(name), values })
}

/// The whole number that `text` spells as writers do: `7`, or from a column of floats `7.0` and `1.0E7`.
fn whole_number(text: &str) -> Option<ImpliedValues> {
    if let Some(signed) = text.parse::<i64>().ok().filter(|number| number.to_string() == text) {
        return Some(ImpliedValues::Signed(signed));
    }
    if let Some(unsigned) = text.parse::<u64>().ok().filter(|number| number.to_string() == text) {
        return Some(ImpliedValues::Unsigned(unsigned));
    }
    let is_float = text.ends_with(".0") || text.contains("e+") || (text.contains('.') && text.contains('E'));
    let real = text.parse::<f64>().ok().filter(|real| is_float && real.fract() == 0.0)?;
    Some(ImpliedValues::Real(real))
}

/// Makes numbers of each partition whose folders all have whole numbers.
fn type_partitions(members: &mut [Member]) {
    let mut are_numbers: BTreeMap<String, bool> = BTreeMap::new();
    for partition in members.iter().flat_map(|member| &member.partitions) {
        if let ImpliedValues::Text(text) = &partition.values {
            *are_numbers.entry(partition.name.clone()).or_insert(true) &= whole_number(text).is_some();
        }
    }
    for partition in members.iter_mut().flat_map(|member| &mut member.partitions) {
        if let ImpliedValues::Text(text) = &partition.values
            && let Some(number) = whole_number(text).filter(|_| are_numbers[&partition.name])
        {
            partition.values = number;
        }
    }
}

/// The files of the table, in the order of their paths. There is at least one.
pub(super) fn members(folder: &Path, reading: &mut Reading) -> Result<Vec<Member>, Error> {
    let mut walk = Walk { members: Vec::new(), reading };
    walk.gather(folder, &[], log_above(folder)?.as_ref(), 0)?;
    let mut members = walk.members;
    if members.is_empty() {
        return Err(Error::new(format!("{} is a folder without Parquet files", folder.display())));
    }
    type_partitions(&mut members);
    Ok(members)
}

/// Where `folder` is one partition of a table: the files that count by that table's log, if it has one.
fn log_above(folder: &Path) -> Result<Option<FxHashSet<String>>, Error> {
    let Ok(whole_path) = folder.canonicalize() else { return Ok(None) };
    let is_partition =
        |path: &&Path| path.file_name().is_some_and(|name| name.to_string_lossy().contains('='));
    for parent in whole_path.ancestors().take_while(is_partition).filter_map(Path::parent) {
        if let Some(committed) = logs::committed_files(parent)? {
            return Ok(Some(committed));
        }
    }
    Ok(None)
}

struct Walk<'a> {
    members: Vec<Member>,
    reading: &'a mut Reading,
}

impl Walk<'_> {
    /// `committed` has the names of the files that count, if a log above `folder` says so.
    fn gather(
        &mut self,
        folder: &Path,
        partitions: &[Implied],
        committed: Option<&FxHashSet<String>>,
        level: usize,
    ) -> Result<(), Error> {
        let unreadable =
            |why: &dyn std::fmt::Display| Error::new(format!("cannot read {}: {why}", folder.display()));
        if level == MOST_LEVELS {
            return Err(unreadable(&"its folders are nested too deeply"));
        }
        let own_log = logs::committed_files(folder)?;
        let committed = own_log.as_ref().or(committed);
        let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = entries.map_err(|error| unreadable(&error))?;
        paths.sort();
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let partition = partition(&name);
            // Writers keep their marks and checksums under such names.
            if name.starts_with('.') || (name.starts_with('_') && partition.is_none()) {
                continue;
            }
            if path.is_dir() {
                self.gather(&path, &[partitions, partition.as_slice()].concat(), committed, level + 1)?;
            } else if name.ends_with(BEING_COPIED) {
                self.reading.note(format!("{} is skipped, since it is still being copied", path.display()));
            } else if committed.is_some_and(|names| !names.contains(&*name)) {
                self.reading
                    .note(format!("{} is skipped, since Spark's log does not list it", path.display()));
            } else {
                self.members.push(Member { path, partitions: partitions.to_vec() });
            }
        }
        Ok(())
    }
}
