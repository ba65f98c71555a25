//! A matrix times a vector, row by row.

use std::ops::Range;

use super::Mask;
use super::row_filter::RowFilter;
use crate::scalar::Formula;
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::lanes::{count_non_zero, sum_at};
use crate::sparse::matrix::{Values, with_values};
use crate::sparse::parallel::{self, GATHER_COST, GRAIN};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::pointwise::map_vectors;
use crate::sparse::pointwise::tile::Tile;
use crate::sparse::segments::SHORT;
use crate::sparse::{Context, Data, Matrix, Variant, Vector};

/// All rows together are summed faster than some by themselves, unless those have at most one entry in this many.
const WANTED_SHARE: usize = if cfg!(test) { 2 } else { 3 };

/// The rows that are looked at to tell that.
const SAMPLED_ROWS: usize = 4096;

/// Columns from which a vector has outgrown the second-level cache, so that fetching its values is what takes time.
const FAR_COLUMNS: usize = if cfg!(test) { 30 } else { 1 << 18 };

pub(super) fn pull(context: &mut Context, matrix: &Matrix, x: &Vector, mask: Option<Mask<Vector>>) -> Vector {
    let ring = matrix.ring;
    let pattern = &matrix.pattern;
    let mut sums = context.buffer(pattern.rows());
    if let Some(weight) = matrix.values.uniform()
        && let Some(word) = x.uniform()
    {
        let term = ring.mul(weight, word);
        // A multiple of any other real would round otherwise than the sum that a push takes.
        if term == ring.one() || ring != Semiring::Real {
            return with_ring!(ring, R => each_row(matrix, sums, |row| R::repeated(term, pattern.degree(row))));
        }
    }
    if pattern.is_full_index() {
        context.count(Variant::Gathered);
        return gather(matrix, &x.words(), sums);
    }
    if let Values::Each(each) = &matrix.values
        && x.uniform() == Some(ring.one())
    {
        let weights = &each.words[..];
        if has_short_rows(pattern) {
            return in_tiles(context, matrix, sums, |entries, terms| {
                terms.extend_from_slice(&weights[entries])
            });
        }
        return with_ring!(ring, R => each_row(matrix, sums, |row| R::sum(weights[pattern.range(row)].iter().copied())));
    }
    let filter = mask.filter(|mask| spares_much(matrix, mask)).map(RowFilter::new);
    let is_wanted = |row: usize| filter.as_ref().is_none_or(|filter| filter.selects(row));
    let may_be_sliced = context.in_loop && filter.is_none() && ring != Semiring::Bool;
    // One weight for all entries is multiplied into the vector, which leaves only sums.
    let scaled = scale(context, matrix.values.uniform().unwrap_or(ring.one()), x);
    let x = &*scaled.words();
    if may_be_sliced && let Some(slices) = context.slices.find(matrix) {
        let non_zero = slices.sum_rows(ring, x, &mut sums);
        let variant = slices.variant;
        context.count(variant);
        return Vector::from_counted(ring, non_zero, sums);
    }
    if filter.is_none() && ring != Semiring::Bool && (has_short_rows(pattern) || x.len() >= FAR_COLUMNS) {
        return pull_in_tiles(context, matrix, x, sums);
    }
    if let Values::Each(each) = &matrix.values {
        return pull_weighted(matrix, &each.words, x, is_wanted, sums);
    }
    with_ring!(ring, R => each_row(matrix, sums, |row| {
        let mut terms = pattern.row(row).iter().map(|&col| x[col as usize]);
        if !is_wanted(row) {
            R::ZERO
        } else if R::KIND == Semiring::Bool {
            Word::from(terms.any(|term| term != 0))
        } else {
            sum_at::<R>(pattern.row(row), x)
        }
    }))
}

/// Whether computing only the rows that `mask` selects is likely to pay. A row of `bool` ends at its first
/// term, so that its length says little.
pub(in crate::sparse) fn spares_much(matrix: &Matrix, mask: &Mask<Vector>) -> bool {
    if matrix.ring == Semiring::Bool || !matrix.has_rows() {
        return true;
    }
    let pattern = matrix.row_pattern();
    let rows = (0..pattern.rows()).step_by(1 + pattern.rows() / SAMPLED_ROWS);
    let is_selected = |&row: &usize| mask.selects(row as u32);
    let work = |row: usize| 1 + pattern.degree(row);
    let wanted: usize = rows.clone().filter(is_selected).map(work).sum();
    WANTED_SHARE * wanted <= rows.map(work).sum()
}

fn has_short_rows(pattern: &Pattern) -> bool {
    pattern.entries() <= SHORT * pattern.rows()
}

