//! A matrix times a vector, along the columns at which the vector has entries.

use super::Mask;
use super::row_filter::RowFilter;
use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::list::List;
use crate::sparse::matrix::with_values;
use crate::sparse::pattern::Pattern;
use crate::sparse::{Context, Matrix, Variant, Vector};

pub(super) fn push_into_array(context: &mut Context, columns: &Matrix, x: &Vector) -> Vector {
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
pub(super) fn push_into_list(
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
