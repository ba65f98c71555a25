//! Loops over arrays of words, compiled for each width of vector registers.

use multiversion::multiversion;

use crate::semiring::{Ring, Semiring, Word, with_ring};

/// Partial sums that are kept apart: two of the widest registers.
const PARTIAL_SUMS: usize = 16;

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn count_non_zero(ring: Semiring, words: &[Word]) -> usize {
    let zero = ring.zero();
    words.iter().filter(|&&word| word != zero).count()
}

/// How many of `words` differ from `background`, and whether any of those is not `usual`.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn count_entries(words: &[Word], background: Word, usual: Word) -> (usize, bool) {
    let mut entries = 0;
    let mut unusual = 0;
    for &word in words {
        entries += usize::from(word != background);
        unusual += usize::from((word != background) & (word != usual));
    }
    (entries, unusual > 0)
}

/// A sum in the making, whose terms go to a partial sum by their position. The grouping is the same on
/// every processor, and whether or not the terms of zero are listed. So is the rounding.
pub(super) struct LaneSum {
    ring: Semiring,
    lanes: [Word; PARTIAL_SUMS],
}

impl LaneSum {
    pub fn new(ring: Semiring) -> LaneSum {
        LaneSum { ring, lanes: [ring.zero(); PARTIAL_SUMS] }
    }

    /// Adds consecutive terms. The position of the first is a multiple of the number of partial sums.
    pub fn add_all(&mut self, words: &[Word]) {
        add_to_lanes(self.ring, &mut self.lanes, words);
    }

    pub fn add_listed(&mut self, positions: &[u32], words: &[Word]) {
        with_ring!(self.ring, R => for (&position, &word) in positions.iter().zip(words) {
            let lane = &mut self.lanes[position as usize % PARTIAL_SUMS];
            *lane = R::add(*lane, word);
        })
    }

    pub fn total(&self) -> Word {
        with_ring!(self.ring, R => R::sum(self.lanes.into_iter()))
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn add_to_lanes(ring: Semiring, lanes: &mut [Word; PARTIAL_SUMS], words: &[Word]) {
    with_ring!(ring, R => {
        let (blocks, rest) = words.as_chunks::<PARTIAL_SUMS>();
        let mut sums = *lanes;
        for block in blocks {
            for (sum, &word) in sums.iter_mut().zip(block) {
                *sum = R::add(*sum, word);
            }
        }
        for (sum, &word) in sums.iter_mut().zip(rest) {
            *sum = R::add(*sum, word);
        }
        *lanes = sums;
    })
}

/// The least and the greatest of the integers that are not `skipped`. Without any, the least is the greater.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn range_of_integers(words: &[Word], skipped: Word) -> [i64; 2] {
    let mut least = i64::MAX;
    let mut greatest = i64::MIN;
    for &word in words {
        least = least.min(if word == skipped { i64::MAX } else { word as i64 });
        greatest = greatest.max(if word == skipped { i64::MIN } else { word as i64 });
    }
    [least, greatest]
}

/// How far each integer is above `least`, if that is less than `span`. The word `apart` gives `span`, and
/// any other one more.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn offsets_from(words: &[Word], least: i64, span: u64, apart: Word) -> Vec<u32> {
    let mut offsets = vec![0; words.len()];
    for (out, &word) in offsets.iter_mut().zip(words) {
        let offset = word.wrapping_sub(least as Word);
        let within = if offset < span { offset } else { span + 1 };
        *out = if word == apart { span } else { within } as u32;
    }
    offsets
}

/// The words that are compared at once, for a bit each.
const MASK_BITS: usize = u64::BITS as usize;

/// Appends `start` plus the number of each bit that is set.
#[inline(always)]
fn push_bits(mut mask: u64, start: usize, out: &mut Vec<u32>) {
    while mask != 0 {
        out.push(start as u32 + mask.trailing_zeros());
        mask &= mask - 1;
    }
}

/// The positions of the words that differ from `background`, of which there are about `count`.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn positions_of_entries(words: &[Word], background: Word, count: usize) -> Vec<u32> {
    let mut positions = Vec::with_capacity(count);
    for (block, words) in words.chunks(MASK_BITS).enumerate() {
        let mut mask = 0;
        for (bit, &word) in words.iter().enumerate() {
            mask |= u64::from(word != background) << bit;
        }
        push_bits(mask, block * MASK_BITS, &mut positions);
    }
    positions
}

/// The positions at which two arrays differ, unless they are more than `most`.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn positions_of_differences(a: &[Word], b: &[Word], most: usize) -> Option<Vec<u32>> {
    let mut positions = Vec::new();
    for (block, (a, b)) in a.chunks(MASK_BITS).zip(b.chunks(MASK_BITS)).enumerate() {
        let mut mask = 0;
        for (bit, (a, b)) in a.iter().zip(b).enumerate() {
            mask |= u64::from(a != b) << bit;
        }
        push_bits(mask, block * MASK_BITS, &mut positions);
        if positions.len() > most {
            return None;
        }
    }
    Some(positions)
}

/// The sum of `x` at `positions`. Unless it is of reals, whose order shows, four are kept so that none waits.
#[inline(always)]
pub(super) fn sum_at<R: Ring>(positions: &[u32], x: &[Word]) -> Word {
    let term = |&position: &u32| x[position as usize];
    if R::KIND == Semiring::Real {
        return R::sum(positions.iter().map(term));
    }
    let (blocks, rest) = positions.as_chunks::<4>();
    let mut sums = [R::unpack(R::ZERO); 4];
    for block in blocks {
        for (sum, position) in sums.iter_mut().zip(block) {
            *sum = R::plus(*sum, term(position));
        }
    }
    R::sum(sums.into_iter().map(R::pack).chain(rest.iter().map(term)))
}

/// The value that all `words` have, if there are any and they have one.
pub(super) fn common_value(words: &[Word]) -> Option<Word> {
    words.first().copied().filter(|first| words.iter().all(|word| word == first))
}
