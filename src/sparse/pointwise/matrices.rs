//! Pointwise functions of matrices: stored, or consumed at once by a product or by `pickAny`.

use super::{Operand, pair};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::complement::ComplementSum;
use super::cover::{Background, Cover, constant_background};
use crate::scalar::Formula;
use crate::semiring::{Addition, Ring, Word, with_ring};
use crate::sparse::matrix::Values;
use crate::sparse::{Context, Fallible, Matrix, Vector, parallel, product, rows};

/// How many entries would have to be transposed to read all operands by rows, and by columns.
fn transposing_costs(operands: &[Operand]) -> [usize; 2] {
    operands.iter().fold([0, 0], |[by_rows, by_columns], operand| match operand {
        Operand::Matrix(matrix) => {
            let cost = |matrix: &Matrix| if matrix.has_rows() { 0 } else { matrix.stored() };
            [by_rows + cost(matrix), by_columns + cost(&matrix.transposed())]
        }
        _ => [by_rows, by_columns],
    })
}

pub(crate) fn map_matrices(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    [rows, cols]: [usize; 2],
) -> Fallible<Matrix> {
    let [by_rows, by_columns] = transposing_costs(operands);
    if by_rows <= by_columns {
        return store(context, formula, operands, [rows, cols]);
    }
    let transpose =
        |operand: &Operand| if let Operand::Matrix(m) = operand { Some(m.transposed()) } else { None };
    let matrices: Vec<Option<Matrix>> = operands.iter().map(transpose).collect();
    let operands: Vec<Operand> =
        operands.iter().zip(&matrices).map(|(old, new)| old.transposed(new)).collect();
    Ok(store(context, formula, &operands, [cols, rows])?.transposed())
}

fn store(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    size: [usize; 2],
) -> Fallible<Matrix> {
    let ring = formula.ring();
    let mut cover = Cover::new(context, formula, operands, size, false);
    let background = match &cover.background {
        Background::Constant(word) => *word,
        Background::PerRow(words) | Background::PerColumn(words) => {
            let commonest = majority(words).unwrap_or(ring.zero());
            cover.include_whole_rows(|background, row| background.of_row(row, commonest) != commonest);
            commonest
        }
    };
    if let (Some(word), Some(pattern)) = (cover.uniform_result(), cover.only_pattern()) {
        return Ok(match word == background {
            true => Matrix::filled(ring, size[0], size[1], background),
            false => Matrix { background, ..Matrix::new(ring, pattern.clone(), Values::Uniform(word)) },
        });
    }
    let (pieces, added) = cover.pieces();
    context.claim(added)?;
    if let Some((patterns, results)) = cover.uniform_pair() {
        return pair::merge(context, ring, patterns, results, pieces);
    }
    let covered = AtomicUsize::new(0);
    let matrix = rows::build(context, (ring, size[1]), pieces, cover.only_pattern(), |piece, out| {
        cover.for_each_tile(piece, |tile| {
            covered.fetch_add(tile.cols.len(), Relaxed);
            for (_, range) in tile.rows() {
                out.push_row(&tile.cols[range.clone()], &tile.results[range], background);
            }
        })
    })?;
    if cover.is_mirrored_pair() && matrix.stored() == covered.into_inner() {
        matrix.pattern.transposed.set(None);
    }
    Ok(Matrix { background, ..matrix })
}

/// The word that more than half of `words` are, if there is one, by Boyer and Moore's vote.
fn majority(words: &[Word]) -> Option<Word> {
    let (candidate, _) = words.iter().fold((0, 0usize), |(candidate, lead), &word| match lead {
        0 => (word, 1),
        _ if word == candidate => (candidate, lead + 1),
        _ => (candidate, lead - 1),
    });
    (2 * words.iter().filter(|&&word| word == candidate).count() > words.len()).then_some(candidate)
}

