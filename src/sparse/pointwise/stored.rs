//! How a tile gets the values of the operands that are matrices.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::tile::Tile;
use crate::semiring::Word;
use crate::sparse::Matrix;
use crate::sparse::list::SEARCHED_FROM;
use crate::sparse::matrix::{Values, with_values};
use crate::sparse::pattern::next_column;

/// An operand that is a matrix with entries. It is stored by rows, unless it is only looked up.
pub(in crate::sparse) struct Stored {
    pub param: usize,
    pub matrix: Matrix,
}

impl Stored {
    /// Gives the values to a tile whose positions are exactly the matrix's entries.
    pub fn copy_into(&self, tile: &mut Tile) {
        let start = self.matrix.pattern.offsets[tile.first_row];
        let input = &mut tile.inputs[self.param];
        match &self.matrix.values {
            Values::Uniform(word) => input.resize(tile.cols.len(), *word),
            Values::Each(each) => input.extend_from_slice(&each.words[start..start + tile.cols.len()]),
        }
    }

    /// Gives any tile the matrix's value at each of its positions.
    pub fn align_into(&self, tile: &mut Tile) {
        if self.matrix.flipped && self.matrix.pattern.is_index() {
            self.look_up_pointers(tile);
            return;
        }
        let mut input = std::mem::take(&mut tile.inputs[self.param]);
        input.resize(tile.cols.len(), self.matrix.background);
        for (row, range) in tile.rows().filter(|(_, range)| !range.is_empty()) {
            let cols = &tile.cols[range.clone()];
            let out = &mut input[range];
            if self.matrix.flipped || self.matrix.pattern.degree(row) > SEARCHED_FROM * cols.len() {
                self.look_up(row, cols, out);
            } else {
                self.merge(self.matrix.pattern.range(row), cols, out);
            }
        }
        tile.inputs[self.param] = input;
    }

    /// The same for the transpose of an index vector, whose columns need no search.
    fn look_up_pointers(&self, tile: &mut Tile) {
        let Matrix { pattern, background, .. } = &self.matrix;
        let rows: Vec<Word> = (tile.first_row as Word..).take(tile.ends.len()).collect();
        tile.spread_rows(self.param, &rows);
        with_values!(&self.matrix.values, value => for (input, &col) in tile.inputs[self.param].iter_mut().zip(&tile.cols) {
            let entries = pattern.range(col as usize);
            let word = value(entries.start.min(pattern.entries() - 1));
            *input = select_unpredictable(Word::from(next_column(pattern, &entries)) == *input, word, *background);
        })
    }

    #[inline(always)]
    fn look_up(&self, row: usize, cols: &[u32], out: &mut [Word]) {
        for (out, &col) in out.iter_mut().zip(cols) {
            *out = self.matrix.get(row, col as usize);
        }
    }

    /// Walks `entries` and `cols` together, with no branch that depends on them.
    #[inline(always)]
    fn merge(&self, mut entries: Range<usize>, cols: &[u32], out: &mut [Word]) {
        let indices = &self.matrix.pattern.indices;
        let background = self.matrix.background;
        let mut at = 0;
        with_values!(&self.matrix.values, value => while (at < cols.len()) & (entries.start < entries.end) {
            let wanted = cols[at];
            let stored = indices[entries.start];
            out[at] = select_unpredictable(wanted == stored, value(entries.start), background);
            at += usize::from(wanted <= stored);
            entries.start += usize::from(stored <= wanted);
        })
    }

    /// Appends to the tile the positions of a row at which either matrix has an entry, and both values.
    #[inline]
    pub fn add_union_row(first: &Stored, second: &Stored, row: usize, tile: &mut Tile) {
        let [left, right] = [&first.matrix, &second.matrix];
        let mut a = left.pattern.range(row);
        let mut b = right.pattern.range(row);
        let [left_input, right_input] =
            tile.inputs.get_disjoint_mut([first.param, second.param]).expect("they are two parameters");
        while (a.start < a.end) | (b.start < b.end) {
            let x = next_column(&left.pattern, &a);
            let y = next_column(&right.pattern, &b);
            let left_value = left.values.get(a.start.min(left.stored() - 1));
            let right_value = right.values.get(b.start.min(right.stored() - 1));
            tile.cols.push(x.min(y));
            left_input.push(select_unpredictable(x <= y, left_value, left.background));
            right_input.push(select_unpredictable(y <= x, right_value, right.background));
            a.start += usize::from(x <= y);
            b.start += usize::from(y <= x);
        }
    }
}
