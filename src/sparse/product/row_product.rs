//! A product of matrices with its consumer fused into each row, so that it is never stored.

use std::ops::Range;

use super::gustavson::{Gustavson, TERM_GRAIN, Workspace};
use crate::fused::{RowProduct, RowSink};
use crate::scalar::Formula;
use crate::semiring::Word;
use crate::sparse::parallel::{self, Pool};
use crate::sparse::pointwise::Operand;
use crate::sparse::pointwise::tile::{self, Spread, Tile};
use crate::sparse::rows::{self, Target};
use crate::sparse::{Context, Data, Fallible, Matrix, Vector};

/// Both factors are over zero.
pub(crate) fn row_product(
    context: &mut Context,
    [left, right]: [&Matrix; 2],
    spread: &[Operand],
    fused: &RowProduct,
) -> Fallible<Data> {
    let left = left.by_rows();
    let right = right.by_rows();
    let mapped = MappedRows::new(context, Gustavson::new(&left, &right), spread, fused);
    let pool = Pool::new(|| mapped.product.workspace(fused.entry.arity()));
    let pieces = mapped.product.divide(TERM_GRAIN).pieces;
    let ring = fused.entry.ring();

    if fused.sink == RowSink::Sum {
        let mut sums = context.buffer(left.rows());
        parallel::fill(pieces, &mut sums, |piece, out| {
            if context.monitor.is_cancelled() {
                return;
            }
            let first = piece.start;
            let consume = &mut |tile: &Tile| tile.sum_rows(ring, &mut out[tile.first_row - first..]);
            pool.with(|workspace| mapped.for_each_tile(piece, workspace, consume));
        });
        return Ok(Data::Vector(Vector::from_words(ring, sums)));
    }
    let zero = ring.zero();
    let target = Target { ring, cols: right.cols(), within: None };
    let matrix = rows::build(context, target, pieces, &|piece, out| {
        let consume = &mut |tile: &Tile| {
            if fused.sink == RowSink::Store {
                out.push_rows(&tile.ends, &tile.cols, &tile.results, zero);
                return;
            }
            for (_, range) in tile.rows() {
                let kept = first_entry(tile, range, zero);
                out.push_row(&tile.cols[kept.clone()], &tile.results[kept], zero);
            }
        };
        pool.with(|workspace| mapped.for_each_tile(piece, workspace, consume));
    })?;
    Ok(Data::Matrix(matrix))
}

/// The rows of a product, with the formulas applied to their entries.
struct MappedRows<'a> {
    product: Gustavson<'a>,
    fused: &'a RowProduct,
    /// These two are by parameter, up to the last operand that is broadcast.
    uniform: Vec<Option<Word>>,
    spreads: Vec<Spread<'a>>,
    /// Whether a row's entries must come in order of their columns.
    sorted: bool,
}

impl<'a> MappedRows<'a> {
    fn new(context: &Context, product: Gustavson<'a>, spread: &[Operand<'a>], fused: &'a RowProduct) -> Self {
        let mut uniform: Vec<Option<Word>> = spread.iter().map(Operand::uniform).collect();
        let mut spreads: Vec<Spread> = spread.iter().map(|operand| operand.spread(usize::MAX)).collect();
        uniform.insert(RowProduct::PRODUCT, None);
        spreads.insert(RowProduct::PRODUCT, Spread::None);
        let is_summed_in_order = |formula: &Formula| !context.may_regroup(formula.ring());
        let sink_needs_order = match fused.sink {
            RowSink::Store => true,
            RowSink::PickAny => false,
            RowSink::Sum => is_summed_in_order(&fused.entry),
        };
        let sorted = sink_needs_order || fused.summand.as_ref().is_some_and(is_summed_in_order);
        MappedRows { product, fused, uniform, spreads, sorted }
    }

    fn for_each_tile(&self, rows: Range<usize>, workspace: &mut Workspace, consume: &mut dyn FnMut(&Tile)) {
        let mut entry = tile::evaluator(&self.fused.entry, &self.uniform);
        let summand = self.fused.summand.as_ref();
        let mut summand = summand.map(|formula| (tile::evaluator(formula, &self.uniform), formula.ring()));
        let sum_param = self.spreads.len();
        let mut sums = Vec::new();
        self.product.for_each_tile(rows, workspace, self.sorted, &mut |tile| {
            tile.spread(&self.spreads);
            if let Some((summand, ring)) = &mut summand {
                tile.evaluate(summand);
                sums.resize(tile.ends.len(), 0);
                tile.sum_rows(*ring, &mut sums);
                tile.spread_rows(sum_param, &sums);
            }
            tile.evaluate(&mut entry);
            consume(tile);
        });
    }
}

/// The part of `range` that holds the non-zero result of least column. The row need not be sorted.
#[inline(always)]
fn first_entry(tile: &Tile, range: Range<usize>, zero: Word) -> Range<usize> {
    // A key is the column above the place in the row, so that one minimum finds both.
    const NO_ENTRY: u64 = u64::MAX;
    let entries = tile.cols[range.clone()].iter().zip(&tile.results[range.clone()]);
    let mut least = NO_ENTRY;
    for (place, (&col, &word)) in entries.enumerate() {
        let key = if word == zero { NO_ENTRY } else { u64::from(col) << u32::BITS | place as u64 };
        least = least.min(key);
    }
    if least == NO_ENTRY {
        return 0..0;
    }
    let at = range.start + least as u32 as usize;
    at..at + 1
}
