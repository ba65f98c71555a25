//! Where `pickAny` of a function can stop at each row's first entry, and which rows it must look at.

use std::borrow::Cow;

use super::few_rows;
use super::input::{self, Input};
use crate::scalar::Formula;
use crate::sparse::pointwise::firsts::{Bound, Firsts, Source};
use crate::sparse::{Context, Data, Fallible, Variant, lanes};

/// The result, if the operands are scalars, vectors, and one matrix that bounds the function.
pub(super) fn map_pick_any(
    context: &mut Context,
    formula: &Formula,
    inputs: &[Input],
    all_rows: usize,
) -> Option<Fallible<Data>> {
    let (_, matrix) = Input::only_matrix(inputs)?;
    let is_bounded = input::is_zero_between_entries(formula, inputs);
    if !is_bounded || formula.has_loop() || !context.may_read_rows(matrix) {
        return None;
    }
    context.count(Variant::StoppedAtFirstEntries);

    let bounding_column = |(param, input): (usize, &Input)| match input {
        Input::Column(vector) if formula.vanishes_with(param) => Some((param, vector.non_zero())),
        _ => None,
    };
    let sparsest = inputs.iter().enumerate().filter_map(bounding_column).min_by_key(|&(_, entries)| entries);
    let rows: Vec<u32> = match sparsest.map(|(param, _)| &inputs[param]) {
        Some(Input::Column(vector)) => vector.list_over_zero().indices.clone(),
        _ => (0..all_rows as u32).collect(),
    };

    // One row that is a list is written into the accumulator, which costs its entries and not its length.
    let listed = inputs.iter().enumerate().find_map(|(param, input)| match input {
        Input::Row(vector) => Some((param, vector.as_list()?)),
        _ => None,
    });
    let mut scratch = std::mem::take(&mut context.accumulator);
    if let Some((_, list)) = listed {
        scratch.resize(scratch.len().max(matrix.cols()), 0);
        for (col, word) in list.entries() {
            scratch[col] = word ^ list.background;
        }
    }
    let source = |param: usize| match (&inputs[param], listed) {
        (Input::Uniform(word), _) => Source::Uniform(*word),
        (Input::Column(vector), _) => {
            let words = vector.gather(&rows);
            lanes::common_value(&words).map_or(Source::Column(words), Source::Uniform)
        }
        (Input::Row(_), Some((own, list))) if own == param => {
            Source::Row(Cow::Borrowed(&scratch), list.background)
        }
        (Input::Row(vector), _) => Source::Row(vector.words(), 0),
        (Input::Matrix(_) | Input::Formed(_), _) => Source::Entries,
    };
    let sources: Vec<Source> = (0..inputs.len()).map(source).collect();
    let bound = |param: usize| match (&inputs[param], &sources[param]) {
        (Input::Row(vector), Source::Row(words, mask))
            if 2 * vector.non_zero() <= vector.len && formula.vanishes_with(param) =>
        {
            Some(Bound { words, absent: vector.ring.zero() ^ mask })
        }
        _ => None,
    };
    let bounding_row =
        (0..inputs.len()).find_map(bound).inspect(|_| context.count(Variant::SkippedToBoundingColumns));
    let picked = Firsts { formula, sources: &sources, matrix: &matrix.by_rows(), rows: &rows, bounding_row }
        .pick(context);
    drop(sources);
    for &col in listed.iter().flat_map(|(_, list)| &list.indices) {
        scratch[col as usize] = 0;
    }
    context.accumulator = scratch;
    Some(picked.map(|picked| few_rows::of_rows(context, all_rows, rows, picked)))
}
