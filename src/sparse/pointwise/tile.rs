//! A tile is a few rows of a matrix, with each operand's value at every one of their entries.
//! It is small enough to stay in cache while formulas run over it.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use super::operand::Operand;
use crate::scalar::{BATCH, BatchEvaluator, Formula};
use crate::semiring::{Semiring, Word};
use crate::sparse::list::List;
use crate::sparse::pattern::Pattern;
use crate::sparse::segments;

/// With a few operands of 8 bytes an entry, a tile then fits in the first-level cache.
const TILE_ENTRIES: usize = if cfg!(test) { 4 } else { 1024 };

/// Searching a list for a position takes about as long as expanding this many.
const SEARCH_COST: usize = if cfg!(test) { 2 } else { 32 };

/// An operand that is repeated along rows or columns, ready to be read at any position.
pub(in crate::sparse) enum Spread<'a> {
    /// It is uniform, or it is filled in by whoever makes the tile.
    None,
    Column(Cow<'a, [Word]>),
    Row(Cow<'a, [Word]>),
    /// A row that is read at so few positions that each is searched for.
    ListedRow(&'a List),
}

impl<'a> Operand<'a> {
    /// It will be read at about so many positions.
    pub(in crate::sparse) fn spread(&self, reads: usize) -> Spread<'a> {
        match *self {
            _ if self.uniform().is_some() => Spread::None,
            Operand::Row(vector)
                if let Some(list) = vector.as_list()
                    && reads < vector.len / SEARCH_COST =>
            {
                Spread::ListedRow(list)
            }
            Operand::Column(vector) => Spread::Column(vector.words()),
            Operand::Row(vector) => Spread::Row(vector.words()),
            Operand::Uniform(_) | Operand::Matrix(_) => Spread::None,
        }
    }
}

#[derive(Default)]
pub(in crate::sparse) struct Tile {
    pub first_row: usize,
    /// Where each row ends in `cols`.
    pub ends: Vec<usize>,
    pub cols: Vec<u32>,
    /// By parameter.
    pub inputs: Vec<Vec<Word>>,
    pub results: Vec<Word>,
}

impl Tile {
    pub fn new(params: usize) -> Tile {
        Tile { inputs: vec![Vec::new(); params], ..Tile::default() }
    }

    /// Cuts `rows` into tiles. `add_row` appends a row's columns, and `finish` gets each full tile.
    #[inline(always)]
    pub fn cut(
        &mut self,
        mut rows: Range<usize>,
        mut add_row: impl FnMut(&mut Tile, usize),
        mut finish: impl FnMut(&mut Tile),
    ) {
        while !rows.is_empty() {
            self.start_at(rows.start);
            for row in rows.by_ref() {
                add_row(self, row);
                self.ends.push(self.cols.len());
                if self.cols.len().max(self.ends.len()) >= TILE_ENTRIES {
                    break;
                }
            }
            finish(self);
        }
    }

    /// The same where the positions are the entries of `pattern`, which are then copied in bulk.
    pub fn cut_along(
        &mut self,
        pattern: &Pattern,
        mut rows: Range<usize>,
        mut finish: impl FnMut(&mut Tile),
    ) {
        while !rows.is_empty() {
            self.start_at(rows.start);
            let start = pattern.offsets[rows.start];
            let ends = &pattern.offsets[rows.start + 1..=rows.end.min(rows.start + TILE_ENTRIES)];
            let count = ends.len().min(1 + ends.partition_point(|&end| end - start < TILE_ENTRIES));
            self.ends.extend(ends[..count].iter().map(|end| end - start));
            self.cols.extend_from_slice(&pattern.indices[start..ends[count - 1]]);
            rows.start += count;
            finish(self);
        }
    }

    fn start_at(&mut self, row: usize) {
        self.first_row = row;
        self.ends.clear();
        self.cols.clear();
        for input in &mut self.inputs {
            input.clear();
        }
    }

    /// Each row, with its range in `cols`.
    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let mut start = 0;
        (self.first_row..)
            .zip(&self.ends)
            .map(move |(row, &end)| (row, std::mem::replace(&mut start, end)..end))
    }

    /// Gives each entry of parameter `param` the value of its row.
    pub fn spread_rows(&mut self, param: usize, per_row: &[Word]) {
        // Most rows are short. Writing a fixed number of values, which the next row overwrites,
        // spares them a loop whose length the processor cannot guess.
        const SHORT: usize = 8;
        let input = &mut self.inputs[param];
        let mut start = 0;
        input.resize(self.cols.len() + SHORT, 0);
        for (&end, &word) in self.ends.iter().zip(per_row) {
            input[start..start + SHORT].fill(word);
            if end - start > SHORT {
                input[start..end].fill(word);
            }
            start = end;
        }
    }

    pub fn spread(&mut self, spreads: &[Spread]) {
        for (param, spread) in spreads.iter().enumerate() {
            match spread {
                Spread::None => {}
                Spread::ListedRow(list) => {
                    self.inputs[param].extend(self.cols.iter().map(|&col| list.get(col)))
                }
                Spread::Column(words) => self.spread_rows(param, &words[self.first_row..]),
                Spread::Row(words) => {
                    self.inputs[param].extend(self.cols.iter().map(|&col| words[col as usize]))
                }
            }
        }
    }

    /// Writes the sum of each row's results.
    pub fn sum_rows(&self, ring: Semiring, sums: &mut [Word]) {
        segments::sum_each(ring, &self.results, &self.ends, sums);
    }

    pub fn evaluate(&mut self, evaluator: &mut BatchEvaluator) {
        let inputs: SmallVec<[&[Word]; 8]> = self.inputs.iter().map(Vec::as_slice).collect();
        self.results.resize(self.cols.len(), 0);
        evaluator.run(&inputs, &mut self.results);
    }
}

pub(in crate::sparse) fn evaluator(formula: &Formula, uniform: &[Option<Word>]) -> BatchEvaluator {
    BatchEvaluator::new(formula, BATCH, uniform)
}