/// If all entries have one weight, `x` has been multiplied by it.
fn pull_in_tiles(context: &Context, matrix: &Matrix, x: &[Word], sums: Vec<Word>) -> Vector {
    in_tiles(context, matrix, sums, |entries, terms| {
        terms.extend(matrix.pattern.indices[entries.clone()].iter().map(|&col| x[col as usize]));
        if let Values::Each(each) = &matrix.values {
            with_ring!(matrix.ring, R => for (term, &weight) in terms.iter_mut().zip(&each.words[entries]) {
                *term = R::mul(weight, *term);
            });
        }
    })
}

/// Sums each row, once `list_terms` has listed the terms of a few rows' entries. No end of a row then holds up
/// the fetching of terms.
fn in_tiles(
    context: &Context,
    matrix: &Matrix,
    mut sums: Vec<Word>,
    list_terms: impl Fn(Range<usize>, &mut Vec<Word>) + Sync,
) -> Vector {
    context.count(Variant::PulledInTiles);
    let pattern = &*matrix.pattern;
    let counts = parallel::fill(pattern.pieces(), &mut sums, |rows, out| {
        let first = rows.start;
        Tile::new(0).cut_along(pattern, rows, |tile| {
            let start = pattern.offsets[tile.first_row];
            tile.results.clear();
            list_terms(start..start + tile.cols.len(), &mut tile.results);
            tile.sum_rows(matrix.ring, &mut out[tile.first_row - first..]);
        });
        count_non_zero(matrix.ring, out)
    });
    Vector::from_counted(matrix.ring, counts.into_iter().sum(), sums)
}

/// The product of a matrix that has one entry in every row.
fn gather(matrix: &Matrix, x: &[Word], mut sums: Vec<Word>) -> Vector {
    let counts = parallel::fill_light(GATHER_COST * sums.len(), &mut sums, |rows, out| {
        let cols = &matrix.pattern.indices[rows.clone()];
        with_ring!(matrix.ring, R => with_values!(&matrix.values, value => {
            for ((at, &col), out) in rows.zip(cols).zip(&mut *out) {
                *out = R::mul(value(at), x[col as usize]);
            }
        }));
        count_non_zero(matrix.ring, out)
    });
    Vector::from_counted(matrix.ring, counts.into_iter().sum(), sums)
}

fn scale(context: &mut Context, factor: Word, x: &Vector) -> Vector {
    if factor == x.ring.one() {
        return x.clone();
    }
    let operands = &mut [Data::Scalar(factor), Data::Vector(x.clone())];
    map_vectors(context, Formula::product(x.ring), operands, x.len)
}

fn pull_weighted(
    matrix: &Matrix,
    weights: &[Word],
    x: &[Word],
    is_wanted: impl Fn(usize) -> bool + Sync,
    sums: Vec<Word>,
) -> Vector {
    let pattern = &*matrix.pattern;
    with_ring!(matrix.ring, R => each_row(matrix, sums, |row| {
        let entries = weights[pattern.range(row)].iter().zip(pattern.row(row));
        let terms = entries.map(|(&weight, &col)| R::mul(weight, x[col as usize]));
        if is_wanted(row) { R::sum(terms) } else { R::ZERO }
    }))
}

/// Pulls only the `wanted` rows, in time that follows their entries.
pub(in crate::sparse) fn sums_of_rows(matrix: &Matrix, x: &[Word], wanted: &[u32]) -> Vec<Word> {
    let pattern = &*matrix.pattern;
    let entries_before = running_total(wanted.iter().map(|&row| pattern.degree(row as usize)));
    let mut sums = vec![0; wanted.len()];
    parallel::fill(parallel::row_pieces(&entries_before, GRAIN), &mut sums, |piece, out| {
        with_ring!(matrix.ring, R => for (&row, sum) in wanted[piece].iter().zip(out) {
            let row = row as usize;
            let mut factors = pattern.row(row).iter().map(|&col| x[col as usize]);
            *sum = match &matrix.values {
                _ if R::KIND == Semiring::Bool => Word::from(factors.any(|factor| factor != 0)),
                Values::Uniform(weight) if *weight == R::ONE => sum_at::<R>(pattern.row(row), x),
                values => R::sum(pattern.range(row).zip(factors).map(|(at, factor)| R::mul(values.get(at), factor))),
            };
        })
    });
    sums
}

fn each_row(matrix: &Matrix, mut sums: Vec<Word>, sum: impl Fn(usize) -> Word + Sync) -> Vector {
    let counts = parallel::fill(matrix.pattern.pieces(), &mut sums, |rows, out| {
        for (row, out) in rows.zip(&mut *out) {
            *out = sum(row);
        }
        count_non_zero(matrix.ring, out)
    });
    Vector::from_counted(matrix.ring, counts.into_iter().sum(), sums)
}
