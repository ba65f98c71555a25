//! Some entries of an input, with the lines that they came from.

use super::dictionary::Key;
use crate::semiring::Word;
use crate::sparse::Triples;

#[derive(Default)]
pub(in crate::io) struct Rows {
    /// They hold keys, until those are made positions. A vector's second is 0.
    pub triples: Triples,
    /// Whether each entry also stands for its reverse. Those past its end do not.
    pub both_ways: Vec<bool>,
    /// An entry and its line, wherever that is not the line after the entry before.
    jumps: Vec<(usize, usize)>,
    /// What the lines are counted from.
    pub lines_before: usize,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.triples.positions.len()
    }

    /// Two for each entry.
    #[inline]
    pub fn keys_mut(&mut self) -> &mut [Key] {
        self.triples.positions.as_flattened_mut()
    }

    #[inline]
    pub fn push(&mut self, keys: [Key; 2], word: Word, one: Word, line: usize) {
        if self.jumps.last().is_none_or(|&(row, first)| first + self.len() - row != line) {
            self.jumps.push((self.len(), line));
        }
        self.triples.push(keys, word, one);
    }

    /// Makes the last entry stand for its reverse too.
    pub fn mark_both_ways(&mut self) {
        self.both_ways.resize(self.len() - 1, false);
        self.both_ways.push(true);
    }

    pub fn line_of(&self, row: usize) -> usize {
        let (first, line) = self.jumps[self.jumps.partition_point(|jump| jump.0 <= row) - 1];
        self.lines_before + line + row - first
    }

    /// The entries that go one way, and those that go both.
    pub fn by_direction(self, one: Word) -> [Triples; 2] {
        if self.both_ways.is_empty() {
            return [self.triples, Triples::default()];
        }
        let mut sides = [Triples::default(), Triples::default()];
        for (at, &position) in self.triples.positions.iter().enumerate() {
            let side = usize::from(self.both_ways.get(at) == Some(&true));
            sides[side].push(position, self.triples.word(at, one), one);
        }
        sides
    }
}
