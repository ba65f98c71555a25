//! Vectors: a sorted list over a background, or an array, whichever the density calls for.

use std::borrow::Cow;
use std::sync::Arc;

use super::blocks::reserved_vec;
use super::journal::Journal;
use super::lanes;
use super::lanes::count_non_zero;
use super::list::List;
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
    Dense(Arc<Array>),
}

#[derive(Debug)]
pub(super) struct Array {
    pub words: Vec<Word>,
    non_zero: usize,
    pub journal: Journal,
}

impl Clone for Array {
    fn clone(&self) -> Array {
        Array {
            words: self.words.clone(),
            non_zero: self.non_zero,
            journal: Journal::new(Some(self.journal.version())),
        }
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Array) -> bool {
        self.non_zero == other.non_zero && self.words == other.words
    }
}

impl Store {
    fn dense(non_zero: usize, words: Vec<Word>) -> Store {
        Store::Dense(Arc::new(Array { words, non_zero, journal: Journal::new(None) }))
    }
}

impl Vector {
    pub fn filled(ring: Semiring, len: usize, background: Word) -> Vector {
        Vector { ring, len, store: Store::List(Arc::new(List { background, ..List::default() })) }
    }

    pub(super) fn from_list(ring: Semiring, len: usize, list: List) -> Vector {
        debug_assert!(list.is_valid(len));
        let is_dense = list.indices.len() * DENSE_FROM > len;
        let vector = Vector { ring, len, store: Store::List(Arc::new(list)) };
        if is_dense { vector.into_dense() } else { vector }
    }

    pub fn from_words(ring: Semiring, words: Vec<Word>) -> Vector {
        Vector::from_counted(ring, count_non_zero(ring, &words), words)
    }

    pub(super) fn from_counted(ring: Semiring, non_zero: usize, words: Vec<Word>) -> Vector {
        debug_assert_eq!(non_zero, count_non_zero(ring, &words));
        let len = words.len();
        let dense = Vector { ring, len, store: Store::dense(non_zero, words) };
        if dense.is_mostly_zero() { dense.into_list() } else { dense }
    }

    /// Whether a list would suit it better than an array.
    pub(super) fn is_mostly_zero(&self) -> bool {
        self.non_zero() == 0 || self.non_zero() * SPARSE_BELOW < self.len
    }

    pub(super) fn into_list(self) -> Vector {
        Vector { store: Store::List(Arc::new(self.list().into_owned())), ..self }
    }

    /// The column 0, 1, 2, …
    pub fn positions(len: usize) -> Vector {
        Vector::from_words(Semiring::Int, (0..len as Word).collect())
    }

    pub(super) fn into_dense(self) -> Vector {
        let Store::List(_) = self.store else { return self };
        Vector { store: Store::dense(self.non_zero(), self.words().into_owned()), ..self }
    }

    /// The array with new `words` at `indices`. It is changed in place unless another value holds it too.
    pub(super) fn updated(self, indices: &[u32], words: &[Word]) -> Vector {
        let mut vector = self.into_dense();
        let zero = vector.ring.zero();
        let Store::Dense(array) = &mut vector.store else { unreachable!("it has just become an array") };
        let is_shared = Arc::strong_count(array) > 1;
        if is_shared && indices.iter().zip(words).all(|(&index, &word)| array.words[index as usize] == word) {
            return vector;
        }
        let array = Arc::make_mut(array);
        let mut non_zero = array.non_zero;
        array.journal.edit(&mut array.words, indices, words, |old, new| {
            non_zero = non_zero + usize::from(new != zero) - usize::from(old != zero);
        });
        array.non_zero = non_zero;
        vector
    }

    pub(super) fn as_array(&self) -> Option<&Array> {
        if let Store::Dense(array) = &self.store { Some(array) } else { None }
    }

    pub fn stored(&self) -> usize {
        match &self.store {
            Store::List(list) => list.indices.len(),
            Store::Dense(_) => self.len,
        }
    }

    pub fn non_zero(&self) -> usize {
        match &self.store {
            Store::Dense(array) => array.non_zero,
            Store::List(list) if list.background == self.ring.zero() => list.indices.len(),
            Store::List(list) => self.len - list.words.len() + count_non_zero(self.ring, &list.words),
        }
    }

    /// Whether both are one vector in memory.
    pub(super) fn is_identical(&self, other: &Vector) -> bool {
        match (&self.store, &other.store) {
            (Store::List(a), Store::List(b)) => Arc::ptr_eq(a, b),
            (Store::Dense(a), Store::Dense(b)) => Arc::ptr_eq(a, b),
            _ => false,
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
            Store::Dense(_) => self.list_over_zero(),
        }
    }

    pub(super) fn list_over_zero(&self) -> Cow<'_, List> {
        self.list_over(self.ring.zero())
    }

    pub(super) fn list_over(&self, background: Word) -> Cow<'_, List> {
        if let Some(list) = self.as_list().filter(|list| list.background == background) {
            return Cow::Borrowed(list);
        }
        let all = self.words();
        let indices = lanes::positions_of_entries(&all, background, self.non_zero());
        let words = indices.iter().map(|&index| all[index as usize]).collect();
        Cow::Owned(List { background, indices, words })
    }

    pub fn non_zero_entries(&self) -> Vec<(usize, Word)> {
        self.list_over_zero().entries().collect()
    }

    /// The value at every position.
    pub fn words(&self) -> Cow<'_, [Word]> {
        match &self.store {
            Store::Dense(array) => Cow::Borrowed(&array.words),
            Store::List(list) => {
                let mut words = reserved_vec(0, self.len);
                list.expand(0, &mut words);
                Cow::Owned(words)
            }
        }
    }

    pub(super) fn get(&self, index: u32) -> Word {
        match &self.store {
            Store::Dense(array) => array.words[index as usize],
            Store::List(list) => list.get(index),
        }
    }

    /// The values at `indices`, which ascend.
    pub(super) fn gather(&self, indices: &[u32]) -> Cow<'_, [Word]> {
        match &self.store {
            Store::Dense(array) => indices.iter().map(|&index| array.words[index as usize]).collect(),
            Store::List(list) if list.indices == indices => Cow::Borrowed(&list.words),
            Store::List(list) => Cow::Owned(list.gather(indices)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_entries(count: usize, len: usize) -> Vec<Word> {
        (0..len).map(|at| Word::from(at < count)).collect()
    }

    #[test]
    fn the_density_chooses_the_storage() {
        let list = |count: usize| List::from_entries(0, (0..count as u32).map(|at| (at, 1)));
        assert!(Vector::from_list(Semiring::Int, 64, list(8)).as_list().is_some());
        assert!(Vector::from_list(Semiring::Int, 64, list(9)).as_list().is_none());
        assert!(Vector::from_words(Semiring::Int, with_entries(2, 64)).as_list().is_none());
        assert!(Vector::from_words(Semiring::Int, with_entries(1, 64)).as_list().is_some());
    }

    #[test]
    fn a_background_counts_as_entries() {
        let vector = Vector::from_list(Semiring::Int, 20, List::new(5, vec![1, 3], vec![0, 7]));
        assert_eq!(vector.stored(), 2);
        assert_eq!(vector.non_zero(), 19);
        assert_eq!(vector.non_zero_entries()[..3], [(0, 5), (2, 5), (3, 7)]);
        assert_eq!(*vector.gather(&[1, 2, 3]), [0, 5, 7]);
    }
}
