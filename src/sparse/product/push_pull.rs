//! A matrix over zero times a vector: pushed along the columns of a few entries, or pulled by every row.

use std::borrow::Cow;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::Mask;
use crate::scalar::Formula;
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::lanes::{count_non_zero, sum_at};
use crate::sparse::list::List;
use crate::sparse::matrix::{Values, with_values};
use crate::sparse::parallel::{self, GRAIN};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::pointwise::map_vectors;
use crate::sparse::pointwise::tile::Tile;
use crate::sparse::segments::SHORT;
use crate::sparse::vector::DENSE_FROM;
use crate::sparse::{Context, Data, Matrix, Variant, Vector};

/// Pushing an entry takes about as long as pulling this many.
const PUSH_COST: usize = 6;

/// Sums are listed, and not looked for in an array, up to one term for this many rows.
const LISTED_SHARE: usize = 3;

/// All rows together are summed faster than some by themselves, unless those have at most one entry in this many.
const WANTED_SHARE: usize = if cfg!(test) { 2 } else { 3 };

/// The rows that are looked at to tell that.
const SAMPLED_ROWS: usize = 4096;

/// Columns from which a vector has outgrown the second-level cache, so that fetching its values is what takes time.
const FAR_COLUMNS: usize = if cfg!(test) { 30 } else { 1 << 18 };

/// Fetching a value from anywhere takes about as long as this many operations on arrays.
const GATHER_COST: usize = 4;

/// Where `mask` does not select, an entry of the result is right or zero.
pub(super) fn multiply(
    context: &mut Context,
    matrix: &Matrix,
    x: &Vector,
    mask: Option<Mask<Vector>>,
) -> Vector {
    debug_assert!(matrix.is_over_zero());
    debug_assert_eq!(matrix.cols(), x.len);
    if x.non_zero() == 0 {
        return Vector::filled(matrix.ring, matrix.rows(), matrix.ring.zero());
    }
    if let Some(Mask { of, complement: false }) = mask
        && let Some(few_rows) = of.as_list_over_zero()
        && x.as_list().is_none()
        && context.may_read_rows(matrix)
    {
        context.count(Variant::PulledRows);
        let sums = sums_of_rows(&matrix.by_rows(), &x.words(), &few_rows.indices);
        return Vector::from_list(
            x.ring,
            matrix.rows(),
            List::new(x.ring.zero(), few_rows.indices.clone(), sums),
        );
    }

    let transposed = matrix.transposed();
    let is_sparse = x.non_zero() * DENSE_FROM <= x.len;
    if is_sparse && context.may_read_rows(&transposed) {
        let columns = transposed.by_rows();
        let frontier = x.list_over_zero();
        let mut terms = 0;
        for &at in &frontier.indices {
            columns.prefetch_row(at as usize);
            terms += columns.pattern.degree(at as usize);
        }
        if terms * LISTED_SHARE <= matrix.rows() {
            context.count(Variant::PushedIntoList);
            return push_into_list(context, &columns, &frontier, terms, mask);
        }
        if terms * PUSH_COST < matrix.stored() + matrix.rows() {
            return push_into_array(context, &columns, x);
        }
    }
    // The transpose of an index vector is a scatter, which its rows would not speed up.
    let is_scatter = matrix.flipped && matrix.pattern.is_index();
    if is_scatter || !context.may_read_rows(matrix) {
        return push_into_array(context, &transposed.by_rows(), x);
    }
    context.count(Variant::Pulled);
    pull(context, &matrix.by_rows(), x, mask)
}

