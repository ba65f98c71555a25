//! A matrix times a vector: pushed along the columns of a few entries, or pulled by every row.

use super::{Mask, Slices};
use crate::scalar::Formula;
use crate::semiring::{Ring, ScalarOp, Semiring, Word, with_ring};
use crate::sparse::matrix::with_values;
use crate::sparse::pattern::Pattern;
use crate::sparse::pointwise::{self, Operand, count_non_zero};
use crate::sparse::vector::{DENSE_FROM, List};
use crate::sparse::{Context, Data, Fallible, Matrix, Vector, parallel};

/// Pushing an entry takes about as long as pulling this many.
const PUSH_COST: usize = 6;

/// Where `mask` does not select, an entry of the result is right or zero.
pub(crate) fn matrix_vector(
    context: &mut Context,
    matrix: &Matrix,
    x: &Vector,
    mask: Option<Mask<Vector>>,
) -> Fallible<Vector> {
    let (ring, rows) = (matrix.ring, matrix.size()[0]);
    if x.non_zero() == 0 {
        return Ok(Vector::filled(ring, rows, ring.zero()));
    }
    if !matrix.is_over_zero() {
        return pointwise::map_times(context, &Formula::identity(ring), &[Operand::Matrix(matrix)], rows, x);
    }
    let few_rows = mask
        .as_ref()
        .filter(|mask| !mask.complement && context.in_loop)
        .and_then(|mask| mask.of.as_list_over_zero());
    if let (Some(wanted), None) = (few_rows, x.as_list()) {
        return Ok(pull_rows(&matrix.by_rows(), &x.words(), &wanted.indices));
    }
    // Only a loop earns back the cost of a transpose.
    let transposed = matrix.transposed();
    let [can_pull, can_push] = [matrix, &transposed].map(|side| context.in_loop || side.has_rows());
    if !can_pull || (can_push && x.non_zero() * DENSE_FROM <= x.len) {
        let (columns, frontier) = (transposed.by_rows(), x.list_over_zero());
        let work: usize = frontier.indices.iter().map(|&at| columns.pattern.degree(at as usize)).sum();
        if !can_pull || work * PUSH_COST < matrix.stored() + rows {
            return Ok(push(context, &columns, &frontier, work));
        }
    }
    Ok(pull(context, &matrix.by_rows(), x, mask))
}

fn push(context: &mut Context, columns: &Matrix, frontier: &List, work: usize) -> Vector {
    let (ring, pattern) = (columns.ring, &*columns.pattern);
    if work * DENSE_FROM > pattern.cols {
        let mut sums = context.buffer(pattern.cols);
        sums.fill(ring.zero());
        with_ring!(ring, R => with_values!(&columns.values, value => {
            for_each_term::<R>(pattern, value, frontier, |row, term| sums[row] = R::add(sums[row], term))
        }));
        return Vector::from_words(ring, sums);
    }
    // The accumulator holds each sum exclusive-or zero, so that all semirings can share it.
    let sums = &mut context.accumulator;
    sums.resize(sums.len().max(pattern.cols), 0);
    let (mut touched, mut count) = (vec![0; work + 1], 0);
    with_ring!(ring, R => with_values!(&columns.values, value => {
        for_each_term::<R>(pattern, value, frontier, |row, term| {
            touched[count] = row as u32;
            count += usize::from(sums[row] == 0);
            sums[row] = R::add(sums[row] ^ R::ZERO, term) ^ R::ZERO;
        })
    }));
    touched.truncate(count);
    touched.sort_unstable();
    let zero = ring.zero();
    let words = touched.iter().map(|&row| std::mem::take(&mut sums[row as usize]) ^ zero).collect();
    Vector::from_list(ring, pattern.cols, List::new(zero, touched, words))
}

#[inline(always)]
fn for_each_term<R: Ring>(
    columns: &Pattern,
    value: impl Fn(usize) -> Word,
    frontier: &List,
    mut add: impl FnMut(usize, Word),
) {
    for (col, factor) in frontier.entries() {
        for (at, &row) in columns.range(col).zip(columns.row(col)) {
            add(row as usize, R::times(value(at), factor));
        }
    }
}

fn pull(context: &mut Context, matrix: &Matrix, x: &Vector, mask: Option<Mask<Vector>>) -> Vector {
    let (ring, pattern) = (matrix.ring, &matrix.pattern);
    let mut sums = context.buffer(pattern.rows());
    let term = matrix.values.uniform().zip(x.uniform()).map(|(weight, word)| ring.mul(weight, word));
    if let Some(term) = term.filter(|&term| term == ring.one() || context.may_regroup(ring)) {
        return with_ring!(ring, R => each_row(matrix, sums, |row| R::repeated(term, pattern.degree(row))));
    }
    // One weight for all entries is multiplied into the vector, which leaves only sums.
    let is_uniform = matrix.values.uniform().is_some();
    let scaled = matrix.values.uniform().filter(|&weight| weight != ring.one()).map(|weight| {
        let operands = &mut [Data::Scalar(weight), Data::Vector(x.clone())];
        pointwise::map_vectors(context, &Formula::of_op(ScalarOp::Mul, &[ring; 2]), operands, x.len)
    });
    let x = scaled.as_ref().unwrap_or(x).words();
    if is_uniform
        && mask.is_none()
        && ring != Semiring::Bool
        && let Some(slices) = Slices::find(context, pattern)
    {
        return Vector::from_counted(ring, slices.sum_rows(ring, &x, &mut sums), sums);
    }
    let mask = mask.map(|mask| (mask.of.words(), mask.of.ring.zero(), mask.complement));
    let is_wanted = |row: usize| {
        mask.as_ref().is_none_or(|(words, zero, complement)| (words[row] == *zero) == *complement)
    };
    with_ring!(ring, R => if is_uniform {
        each_row(matrix, sums, |row| {
            let mut terms = pattern.row(row).iter().map(|&col| x[col as usize]);
            match R::KIND {
                _ if !is_wanted(row) => R::ZERO,
                Semiring::Bool => Word::from(terms.any(|term| term != 0)),
                _ => R::sum(terms),
            }
        })
    } else {
        with_values!(&matrix.values, value => each_row(matrix, sums, |row| {
            let entries = pattern.range(row).zip(pattern.row(row));
            let terms = entries.map(|(at, &col)| R::mul(value(at), x[col as usize]));
            if is_wanted(row) { R::sum(terms) } else { R::ZERO }
        }))
    })
}

/// Pulls only the `wanted` rows, in time that follows their entries.
fn pull_rows(matrix: &Matrix, x: &[Word], wanted: &[u32]) -> Vector {
    let mut sums = vec![0; wanted.len()];
    parallel::fill(parallel::even_pieces(wanted.len(), parallel::GRAIN / 8), &mut sums, |piece, out| {
        with_ring!(matrix.ring, R => for (&row, sum) in wanted[piece].iter().zip(out) {
            *sum = R::sum(matrix.row(row as usize).map(|(col, word)| R::mul(word, x[col as usize])));
        })
    });
    Vector::from_list(matrix.ring, matrix.size()[0], List::new(matrix.ring.zero(), wanted.to_vec(), sums))
}

fn each_row(matrix: &Matrix, mut sums: Vec<Word>, sum: impl Fn(usize) -> Word + Sync + Send) -> Vector {
    let counts = parallel::fill(matrix.pattern.pieces(), &mut sums, |rows, out| {
        rows.zip(&mut *out).for_each(|(row, out)| *out = sum(row));
        count_non_zero(matrix.ring, out)
    });
    Vector::from_counted(matrix.ring, counts.into_iter().sum(), sums)
}
