//! Loops over an array that holds several rows, one after another. Most rows of a graph are short, so no
//! branch here depends on the length of a short row, or on one entry.

use std::hint::select_unpredictable;

use multiversion::multiversion;

use crate::semiring::{Ring, Semiring, Word, with_ring};

/// A row of up to this many entries is handled as one of that many.
pub(super) const SHORT: usize = if cfg!(test) { 2 } else { 8 };

const BITS: usize = u64::BITS as usize;

/// Writes the sum of each row of `words`, in order. The rows stop at `ends`.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn sum_each(ring: Semiring, words: &[Word], ends: &[usize], sums: &mut [Word]) {
    let mut start = 0;
    with_ring!(ring, R => for (&end, sum) in ends.iter().zip(sums) {
        let len = end - start;
        *sum = match words[start..].first_chunk::<SHORT>() {
            Some(padded) if len <= SHORT => {
                let terms: [Word; SHORT] = std::array::from_fn(|at| select_unpredictable(at < len, padded[at], R::ZERO));
                R::sum(terms.into_iter())
            }
            _ => R::sum(words[start..end].iter().copied()),
        };
        start = end;
    })
}

/// Which entries of some rows are kept.
#[derive(Default)]
pub(super) struct Selection {
    /// A bit for each entry, and then a word of none.
    masks: Vec<u64>,
    /// For each of those words, the bits that are set in the earlier ones.
    before: Vec<usize>,
}

impl Selection {
    /// Keeps the `words` that differ from `background`.
    pub fn choose(&mut self, words: &[Word], background: Word) {
        mark_entries(words, background, &mut self.masks, &mut self.before);
    }

    /// Appends the `ends` of rows as they are among the kept entries, counted from `start`.
    pub fn append_ends(&self, ends: &[usize], start: usize, out: &mut Vec<usize>) {
        count_before(self, ends, start, out);
    }

    /// Appends the kept `items`.
    pub fn append<T: Copy + Default>(&self, items: &[T], out: &mut Vec<T>) {
        let start = out.len();
        out.resize(start + self.before[self.before.len() - 1], T::default());
        let out = &mut out[start..];
        for ((&mask, items), bounds) in self.masks.iter().zip(items.chunks(BITS)).zip(self.before.windows(2))
        {
            let mut left = mask;
            for out in &mut out[bounds[0]..bounds[1]] {
                *out = items[left.trailing_zeros() as usize];
                left &= left - 1;
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw+popcnt", "x86_64+avx2+popcnt"))]
fn mark_entries(words: &[Word], background: Word, masks: &mut Vec<u64>, before: &mut Vec<usize>) {
    masks.clear();
    before.clear();
    let mut kept = 0;
    for words in words.chunks(BITS).chain([&[][..]]) {
        let mut mask = 0;
        for (bit, &word) in words.iter().enumerate() {
            mask |= u64::from(word != background) << bit;
        }
        masks.push(mask);
        before.push(kept);
        kept += mask.count_ones() as usize;
    }
}

#[multiversion(targets("x86_64+popcnt"))]
fn count_before(selection: &Selection, ends: &[usize], start: usize, out: &mut Vec<usize>) {
    let first = out.len();
    out.resize(first + ends.len(), 0);
    for (out, &end) in out[first..].iter_mut().zip(ends) {
        let earlier = selection.masks[end / BITS] & !(u64::MAX << (end % BITS));
        *out = start + selection.before[end / BITS] + earlier.count_ones() as usize;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_row_adds_nothing_of_the_next() {
        let mut sums = [9; 4];
        sum_each(Semiring::Int, &[1, 2, 4, 8, 16], &[1, 1, 4, 5], &mut sums);
        assert_eq!(sums, [1, 0, 14, 16]);
    }

    #[test]
    fn rows_may_end_anywhere_in_a_word_of_bits() {
        let words: Vec<Word> = (0..128).map(|at| at % 3).collect();
        let mut selection = Selection::default();
        selection.choose(&words, 0);
        let mut ends = Vec::new();
        selection.append_ends(&[0, 2, 64, 65, 128], 100, &mut ends);
        assert_eq!(ends, [100, 101, 142, 143, 185]);
        let mut kept = vec![7];
        selection.append(&words, &mut kept);
        assert_eq!(kept[..4], [7, 1, 2, 1]);
        assert_eq!(kept.len(), 86);
    }
}
