//! Sorted lists of positions, with and without values.

use std::hint::select_unpredictable;

use crate::semiring::Word;

/// A list is searched, and not walked, once it is this many times as long as what is looked for.
pub(super) const SEARCHED_FROM: usize = 8;

/// The indices ascend, and no word equals the background.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct List {
    pub background: Word,
    pub indices: Vec<u32>,
    pub words: Vec<Word>,
}

impl List {
    /// Drops the entries that equal `background`.
    pub fn new(background: Word, mut indices: Vec<u32>, mut words: Vec<Word>) -> List {
        debug_assert_eq!(indices.len(), words.len());
        let mut kept = 0;
        for at in 0..words.len() {
            indices[kept] = indices[at];
            words[kept] = words[at];
            kept += usize::from(words[at] != background);
        }
        indices.truncate(kept);
        words.truncate(kept);
        List { background, indices, words }
    }

    /// No entry may equal `background`.
    pub fn from_entries(background: Word, entries: impl Iterator<Item = (u32, Word)>) -> List {
        let (indices, words) = entries.unzip();
        List { background, indices, words }
    }

    pub fn is_valid(&self, len: usize) -> bool {
        ascends(&self.indices)
            && self.indices.last().is_none_or(|&last| (last as usize) < len)
            && !self.words.contains(&self.background)
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, Word)> {
        self.indices.iter().map(|&index| index as usize).zip(self.words.iter().copied())
    }

    #[inline]
    pub fn get(&self, index: u32) -> Word {
        let at =
            self.indices.partition_point(|&other| other < index).min(self.indices.len().saturating_sub(1));
        match self.indices.get(at) {
            Some(&found) => select_unpredictable(found == index, self.words[at], self.background),
            None => self.background,
        }
    }

    /// The values at `indices`, which ascend.
    pub fn gather(&self, indices: &[u32]) -> Vec<Word> {
        let mut out = Vec::with_capacity(indices.len());
        align(indices, &self.indices, self.background, |at| self.words[at], &mut out);
        out
    }

    /// This list with other `words` at `indices`, which ascend.
    pub fn with_words(&self, indices: &[u32], words: &[Word]) -> List {
        let (indices, words) = overlay([&self.indices, indices], [&self.words, words]);
        List::new(self.background, indices, words)
    }

    /// Writes the values from position `start` on.
    pub fn expand(&self, start: usize, out: &mut [Word]) {
        out.fill(self.background);
        let skipped = self.indices.partition_point(|&index| (index as usize) < start);
        for (&index, &word) in self.indices[skipped..].iter().zip(&self.words[skipped..]) {
            let Some(slot) = out.get_mut(index as usize - start) else { break };
            *slot = word;
        }
    }
}

/// The indices of two ascending lists, each with its word in the second, or else in the first.
pub(super) fn overlay(
    [under, over]: [&[u32]; 2],
    [under_words, over_words]: [&[Word]; 2],
) -> (Vec<u32>, Vec<Word>) {
    let mut indices = Vec::with_capacity(under.len() + over.len());
    let mut words = Vec::with_capacity(under.len() + over.len());
    let mut i = 0;
    let mut j = 0;
    while let (Some(&x), Some(&y)) = (under.get(i), over.get(j)) {
        indices.push(x.min(y));
        words.push(select_unpredictable(y <= x, over_words[j], under_words[i]));
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    indices.extend(under[i..].iter().chain(&over[j..]));
    words.extend(under_words[i..].iter().chain(&over_words[j..]));
    (indices, words)
}

/// Whether each index is greater than the one before it.
#[inline]
pub(super) fn ascends(indices: &[u32]) -> bool {
    indices.is_sorted_by(|a, b| a < b)
}

/// Appends for each of `wanted` the `value` of its position in `stored`, or else `background`.
#[inline]
pub(super) fn align(
    wanted: &[u32],
    stored: &[u32],
    background: Word,
    value: impl Fn(usize) -> Word,
    out: &mut Vec<Word>,
) {
    let start = out.len();
    out.resize(start + wanted.len(), background);
    let out = &mut out[start..];
    let mut at = 0;
    if stored.len() > SEARCHED_FROM * wanted.len() {
        for (out, &index) in out.iter_mut().zip(wanted) {
            at += stored[at..].partition_point(|&other| other < index);
            if stored.get(at) == Some(&index) {
                *out = value(at);
            }
        }
        return;
    }
    let mut done = 0;
    while let (Some(&index), Some(&other)) = (wanted.get(done), stored.get(at)) {
        out[done] = select_unpredictable(index == other, value(at), background);
        done += usize::from(index <= other);
        at += usize::from(other <= index);
    }
}

/// Appends the indices that are in either of two ascending lists.
pub(super) fn union_into(a: &[u32], b: &[u32], out: &mut Vec<u32>) {
    let mut i = 0;
    let mut j = 0;
    while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
        out.push(x.min(y));
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    out.extend_from_slice(&a[i..]);
    out.extend_from_slice(&b[j..]);
}

pub(super) fn union<'a>(lists: impl IntoIterator<Item = &'a [u32]>) -> Vec<u32> {
    let mut lists = lists.into_iter().filter(|list| !list.is_empty());
    let mut all = lists.next().unwrap_or_default().to_vec();
    for list in lists {
        let mut merged = Vec::with_capacity(all.len() + list.len());
        union_into(&all, list, &mut merged);
        all = merged;
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_that_equal_the_background_are_dropped() {
        let list = List::new(7, vec![1, 4, 6], vec![7, 0, 7]);
        assert_eq!(list.entries().collect::<Vec<_>>(), [(4, 0)]);
    }

    #[test]
    fn a_window_of_a_list_is_expanded() {
        let mut window = [0; 3];
        List::new(9, vec![1, 3, 5], vec![10, 30, 50]).expand(2, &mut window);
        assert_eq!(window, [9, 30, 9]);
    }

    #[test]
    fn walking_and_searching_align_alike() {
        for len in [4, 1000] {
            let even: Vec<u32> = (0..len).map(|at| 2 * at).collect();
            let mut out = Vec::new();
            align(&[2, 3, 6, 5000], &even, 99, |at| at as Word, &mut out);
            assert_eq!(out, [1, 99, 3, 99]);
        }
    }

    #[test]
    fn a_union_has_each_index_once() {
        assert_eq!(union([&[1, 5][..], &[], &[0, 5, 9]]), [0, 1, 5, 9]);
    }
}
