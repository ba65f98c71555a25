//! Puts distinct positions in order through a bitmap, in time that follows their number.

use super::list::ascends;

const BITS: usize = u64::BITS as usize;

/// Fewer positions than this are sorted faster by comparing them.
const FEW: usize = if cfg!(test) { 3 } else { 12 };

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

    /// Returns the number of distinct positions.
    fn sort_by_bits(&mut self, positions: &mut [u32], summary_len: usize) -> usize {
        if self.summary.len() < summary_len {
            self.summary.resize(summary_len, 0);
            self.bits.resize(summary_len * BITS, 0);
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
