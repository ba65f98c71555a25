//! A product of matrices with its consumer fused into each row, so that it is never stored.

use std::ops::Range;

use super::gustavson::Factors;
use super::matrix_matrix;
use crate::scalar::Formula;
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::parallel::{self, Pool};
use crate::sparse::pointwise::tile::{self, Spread, Tile};
use crate::sparse::pointwise::{self, Operand};
use crate::sparse::{Context, Data, Fallible, Matrix, Vector, rows};

/// What becomes of a row's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RowSink {
    Store,
    PickAny,
    Sum,
}

impl RowSink {
    pub const ALL: [RowSink; 3] = [RowSink::Store, RowSink::PickAny, RowSink::Sum];

    pub fn name(self) -> &'static str {
        ["store", "pick_any", "sum"][self as usize]
    }
}

/// Both take an entry of the product and then the spread operands, and give zero for zero.
#[derive(Clone, Copy)]
pub(crate) struct RowFormulas<'a> {
    /// If there is a `summand`, its sum over the row is this one's last parameter.
    pub entry: &'a Formula,
    pub summand: Option<&'a Formula>,
}

pub(crate) fn row_product(
    context: &mut Context,
    [left, right]: [&Matrix; 2],
    spread: &[Operand],
    formulas: RowFormulas,
    sink: RowSink,
) -> Fallible<Data> {
    if !left.is_over_zero() || !right.is_over_zero() {
        let product = matrix_matrix(context, left, right)?;
        return unfused(context, &product, spread, formulas, sink);
    }
    let (left, right, ring) = (left.by_rows(), right.by_rows(), formulas.entry.ring());
    let factors = Factors::new(&left, &right);
    let uniform: Vec<Option<Word>> =
        std::iter::once(None).chain(spread.iter().map(Operand::uniform)).collect();
    let spreads: Vec<Spread> =
        std::iter::once(Spread::None).chain(spread.iter().map(Operand::spread)).collect();
    let summed =
        formulas.summand.map(Formula::ring).into_iter().chain((sink == RowSink::Sum).then_some(ring));
    let sorted = sink == RowSink::Store || summed.into_iter().any(|ring| !context.may_regroup(ring));

    let pool = Pool::new(|| (factors.accumulator(), Tile::new(formulas.entry.arity())));
    let for_each_tile = |rows: Range<usize>, consume: &mut dyn FnMut(&Tile)| {
        let mut entry = tile::evaluator(formulas.entry, &uniform);
        let mut summand =
            formulas.summand.map(|summand| (tile::evaluator(summand, &uniform), summand.ring()));
        let mut sums = Vec::new();
        pool.with(|workspace| {
            factors.for_each_tile(rows, workspace, sorted, &mut |tile| {
                tile.spread(&spreads);
                if let Some((summand, ring)) = &mut summand {
                    tile.evaluate(summand);
                    sums.resize(tile.ends.len(), 0);
                    sum_rows(*ring, tile, &mut sums);
                    tile.spread_rows(spreads.len(), &sums);
                }
                tile.evaluate(&mut entry);
                consume(tile);
            })
        })
    };

    let (pieces, zero) = (factors.pieces().0, ring.zero());
    if sink == RowSink::Sum {
        let mut sums = context.buffer(left.size()[0]);
        parallel::fill(pieces, &mut sums, |piece, out| {
            let first = piece.start;
            for_each_tile(piece, &mut |tile| sum_rows(ring, tile, &mut out[tile.first_row - first..]))
        });
        return Ok(Data::Vector(Vector::from_words(ring, sums)));
    }
    let matrix = rows::build(context, (ring, right.size()[1]), pieces, None, |piece, out| {
        for_each_tile(piece, &mut |tile| {
            for (_, range) in tile.rows() {
                let at = if sink == RowSink::PickAny { first_entry(tile, range, zero) } else { range };
                out.push_row(&tile.cols[at.clone()], &tile.results[at], zero);
            }
        })
    })?;
    Ok(Data::Matrix(matrix))
}

fn sum_rows(ring: Semiring, tile: &Tile, sums: &mut [Word]) {
    with_ring!(ring, R => for ((_, range), sum) in tile.rows().zip(sums) {
        *sum = R::sum(tile.results[range].iter().copied());
    })
}

/// The part of `range` that holds the non-zero result of least column. The row need not be sorted.
#[inline(always)]
fn first_entry(tile: &Tile, range: Range<usize>, zero: Word) -> Range<usize> {
    let entries = tile.cols[range.clone()].iter().zip(&tile.results[range.clone()]).zip(0u64..);
    let keys =
        entries.map(|((&col, &word), at)| if word == zero { u64::MAX } else { u64::from(col) << 32 | at });
    match keys.fold(u64::MAX, u64::min) {
        u64::MAX => 0..0,
        key => range.start + key as u32 as usize..range.start + key as u32 as usize + 1,
    }
}

fn unfused(
    context: &mut Context,
    product: &Matrix,
    spread: &[Operand],
    formulas: RowFormulas,
    sink: RowSink,
) -> Fallible<Data> {
    let size @ [rows, cols] = product.size();
    let mut operands = [&[Operand::Matrix(product)], spread].concat();
    let sum = |context: &mut Context, formula: &Formula, operands: &[Operand]| {
        let ones = Vector::filled(formula.ring(), cols, formula.ring().one());
        pointwise::map_times(context, formula, operands, rows, &ones)
    };
    let sums = formulas.summand.map(|summand| sum(context, summand, &operands)).transpose()?;
    operands.extend(sums.as_ref().map(Operand::Column));
    Ok(match sink {
        RowSink::Store => Data::Matrix(pointwise::map_matrices(context, formulas.entry, &operands, size)?),
        RowSink::PickAny => Data::Matrix(pointwise::map_pick_any(context, formulas.entry, &operands, size)?),
        RowSink::Sum => Data::Vector(sum(context, formulas.entry, &operands)?),
    })
}
