//! `pickAny` of a function that one matrix bounds. Each row is evaluated in ever longer stretches until
//! it has an entry, so a hub costs only as much of its row as comes before that.

use std::borrow::Cow;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::tile::{self, Tile};
use crate::scalar::{BatchEvaluator, Formula};
use crate::semiring::Word;
use crate::sparse::matrix::with_values;
use crate::sparse::parallel::SCATTERED_GRAIN;
use crate::sparse::rows::Target;
use crate::sparse::{Context, Fallible, Matrix, parallel, rows};

/// The entries of a row's first stretch, and how many times as long each next one is.
const FIRST_STRETCH: usize = if cfg!(test) { 1 } else { 4 };
const GROWTH: usize = 4;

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
}

/// A row that has no entry yet.
#[derive(Clone, Default)]
struct Open {
    /// Its place among those asked for.
    place: usize,
    /// Its entries that have not been evaluated.
    entries: Range<usize>,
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
        rows::build(
            context,
            target,
            parallel::even_pieces(self.rows.len(), SCATTERED_GRAIN),
            &|piece, out| {
                let mut evaluator = tile::evaluator(self.formula, &uniform);
                let mut tile = Tile::new(uniform.len());
                let ends: Vec<usize> = (1..=ROWS_AT_ONCE.min(piece.len())).collect();
                for start in piece.clone().step_by(ROWS_AT_ONCE) {
                    let places = start..piece.end.min(start + ROWS_AT_ONCE);
                    let (cols, words) = self.pick_some(places.clone(), &mut tile, &mut evaluator);
                    out.push_rows(&ends[..places.len()], &cols, &words, ring.zero());
                }
            },
        )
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
        let mut stretch = FIRST_STRETCH;
        while !open.is_empty() {
            self.load(&open, stretch, tile);
            tile.evaluate(evaluator);
            let mut still_open = 0;
            for at in 0..open.len() {
                let Open { place, entries } = open[at].clone();
                let results = &tile.results[at * stretch..][..stretch];
                // The last that is kept is the first of the row.
                let first = (0..stretch)
                    .rev()
                    .fold(0, |first, step| select_unpredictable(results[step] != zero, step, first));
                cols[place - places.start] = tile.cols[at * stretch + first];
                words[place - places.start] = results[first];
                open[still_open] = Open { place, entries: entries.start + stretch..entries.end };
                still_open += usize::from((results[first] == zero) & (entries.len() > stretch));
            }
            open.truncate(still_open);
            stretch *= GROWTH;
        }
        (cols, words)
    }

    /// Gives the tile the next `stretch` entries of each row. A row that has fewer repeats its last, so
    /// that no loop has a length that the processor cannot guess.
    fn load(&self, open: &[Open], stretch: usize, tile: &mut Tile) {
        let position = |row: &Open, step: usize| (row.entries.start + step).min(row.entries.end - 1);
        let indices = &self.matrix.pattern.indices;
        fill(&mut tile.cols, open, stretch, |row, step| indices[position(row, step)]);
        for (source, input) in self.sources.iter().zip(&mut tile.inputs) {
            match source {
                Source::Uniform(_) => {}
                Source::Entries if self.matrix.values.uniform().is_some() => {}
                Source::Entries => {
                    with_values!(&self.matrix.values, value => fill(input, open, stretch, |row, step| value(position(row, step))))
                }
                Source::Column(words) => fill(input, open, stretch, |row, _| words[row.place]),
                Source::Row(words, mask) => {
                    input.clear();
                    input.extend(tile.cols.iter().map(|&col| words[col as usize] ^ mask));
                }
            }
        }
    }
}

#[inline(always)]
fn fill<T: Copy + Default>(
    out: &mut Vec<T>,
    open: &[Open],
    stretch: usize,
    item: impl Fn(&Open, usize) -> T,
) {
    out.resize(open.len() * stretch, T::default());
    for (row, out) in open.iter().zip(out.chunks_exact_mut(stretch)) {
        for (step, out) in out.iter_mut().enumerate() {
            *out = item(row, step);
        }
    }
}