fn push_into_array(context: &mut Context, columns: &Matrix, x: &Vector) -> Vector {
    context.count(Variant::PushedIntoArray);
    let ring = columns.ring;
    let pattern = &*columns.pattern;
    let mut sums = context.buffer(pattern.cols);
    sums.fill(ring.zero());
    with_ring!(ring, R => with_values!(&columns.values, value => {
        let mut add = |row: usize, term| sums[row] = R::add(sums[row], term);
        if let Some(frontier) = x.as_list_over_zero() {
            for_each_term::<R>(pattern, value, frontier.entries(), add);
        } else if pattern.is_full_index() {
            for (at, (&row, &factor)) in pattern.indices.iter().zip(&*x.words()).enumerate() {
                add(row as usize, R::mul(value(at), factor));
            }
        } else {
            let words = x.words();
            let entries = words.iter().copied().enumerate().filter(|&(_, word)| word != R::ZERO);
            for_each_term::<R>(pattern, value, entries, add);
        }
    }));
    Vector::from_words(ring, sums)
}

/// There are so few `terms` that only the sums that they reach are looked at.
fn push_into_list(
    context: &mut Context,
    columns: &Matrix,
    frontier: &List,
    terms: usize,
    mask: Option<Mask<Vector>>,
) -> Vector {
    let ring = columns.ring;
    let zero = ring.zero();
    let pattern = &*columns.pattern;
    // The accumulator holds each sum exclusive-or zero, so that all semirings can share it.
    let sums = &mut context.accumulator;
    sums.resize(sums.len().max(pattern.cols), 0);
    let mut touched = vec![0; terms + 1];
    let mut count = 0;
    with_ring!(ring, R => with_values!(&columns.values, value => {
        for_each_term::<R>(pattern, value, frontier.entries(), |row, term| {
            touched[count] = row as u32;
            count += usize::from(sums[row] == 0);
            sums[row] = R::add(sums[row] ^ R::ZERO, term) ^ R::ZERO;
        })
    }));
    touched.truncate(count);
    if let Some(mask) = mask.filter(|mask| mask.of.as_list().is_none()) {
        RowFilter::new(mask).drop_others(&mut touched, sums);
    }

    context.sorter.sort(&mut touched, 0, pattern.cols);
    let words = touched.iter().map(|&row| std::mem::take(&mut sums[row as usize]) ^ zero).collect();
    Vector::from_list(ring, pattern.cols, List::new(zero, touched, words))
}

#[inline(always)]
fn for_each_term<R: Ring>(
    columns: &Pattern,
    value: impl Fn(usize) -> Word,
    frontier: impl Iterator<Item = (usize, Word)>,
    mut add: impl FnMut(usize, Word),
) {
    for (col, factor) in frontier {
        for (at, &row) in columns.range(col).zip(columns.row(col)) {
            add(row as usize, R::times(value(at), factor));
        }
    }
}

/// A mask, ready to be asked about any row.
struct RowFilter<'a> {
    words: Cow<'a, [Word]>,
    zero: Word,
    complement: bool,
}

impl<'a> RowFilter<'a> {
    fn new(mask: Mask<'a, Vector>) -> RowFilter<'a> {
        RowFilter { words: mask.of.words(), zero: mask.of.ring.zero(), complement: mask.complement }
    }

    /// Keeps the `rows` that it selects, and clears the sums of the others.
    fn drop_others(&self, rows: &mut Vec<u32>, sums: &mut [Word]) {
        let mut kept = 0;
        for at in 0..rows.len() {
            let row = rows[at] as usize;
            let is_selected = self.selects(row);
            sums[row] = select_unpredictable(is_selected, sums[row], 0);
            rows[kept] = row as u32;
            kept += usize::from(is_selected);
        }
        rows.truncate(kept);
    }

    #[inline(always)]
    fn selects(&self, row: usize) -> bool {
        (self.words[row] == self.zero) == self.complement
    }
}

fn pull(context: &mut Context, matrix: &Matrix, x: &Vector, mask: Option<Mask<Vector>>) -> Vector {
    let ring = matrix.ring;
    let pattern = &matrix.pattern;
    let mut sums = context.buffer(pattern.rows());
    if let (Some(weight), Some(word)) = (matrix.values.uniform(), x.uniform()) {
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
