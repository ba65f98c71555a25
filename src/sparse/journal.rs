//! The versions of values that are updated in place, by which a later reader tells what has changed.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::list::ascends;
use crate::semiring::Word;

/// One state of a value. Equal versions have equal contents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Version {
    lineage: u64,
    edits: usize,
}

impl Version {
    /// One that equals no other.
    pub(super) fn new() -> Version {
        static LINEAGES: AtomicU64 = AtomicU64::new(0);
        Version { lineage: LINEAGES.fetch_add(1, Relaxed), edits: 0 }
    }
}

/// The positions at which a vector may differ from an earlier one, and what that had there.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Changes {
    /// They ascend.
    pub indices: Vec<u32>,
    pub olds: Vec<Word>,
}

/// The latest edits of an array, oldest first.
#[derive(Debug)]
pub(super) struct Journal {
    /// The version before the first edit that is still listed.
    start: Version,
    /// The version of another array that had the same contents as that.
    origin: Option<Version>,
    positions: Vec<u32>,
    olds: Vec<Word>,
}

impl Journal {
    pub fn new(origin: Option<Version>) -> Journal {
        Journal { start: Version::new(), origin, positions: Vec::new(), olds: Vec::new() }
    }

    /// That of an array which differs from the one of `origin` by these changes.
    pub fn with_changes(origin: Version, changes: Changes) -> Journal {
        Journal { positions: changes.indices, olds: changes.olds, ..Journal::new(Some(origin)) }
    }

    pub fn version(&self) -> Version {
        Version { edits: self.start.edits + self.positions.len(), ..self.start }
    }

    pub fn has_edits(&self) -> bool {
        self.version().edits > 0
    }

    /// Makes edits and lists them. A value that stays the same is no edit. Gives the old and the new
    /// value at each of `indices` to `note`.
    #[inline]
    pub fn edit(
        &mut self,
        words: &mut [Word],
        indices: &[u32],
        news: &[Word],
        mut note: impl FnMut(Word, Word),
    ) {
        // A reader that is further behind than a share of the array does better to start afresh.
        if self.positions.len() > words.len() / 2 {
            self.forget(self.positions.len() / 2);
        }
        let mut end = self.positions.len();
        self.positions.resize(end + indices.len(), 0);
        self.olds.resize(end + indices.len(), 0);
        for (&index, &new) in indices.iter().zip(news) {
            let old = std::mem::replace(&mut words[index as usize], new);
            note(old, new);
            self.positions[end] = index;
            self.olds[end] = old;
            end += usize::from(old != new);
        }
        self.positions.truncate(end);
        self.olds.truncate(end);
    }

    fn forget(&mut self, count: usize) {
        self.positions.drain(..count);
        self.olds.drain(..count);
        self.start.edits += count;
        self.origin = None;
    }

    /// The changes since `version`, if they are known and at most `most`.
    pub fn since(&self, version: Version, most: usize) -> Option<Changes> {
        let first = if Some(version) == self.origin {
            0
        } else {
            version.edits.checked_sub(self.start.edits).filter(|_| version.lineage == self.start.lineage)?
        };
        let positions = self.positions.get(first..).filter(|positions| positions.len() <= most)?;
        let olds = &self.olds[first..];
        if ascends(positions) {
            return Some(Changes { indices: positions.to_vec(), olds: olds.to_vec() });
        }
        // The sort is stable, so that each position keeps the oldest of its values.
        let mut edits: Vec<(u32, Word)> = positions.iter().copied().zip(olds.iter().copied()).collect();
        edits.sort_by_key(|&(position, _)| position);
        edits.dedup_by_key(|&mut (position, _)| position);
        let (indices, olds) = edits.into_iter().unzip();
        Some(Changes { indices, olds })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_learns_the_oldest_value_of_each_position_that_changed() {
        let mut words = vec![0; 16];
        let mut journal = Journal::new(None);
        let start = journal.version();
        journal.edit(&mut words, &[2, 5, 9], &[7, 0, 8], |_, _| {});
        let middle = journal.version();
        journal.edit(&mut words, &[1, 2], &[3, 4], |_, _| {});

        assert_eq!(journal.since(start, 9), Some(Changes { indices: vec![1, 2, 9], olds: vec![0, 0, 0] }));
        assert_eq!(journal.since(middle, 9), Some(Changes { indices: vec![1, 2], olds: vec![0, 7] }));
        assert_eq!(journal.since(journal.version(), 0), Some(Changes::default()));
        assert_eq!(journal.since(start, 3), None);
        assert_eq!(journal.since(Version::new(), 9), None);
    }

    #[test]
    fn old_edits_are_forgotten_and_then_not_claimed() {
        let mut words = vec![0; 4];
        let origin = Version::new();
        let mut journal = Journal::new(Some(origin));
        for round in 1..9 {
            let before = journal.version();
            journal.edit(&mut words, &[3], &[round], |_, _| {});
            assert_eq!(journal.since(before, 1), Some(Changes { indices: vec![3], olds: vec![round - 1] }));
        }
        assert_eq!(journal.since(origin, 99), None);
    }
}
