//! `pickAny` of a function that one matrix bounds. Each row is evaluated a stretch at a time until
//! it has an entry, so a hub costs only as much of its row as comes before that.

use std::borrow::Cow;
use std::ops::Range;

use super::tile::{self, Tile};
use crate::scalar::{BatchEvaluator, Formula};
use crate::semiring::Word;
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::ROW_GRAIN;
use crate::sparse::rows::Target;
use crate::sparse::{Context, Fallible, Matrix, parallel, rows};

/// The entries of a row's first stretch. Most rows of a sparse graph have no more.
const FIRST_STRETCH: usize = if cfg!(test) { 1 } else { 4 };

/// Those of each later stretch.
const LATER_STRETCH: usize = if cfg!(test) { 3 } else { 16 };

/// The rows whose stretches are evaluated together.
const ROWS_AT_ONCE: usize = if cfg!(test) { 3 } else { 256 };

/// An operand, ready to be read at any position.
pub(in crate::sparse) enum Source<'a> {
    Uniform(Word),
    /// The one matrix.
    Entries,
    /// A value for each of the rows that are asked for.
    Column(Cow<'a, [Word]>),
    /// A value for each column, exclusive-or the second.
    Row(Cow<'a, [Word]>, Word),
}

pub(in crate::sparse) struct Firsts<'a> {
    pub formula: &'a Formula,
    pub sources: &'a [Source<'a>],
    /// Stored by rows. The formula is zero where it has no entry.
    pub matrix: &'a Matrix,
    pub rows: &'a [u32],
    /// A row among the sources that is mostly zero, and with which the formula vanishes.
    pub bounding_row: Option<Bound<'a>>,
}

/// A word for each column, and the one that rules a column out.
#[derive(Clone, Copy)]
pub(in crate::sparse) struct Bound<'a> {
    pub words: &'a [Word],
    pub absent: Word,
}

/// A row that has no entry yet.
#[derive(Clone, Default)]
struct Open {
    /// Its place among those asked for.
    place: usize,
    /// Its entries that have not been evaluated.
    entries: Range<usize>,
}

/// The first entries of some rows, from the one at `first_place` on.
struct Found<'a> {
    first_place: usize,
    cols: &'a mut [u32],
    words: &'a mut [Word],
}

