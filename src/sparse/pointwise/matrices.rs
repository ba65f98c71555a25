//! Pointwise functions of matrices: stored, or consumed at once by `pickAny`.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::cover::{Background, Cover};
use super::operand::Operand;
use crate::scalar::Formula;
use crate::semiring::Word;
use crate::sparse::matrix::Values;
use crate::sparse::rows::{self, Target};
use crate::sparse::{Context, Fallible, Matrix, Variant};

/// Whether fewer entries must be transposed to read all operands by columns than by rows.
pub(in crate::sparse) fn prefers_columns(operands: &[Operand]) -> bool {
    let cost = |matrix: &Matrix| if matrix.has_rows() { 0 } else { matrix.stored() };
    let matrices = operands.iter().filter_map(Operand::as_matrix);
    let by_rows: usize = matrices.clone().map(cost).sum();
    let by_columns: usize = matrices.map(|matrix| cost(&matrix.transposed())).sum();
    by_columns < by_rows
}

pub(crate) fn map_matrices(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    [rows, cols]: [usize; 2],
) -> Fallible<Matrix> {
    if !prefers_columns(operands) {
        return store(context, formula, operands, [rows, cols]);
    }
    let transposes: Vec<Option<Matrix>> =
        operands.iter().map(|operand| operand.as_matrix().map(Matrix::transposed)).collect();
    let operands: Vec<Operand> = operands
        .iter()
        .zip(&transposes)
        .map(|(operand, transpose)| operand.transposed(transpose.as_ref()))
        .collect();
    Ok(store(context, formula, &operands, [cols, rows])?.transposed())
}

fn store(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    size: [usize; 2],
) -> Fallible<Matrix> {
    let [rows, cols] = size;
    let ring = formula.ring();
    let mut cover = Cover::new(context, formula, operands, size, false);
    let background = match &cover.background {
        Background::Constant(word) => *word,
        Background::PerRow(words) | Background::PerColumn(words) => {
            // A matrix has one background, so the rows that would have another are stored whole.
            let commonest = majority(words).unwrap_or(ring.zero());
            cover.include_whole_rows(|background, row| background.of_row(row, commonest) != commonest);
            commonest
        }
    };
    if let (Some(word), Some(pattern)) = (cover.uniform_result(), cover.only_pattern()) {
        context.count(Variant::MatrixSharesPattern);
        if word == background {
            return Ok(Matrix::filled(ring, rows, cols, background));
        }
        return Ok(Matrix { background, ..Matrix::new(ring, pattern.clone(), Values::Uniform(word)) });
    }
    context.claim(cover.added_entries())?;
    if let Some(pair) = cover.as_pair() {
        context.count(Variant::MatrixAsPair);
        return pair.merge(context, ring, cover.pieces());
    }
    context.count(Variant::MatrixInTiles);
    let covered = AtomicUsize::new(0);
    let target = Target { ring, cols, within: cover.only_pattern() };
    let matrix = rows::build(context, target, cover.pieces(), &|piece, out| {
        cover.for_each_tile(piece, &mut |tile| {
            covered.fetch_add(tile.cols.len(), Relaxed);
            out.push_rows(&tile.ends, &tile.cols, &tile.results, background);
        })
    })?;
    if cover.is_mirrored_pair() && matrix.stored() == covered.into_inner() {
        matrix.pattern.declare_symmetric();
    }
    Ok(Matrix { background, ..matrix })
}

/// The word that more than half of `words` are, if there is one, by Boyer and Moore's vote.
fn majority(words: &[Word]) -> Option<Word> {
    let mut candidate = 0;
    let mut lead = 0usize;
    for &word in words {
        if lead == 0 {
            candidate = word;
        }
        lead = if word == candidate { lead + 1 } else { lead - 1 };
    }
    let votes = words.iter().filter(|&&word| word == candidate).count();
    (2 * votes > words.len()).then_some(candidate)
}

pub(crate) fn map_pick_any(
    context: &mut Context,
    formula: &Formula,
    operands: &[Operand],
    size: [usize; 2],
) -> Fallible<Matrix> {
    let [_, width] = size;
    let ring = formula.ring();
    let zero = ring.zero();
    let cover = Cover::new(context, formula, operands, size, false);
    rows::build(context, Target { ring, cols: width, within: None }, cover.pieces(), &|piece, out| {
        cover.for_each_tile(piece, &mut |tile| {
            for (row, range) in tile.rows() {
                let cols = &tile.cols[range.clone()];
                let mut entries = cols.iter().copied().zip(tile.results[range].iter().copied());
                let first_stored = entries.find(|&(_, word)| word != zero);
                let background = cover.background.of_row(row, zero);
                let first_filled = if background == zero { None } else { first_gap(cols, width) };
                let first_filled = first_filled.map(|col| (col, background));
                if let Some((col, word)) = first_stored.into_iter().chain(first_filled).min() {
                    out.push(col, word);
                }
                out.end_row();
            }
        })
    })
}

/// The least column below `width` that `cols` lacks.
fn first_gap(cols: &[u32], width: usize) -> Option<u32> {
    let gap = cols.iter().enumerate().take_while(|&(at, &col)| at == col as usize).count();
    (gap < width).then_some(gap as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_majority_is_more_than_half() {
        assert_eq!(majority(&[1, 7, 2, 7, 7]), Some(7));
        assert_eq!(majority(&[1, 7, 2, 7]), None);
        assert_eq!(majority(&[]), None);
    }

    #[test]
    fn a_full_row_has_no_gap() {
        assert_eq!(first_gap(&[0, 1, 3], 4), Some(2));
        assert_eq!(first_gap(&[0, 1], 3), Some(2));
        assert_eq!(first_gap(&[0, 1], 2), None);
    }
}
