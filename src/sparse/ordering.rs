//! Puts distinct positions in order through a bitmap, in time that follows their number.

use multiversion::multiversion;

use super::list::ascends;

const BITS: usize = u64::BITS as usize;

/// Fewer positions than this are sorted faster by comparing them.
const FEW: usize = if cfg!(test) { 3 } else { 12 };

/// Where the positions are dense, so many are read from each word of bits whether it has them or not.
const READ_AT_ONCE: usize = 4;

/// Empty between uses.
#[derive(Default)]
pub(super) struct Sorter {
    bits: Vec<u64>,
    /// A bit for each word of `bits` that is not zero.
    summary: Vec<u64>,
}

impl Sorter {
    /// Sorts `positions[start..]`, which are below `len`, and drops repeats.
    #[inline]
    pub fn sort(&mut self, positions: &mut Vec<u32>, start: usize, len: usize) {
        let count = positions.len() - start;
        let summary_len = len.div_ceil(BITS * BITS);
        if count >= FEW && count >= len.div_ceil(BITS) {
            self.sort_densely(positions, start, len.div_ceil(BITS));
            return;
        }
        if count >= FEW && count * BITS / FEW >= summary_len {
            let end = start + self.sort_by_bits(&mut positions[start..], summary_len);
            positions.truncate(end);
            return;
        }
        let own = &mut positions[start..];
        own.sort_unstable();
        if !ascends(own) {
            let mut distinct = positions.split_off(start);
            distinct.dedup();
            positions.append(&mut distinct);
        }
    }

    /// There are so many positions that it pays to look at all `words` of bits.
    fn sort_densely(&mut self, positions: &mut Vec<u32>, start: usize, words: usize) {
        self.bits.resize(self.bits.len().max(words), 0);
        for &position in &positions[start..] {
            self.bits[position as usize / BITS] |= 1 << (position as usize % BITS);
        }
        positions.extend([0; READ_AT_ONCE]);
        let count = take_bits(&mut self.bits[..words], &mut positions[start..]);
        positions.truncate(start + count);
    }

    /// Returns the number of distinct positions.
    fn sort_by_bits(&mut self, positions: &mut [u32], summary_len: usize) -> usize {
        if self.summary.len() < summary_len {
            self.summary.resize(summary_len, 0);
            self.bits.resize(self.bits.len().max(summary_len * BITS), 0);
        }
        for &position in &*positions {
            let word = position as usize / BITS;
            self.bits[word] |= 1 << (position as usize % BITS);
            self.summary[word / BITS] |= 1 << (word % BITS);
        }

        let mut count = 0;
        for (group, summary) in self.summary[..summary_len].iter_mut().enumerate() {
            let mut words = std::mem::take(summary);
            // One loop over all bits of the group, since most words have too few for a branch to be learned.
            while words != 0 {
                let word = group * BITS + words.trailing_zeros() as usize;
                let bits = self.bits[word];
                positions[count] = (word * BITS) as u32 + bits.trailing_zeros();
                count += 1;
                let rest = bits & (bits - 1);
                self.bits[word] = rest;
                words &= words - u64::from(rest == 0);
            }
        }
        count
    }
}

/// Lists the bits that are set and clears them. Returns their number. `out` has room for [`READ_AT_ONCE`] more.
#[multiversion(targets("x86_64+popcnt+bmi1"))]
fn take_bits(words: &mut [u64], out: &mut [u32]) -> usize {
    let mut count = 0;
    for (first, word) in (0..).step_by(BITS).zip(words) {
        let mut bits = std::mem::take(word);
        let mut at = count;
        count += bits.count_ones() as usize;
        loop {
            for out in &mut out[at..at + READ_AT_ONCE] {
                *out = (first + bits.trailing_zeros() as usize) as u32;
                bits &= bits.wrapping_sub(1);
            }
            at += READ_AT_ONCE;
            if bits == 0 {
                break;
            }
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_come_out_in_order_and_once() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sorter = Sorter::default();
        for len in [1, 64, 65, 5_000, 1 << 22] {
            for count in [0, 2, 7, 300] {
                let mut positions: Vec<u32> = (0..1 + count).map(|_| rng.u32(..len)).collect();
                let mut expected = positions[1..].to_vec();
                expected.sort_unstable();
                expected.dedup();
                expected.insert(0, positions[0]);
                sorter.sort(&mut positions, 1, len as usize);
                assert_eq!(positions, expected);
            }
        }
    }
}
