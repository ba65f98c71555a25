//! Vectors: a sorted list over a background, or an array, whichever the density calls for.

use std::borrow::Cow;
use std::sync::Arc;

use crate::semiring::{Semiring, Word};

/// A list becomes an array once it holds one position in this many.
pub(super) const DENSE_FROM: usize = 8;

/// An array becomes a list again only below one position in this many, so that none flaps.
const SPARSE_BELOW: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Vector {
    pub ring: Semiring,
    pub len: usize,
    pub(super) store: Store,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Store {
    List(Arc<List>),
    Dense { non_zero: usize, words: Arc<Vec<Word>> },
}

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
        let mut kept = 0;
        for at in 0..words.len() {
            (indices[kept], words[kept]) = (indices[at], words[at]);
            kept += usize::from(words[at] != background);
        }
        indices.truncate(kept);
        words.truncate(kept);
        List { background, indices, words }
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, Word)> {
        self.indices.iter().map(|&index| index as usize).zip(self.words.iter().copied())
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

#[inline(always)]
pub(super) fn count_other_than(absent: Word, words: &[Word]) -> usize {
    words.iter().filter(|&&word| word != absent).count()
}

impl Vector {
    pub fn filled(ring: Semiring, len: usize, background: Word) -> Vector {
        Vector { ring, len, store: Store::List(Arc::new(List { background, ..List::default() })) }
    }

    pub(super) fn from_list(ring: Semiring, len: usize, list: List) -> Vector {
        let is_dense = list.indices.len() * DENSE_FROM > len;
        let vector = Vector { ring, len, store: Store::List(Arc::new(list)) };
        if is_dense { vector.into_dense() } else { vector }
    }

    pub fn from_words(ring: Semiring, words: Vec<Word>) -> Vector {
        Vector::from_counted(ring, count_other_than(ring.zero(), &words), words)
    }

    pub(super) fn from_counted(ring: Semiring, non_zero: usize, words: Vec<Word>) -> Vector {
        let len = words.len();
        let dense = Vector { ring, len, store: Store::Dense { non_zero, words: Arc::new(words) } };
        if non_zero > 0 && non_zero * SPARSE_BELOW >= len {
            return dense;
        }
        Vector { ring, len, store: Store::List(Arc::new(dense.list().into_owned())) }
    }

    /// The column 0, 1, 2, …
    pub fn positions(len: usize) -> Vector {
        Vector::from_words(Semiring::Int, (0..len as Word).collect())
    }

    pub(super) fn into_dense(self) -> Vector {
        let Store::List(_) = self.store else { return self };
        let (non_zero, words) = (self.non_zero(), Arc::new(self.words().into_owned()));
        Vector { store: Store::Dense { non_zero, words }, ..self }
    }

    pub fn stored(&self) -> usize {
        match &self.store {
            Store::List(list) => list.indices.len(),
            Store::Dense { .. } => self.len,
        }
    }

    pub fn non_zero(&self) -> usize {
        match &self.store {
            Store::Dense { non_zero, .. } => *non_zero,
            Store::List(list) if list.background == self.ring.zero() => list.indices.len(),
            Store::List(list) => {
                self.len - list.words.len() + count_other_than(self.ring.zero(), &list.words)
            }
        }
    }

    pub fn uniform(&self) -> Option<Word> {
        self.as_list().filter(|list| list.indices.is_empty()).map(|list| list.background)
    }

    pub(super) fn as_list(&self) -> Option<&List> {
        if let Store::List(list) = &self.store { Some(list) } else { None }
    }

    pub(super) fn as_list_over_zero(&self) -> Option<&List> {
        self.as_list().filter(|list| list.background == self.ring.zero())
    }

    /// The vector as a list. An array's is over zero.
    pub(super) fn list(&self) -> Cow<'_, List> {
        match &self.store {
            Store::List(list) => Cow::Borrowed(list),
            Store::Dense { .. } => self.list_over_zero(),
        }
    }

    pub(super) fn list_over_zero(&self) -> Cow<'_, List> {
        let background = self.ring.zero();
        if let Some(list) = self.as_list_over_zero() {
            return Cow::Borrowed(list);
        }
        let all = self.words();
        let (indices, words) = (0..).zip(all.iter().copied()).filter(|&(_, word)| word != background).unzip();
        Cow::Owned(List { background, indices, words })
    }

    pub fn non_zero_entries(&self) -> Vec<(usize, Word)> {
        self.list_over_zero().entries().collect()
    }

    /// The value at every position.
    pub fn words(&self) -> Cow<'_, [Word]> {
        match &self.store {
            Store::Dense { words, .. } => Cow::Borrowed(words),
            Store::List(list) => {
                let mut words = vec![0; self.len];
                list.expand(0, &mut words);
                Cow::Owned(words)
            }
        }
    }

    /// The values at `indices`, which ascend.
    pub(super) fn gather(&self, indices: &[u32]) -> Cow<'_, [Word]> {
        match &self.store {
            Store::Dense { words, .. } => indices.iter().map(|&index| words[index as usize]).collect(),
            Store::List(list) if list.indices == indices => Cow::Borrowed(&list.words),
            Store::List(list) => {
                let mut out = Vec::with_capacity(indices.len());
                align(indices, &list.indices, list.background, |at| list.words[at], &mut out);
                Cow::Owned(out)
            }
        }
    }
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
    let (mut at, is_lopsided) = (0, stored.len() > 8 * wanted.len());
    out.extend(wanted.iter().map(|&index| {
        if is_lopsided {
            at += stored[at..].partition_point(|&other| other < index);
        }
        while stored.get(at).is_some_and(|&other| other < index) {
            at += 1;
        }
        if stored.get(at) == Some(&index) { value(at) } else { background }
    }));
}

/// Appends the indices that are in either of two ascending lists.
pub(super) fn union_into(a: &[u32], b: &[u32], out: &mut Vec<u32>) {
    let (mut i, mut j) = (0, 0);
    while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
        out.push(x.min(y));
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    out.extend_from_slice(&a[i..]);
    out.extend_from_slice(&b[j..]);
}

pub(super) fn union<'a>(lists: impl IntoIterator<Item = &'a [u32]>) -> Vec<u32> {
    lists.into_iter().fold(Vec::new(), |all, list| {
        let mut out = Vec::with_capacity(all.len() + list.len());
        union_into(&all, list, &mut out);
        out
    })
}
