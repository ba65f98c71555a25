//! Sums that are each the best of their terms, while entries only ever leave the vector, as the
//! priorities of a colouring do. A row that lists its columns best first moves on to the next when it
//! loses its best, and so is walked once in the whole loop.

use std::ops::Range;

use super::offers::Edits;
use crate::semiring::Word;
use crate::sparse::blocks::reserved_vec;
use crate::sparse::ordering::Sorter;
use crate::sparse::pattern::{NONE, running_total};
use crate::sparse::{Matrix, Vector, lanes};

pub(super) struct Ranked {
    zero: Word,
    /// The vector as it was last seen.
    values: Vec<Word>,
    /// Each row's columns, best first.
    columns: Vec<u32>,
    /// The part of those that each row has not yet passed.
    untried: Vec<Range<usize>>,
    /// The rows whose best is in one column form a chain. It starts here, by column.
    first_in_chain: Vec<u32>,
    /// By row.
    next_in_chain: Vec<u32>,
}

impl Ranked {
    /// Whether each sum of a product with `matrix` is an entry of the vector.
    pub fn suits(matrix: &Matrix) -> bool {
        matrix.ring.is_idempotent() && matrix.weight() == Some(matrix.ring.one())
    }

    /// `transposed` has a row for each column of the matrix.
    pub fn new(transposed: &Matrix, x: &Vector) -> Ranked {
        let pattern = &transposed.pattern;
        let starts = running_total(pattern.column_counts().into_iter().map(|count| count as usize));
        let mut untried: Vec<Range<usize>> =
            starts[..pattern.cols].iter().map(|&start| start..start).collect();
        let mut columns = reserved_vec(0, pattern.entries());
        let mut order: Vec<(usize, Word)> = x.non_zero_entries();
        order.sort_unstable_by_key(|&(_, word)| x.ring.rank(word));
        for (col, _) in order {
            for &row in pattern.row(col) {
                let filled = &mut untried[row as usize];
                columns[filled.end] = col as u32;
                filled.end += 1;
            }
        }
        let mut ranked = Ranked {
            zero: x.ring.zero(),
            values: x.words().into_owned(),
            columns,
            untried,
            first_in_chain: vec![NONE; x.len],
            next_in_chain: vec![NONE; pattern.cols],
        };
        for row in 0..pattern.cols as u32 {
            ranked.move_on(row);
        }
        ranked
    }

    /// Finds the row's next best term.
    #[inline]
    fn move_on(&mut self, row: u32) -> Word {
        for at in &mut self.untried[row as usize] {
            let col = self.columns[at] as usize;
            if self.values[col] != self.zero {
                self.next_in_chain[row as usize] = std::mem::replace(&mut self.first_in_chain[col], row);
                return self.values[col];
            }
        }
        self.zero
    }

    /// The sums that change with `x`, unless it has done more than lose entries. It is at most at
    /// `changed` that it differs from the last, if that is known.
    pub fn follow(&mut self, x: &Vector, changed: Option<Vec<u32>>, sorter: &mut Sorter) -> Option<Edits> {
        let changed = changed.or_else(|| lanes::positions_of_differences(&self.values, &x.words(), x.len))?;
        if x.gather(&changed).iter().any(|&word| word != self.zero) {
            return None;
        }
        let mut rows = Vec::new();
        for &col in &changed {
            self.values[col as usize] = self.zero;
            let mut row = std::mem::replace(&mut self.first_in_chain[col as usize], NONE);
            while row != NONE {
                rows.push(row);
                row = self.next_in_chain[row as usize];
            }
        }
        sorter.sort(&mut rows, 0, self.untried.len());
        let sums = rows.iter().map(|&row| self.move_on(row)).collect();
        Some(Edits { rows, sums })
    }
}