impl Firsts<'_> {
    /// The matrix that has a row for each that is asked for.
    pub fn pick(&self, context: &Context) -> Fallible<Matrix> {
        let ring = self.formula.ring();
        let uniform = |source: &Source| match source {
            Source::Uniform(word) => Some(*word),
            Source::Entries => self.matrix.values.uniform(),
            Source::Column(_) | Source::Row(..) => None,
        };
        let uniform: Vec<Option<Word>> = self.sources.iter().map(uniform).collect();
        let target = Target { ring, cols: self.matrix.cols(), within: None };
        rows::build(context, target, parallel::even_pieces(self.rows.len(), ROW_GRAIN), &|piece, out| {
            let mut evaluator = tile::evaluator(self.formula, &uniform);
            let mut tile = Tile::new(uniform.len());
            let ends: Vec<usize> = (1..=ROWS_AT_ONCE.min(piece.len())).collect();
            for start in piece.clone().step_by(ROWS_AT_ONCE) {
                let places = start..piece.end.min(start + ROWS_AT_ONCE);
                let (cols, words) = self.pick_some(places.clone(), &mut tile, &mut evaluator);
                out.push_rows(&ends[..places.len()], &cols, &words, ring.zero());
            }
        })
    }

    /// The column and the value of the first entry in each of some rows. The value is zero if there is none.
    fn pick_some(
        &self,
        places: Range<usize>,
        tile: &mut Tile,
        evaluator: &mut BatchEvaluator,
    ) -> (Vec<u32>, Vec<Word>) {
        let zero = self.formula.ring().zero();
        let mut cols = vec![0; places.len()];
        let mut words = vec![zero; places.len()];
        let open = |place: usize| {
            self.matrix.prefetch_row(self.rows[place] as usize);
            Open { place, entries: self.matrix.pattern.range(self.rows[place] as usize) }
        };
        let mut open: Vec<Open> = places.clone().map(open).filter(|row| !row.entries.is_empty()).collect();
        let mut found = Found { first_place: places.start, cols: &mut cols, words: &mut words };
        if let Some(bound) = self.bounding_row {
            self.skip_absent(&mut open, bound);
            self.try_stretch::<1>(&mut open, tile, evaluator, &mut found);
        } else {
            self.try_stretch::<FIRST_STRETCH>(&mut open, tile, evaluator, &mut found);
        }
        while !open.is_empty() {
            self.try_stretch::<LATER_STRETCH>(&mut open, tile, evaluator, &mut found);
        }
        (cols, words)
    }

    /// Moves each row on to the first entry that `bound` allows, which is likely to be the one.
    fn skip_absent(&self, open: &mut Vec<Open>, bound: Bound) {
        open.retain_mut(|row| {
            let cols = &self.matrix.pattern.indices[row.entries.clone()];
            let first = cols.iter().position(|&col| bound.words[col as usize] != bound.absent);
            row.entries.start += first.unwrap_or(cols.len());
            first.is_some()
        });
    }

    /// Evaluates the next entries of each open row, and keeps open those that have more and need them.
    fn try_stretch<const LEN: usize>(
        &self,
        open: &mut Vec<Open>,
        tile: &mut Tile,
        evaluator: &mut BatchEvaluator,
        found: &mut Found,
    ) {
        let zero = self.formula.ring().zero();
        self.load::<LEN>(open, tile);
        tile.evaluate(evaluator);
        let stretches = tile.results.as_chunks::<LEN>().0.iter().zip(tile.cols.as_chunks::<LEN>().0);
        let mut still_open = 0;
        for (at, (results, cols)) in stretches.enumerate() {
            let Open { place, entries } = open[at].clone();
            let mut present = 1 << (LEN - 1);
            for (step, &word) in results.iter().enumerate() {
                present |= u32::from(word != zero) << step;
            }
            let first = present.trailing_zeros() as usize;
            found.cols[place - found.first_place] = cols[first];
            found.words[place - found.first_place] = results[first];
            open[still_open] = Open { place, entries: entries.start + LEN..entries.end };
            still_open += usize::from((results[first] == zero) & (entries.len() > LEN));
        }
        open.truncate(still_open);
    }

    /// Gives the tile the next `LEN` entries of each row. A row that has fewer repeats its last, so
    /// that no loop has a length that the processor cannot guess.
    fn load<const LEN: usize>(&self, open: &[Open], tile: &mut Tile) {
        let position = |row: &Open, step: usize| (row.entries.start + step).min(row.entries.end - 1);
        let indices = &self.matrix.pattern.indices;
        fill::<_, LEN>(&mut tile.cols, open, |row, step| indices[position(row, step)]);
        for (source, input) in self.sources.iter().zip(&mut tile.inputs) {
            match source {
                Source::Uniform(_) => {}
                Source::Entries if self.matrix.values.uniform().is_some() => {}
                Source::Entries => {
                    with_values!(&self.matrix.values, value => fill::<_, LEN>(input, open, |row, step| value(position(row, step))))
                }
                Source::Column(words) => fill::<_, LEN>(input, open, |row, _| words[row.place]),
                Source::Row(words, mask) => {
                    input.clear();
                    input.extend(tile.cols.iter().map(|&col| words[col as usize] ^ mask));
                }
            }
        }
    }
}

#[inline(always)]
fn fill<T: Copy + Default, const LEN: usize>(
    out: &mut Vec<T>,
    open: &[Open],
    item: impl Fn(&Open, usize) -> T,
) {
    out.resize(open.len() * LEN, T::default());
    for (row, out) in open.iter().zip(out.as_chunks_mut::<LEN>().0) {
        *out = std::array::from_fn(|step| item(row, step));
    }
}
