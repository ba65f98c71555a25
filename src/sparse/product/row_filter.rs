//! The mask of a product with a vector.

use std::borrow::Cow;
use std::hint::select_unpredictable;

use super::Mask;
use crate::semiring::Word;
use crate::sparse::Vector;

/// A mask, ready to be asked about any row.
pub(super) struct RowFilter<'a> {
    words: Cow<'a, [Word]>,
    zero: Word,
    complement: bool,
}

impl<'a> RowFilter<'a> {
    pub fn new(mask: Mask<'a, Vector>) -> RowFilter<'a> {
        RowFilter { words: mask.of.words(), zero: mask.of.ring.zero(), complement: mask.complement }
    }

    /// Keeps the `rows` that it selects, and clears the sums of the others.
    pub fn drop_others(&self, rows: &mut Vec<u32>, sums: &mut [Word]) {
        let mut kept = 0;
        for at in 0..rows.len() {
            let row = rows[at] as usize;
            let is_selected = self.selects(row);
            sums[row] = select_unpredictable(is_selected, sums[row], 0);
            rows[kept] = row as u32;
            kept += usize::from(is_selected);
        }
        rows.truncate(kept);
    }

    #[inline(always)]
    pub fn selects(&self, row: usize) -> bool {
        (self.words[row] == self.zero) == self.complement
    }
}