/// The pointwise function, a matrix of `rows` rows, times `x`.
pub(crate) fn map_times(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    rows: usize,
    x: &Vector,
) -> Fallible<Vector> {
    let (ring, size) = (formula.ring(), [rows, x.len]);
    let [by_rows, by_columns] = transposing_costs(operands);
    if constant_background(formula, operands) == Some(ring.zero())
        && (by_columns < by_rows || is_structural(operands))
    {
        // Storing the map is then cheaper than a transpose, or free.
        let matrix = map_matrices(context, formula, operands, size)?;
        return product::matrix_vector(context, &matrix, x, None);
    }
    let mut cover = Cover::new(context, formula, operands, size, true);
    let x = x.words();
    let outside = complement_sum(context, &mut cover, formula, operands, &x);
    let mut sums = context.buffer(rows);
    parallel::fill(cover.pieces().0, &mut sums, |piece, out| {
        let first = piece.start;
        cover.for_each_tile(piece, |tile| with_ring!(ring, R => for (row, range) in tile.rows() {
            let cols = &tile.cols[range.clone()];
            let terms = cols.iter().zip(&tile.results[range]).map(|(&col, &word)| R::mul(word, x[col as usize]));
            let rest = match (&outside, cover.background.of_row(row, R::ONE)) {
                (Some(outside), factor) if factor != R::ZERO => R::mul(factor, outside.without::<R>(cols)),
                _ => R::ZERO,
            };
            out[row - first] = R::add(R::sum(terms), rest);
        }));
    });
    Ok(Vector::from_words(ring, sums))
}

/// Whether the operands are scalars and one matrix whose entries are all equal.
fn is_structural(operands: &[Operand]) -> bool {
    let mut varying = operands.iter().filter(|operand| operand.uniform().is_none());
    matches!((varying.next(), varying.next()), (Some(Operand::Matrix(m)), None) if m.values.uniform().is_some())
}

/// What sums the background's part of a product. Where nothing can, the cover is widened instead.
fn complement_sum(
    context: &Context,
    cover: &mut Cover,
    formula: &Formula,
    operands: &[Operand],
    x: &[Word],
) -> Option<ComplementSum> {
    let ring = formula.ring();
    let (words, factors) = match &cover.background {
        Background::Constant(word) if *word == ring.zero() => return None,
        Background::Constant(word) => (x.to_vec(), std::slice::from_ref(word)),
        Background::PerRow(factors) => (x.to_vec(), factors.as_slice()),
        Background::PerColumn(factors) => {
            (factors.iter().zip(x).map(|(&a, &b)| ring.mul(a, b)).collect(), &[][..])
        }
    };
    let longest_row = |operand: &Operand| match operand {
        Operand::Matrix(matrix) if matches!(ring.addition(), Addition::Min | Addition::Max) => {
            matrix.row_pattern().offsets.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0)
        }
        Operand::Row(vector) => vector.stored(),
        _ => 0,
    };
    let factors_out = context.may_regroup(ring) && !factors.iter().any(|&factor| ring.is_unbounded(factor));
    let sum = factors_out
        .then(|| ComplementSum::new(ring, words, operands.iter().map(longest_row).sum()))
        .flatten();
    if sum.is_none() {
        cover.include_whole_rows(|background, row| background.of_row(row, ring.one()) != ring.zero());
    }
    sum
}

pub(crate) fn map_pick_any(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    size: [usize; 2],
) -> Fallible<Matrix> {
    let (ring, cover) = (formula.ring(), Cover::new(context, formula, operands, size, false));
    let zero = ring.zero();
    rows::build(context, (ring, size[1]), cover.pieces().0, None, |piece, out| {
        cover.for_each_tile(piece, |tile| {
            for (row, range) in tile.rows() {
                let (cols, words) = (&tile.cols[range.clone()], &tile.results[range]);
                let stored =
                    cols.iter().zip(words).find(|&(_, &word)| word != zero).map(|(&col, &word)| (col, word));
                let background = Some(cover.background.of_row(row, zero)).filter(|&word| word != zero);
                let gap = background
                    .map(|word| ((0..).zip(cols).take_while(|(at, col)| at == *col).count() as u32, word));
                let first =
                    [stored, gap.filter(|gap| (gap.0 as usize) < size[1])].into_iter().flatten().min();
                first.into_iter().for_each(|(col, word)| out.push(col, word));
                out.end_row();
            }
        })
    })
}
