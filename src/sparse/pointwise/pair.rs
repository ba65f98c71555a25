//! A pointwise function of two matrices whose entries are all alike, as a union or a mask of graphs
//! is. It has only four results, so one merge of each row does it.

use std::ops::Range;
use std::sync::Arc;

use crate::semiring::{Semiring, Word};
use crate::sparse::parallel::Pieces;
use crate::sparse::pattern::{Pattern, next_column};
use crate::sparse::rows::{self, Rows, Target};
use crate::sparse::{Context, Fallible, Matrix};

/// Two patterns that have entries, and the result by which of them has one at a position.
pub(super) struct Pair<'a> {
    pub first: &'a Arc<Pattern>,
    pub second: &'a Arc<Pattern>,
    pub in_neither: Word,
    pub in_first: Word,
    pub in_second: Word,
    pub in_both: Word,
}

impl Pair<'_> {
    pub fn merge(&self, context: &Context, ring: Semiring, pieces: Pieces) -> Fallible<Matrix> {
        let keeps_first = self.in_first != self.in_neither;
        let keeps_second = self.in_second != self.in_neither;
        let within = match (keeps_first, keeps_second) {
            (_, false) => Some(self.first),
            (false, true) => Some(self.second),
            (true, true) => None,
        };
        let target = Target { ring, cols: self.first.cols, within };
        let matrix = rows::build(context, target, pieces, &|piece, out| *out = self.merge_rows(piece))?;
        if keeps_first == keeps_second && self.second.is_known_transpose_of(self.first) {
            matrix.pattern.declare_symmetric();
        }
        Ok(Matrix { background: self.in_neither, ..matrix })
    }

    fn merge_rows(&self, rows: Range<usize>) -> Rows {
        // A case has its low bit set if the first pattern has the entry, and its high bit for the second.
        let results = [self.in_neither, self.in_first, self.in_second, self.in_both];
        let is_kept = results.map(|word| word != self.in_neither);
        let first = &**self.first;
        let second = &**self.second;
        let most = first.entries_in(rows.clone()) + second.entries_in(rows.clone());
        let mut cols = vec![0; most + 1];
        let mut cases = vec![0u8; most + 1];
        let mut ends = Vec::with_capacity(rows.len());
        let mut end = 0;
        for row in rows {
            let mut a = first.range(row);
            let mut b = second.range(row);
            // One loop without inner branches, since most rows are too short for a branch to be learned.
            while (a.start < a.end) | (b.start < b.end) {
                let x = next_column(first, &a);
                let y = next_column(second, &b);
                let in_first = usize::from(x <= y);
                let in_second = usize::from(y <= x);
                let case = in_first | in_second << 1;
                cols[end] = x.min(y);
                cases[end] = case as u8;
                a.start += in_first;
                b.start += in_second;
                end += usize::from(is_kept[case]);
            }
            ends.push(end);
        }
        cols.truncate(end);
        let mut kept = results.into_iter().filter(|&word| word != self.in_neither);
        match kept.next() {
            Some(weight) if kept.all(|word| word == weight) => Rows::uniform(ends, cols, weight),
            _ => Rows::with_words(
                ends,
                cols,
                cases[..end].iter().map(|&case| results[usize::from(case)]).collect(),
            ),
        }
    }
}
