//! A graph's edges from the arrays of a numerical library.

use super::edges::{Edges, Form};
use crate::diagnostic::Error;
use crate::io::column::Column;
use crate::io::weights::Tally;
use crate::semiring::{Semiring, Word, real_word};
use crate::sparse::Uncast;

/// Values, each as a word of the semiring that is their own.
struct Kept {
    ring: Semiring,
    words: Vec<Word>,
}

impl Kept {
    fn of(values: Column) -> Result<Kept, Error> {
        let (ring, words) = match values {
            Column::Bool(items) => (Semiring::Bool, items.into_iter().map(Word::from).collect()),
            Column::Int(items) => (Semiring::Int, items.into_iter().map(|item| item as Word).collect()),
            Column::Unsigned(items) if items.iter().all(|&item| i64::try_from(item).is_ok()) => {
                (Semiring::Int, items)
            }
            Column::Unsigned(items) => {
                (Semiring::Real, items.into_iter().map(|item| (item as f64).to_bits()).collect())
            }
            Column::Real(items) => (Semiring::Real, items.into_iter().map(real_word).collect()),
            Column::Text(_) => return Err(Error::new("the values of a matrix must be numbers or truths")),
        };
        Ok(Kept { ring, words })
    }
}

/// Refuses NaN. `position` gives the row and the column of each word.
fn check_no_nan(ring: Semiring, words: &[Word], position: impl Fn(usize) -> [usize; 2]) -> Result<(), Error> {
    let is_nan = |&word: &Word| f64::from_bits(word).is_nan();
    // Whether there is one is found several times as fast as where.
    if ring == Semiring::Real
        && words.iter().fold(false, |found, word| found | is_nan(word))
        && let Some(at) = words.iter().position(is_nan)
    {
        let [row, col] = position(at);
        return Err(Error::new(format!("row {row}, column {col}: NaN is not a valid input")));
    }
    Ok(())
}

fn tally(ring: Semiring, words: &[Word]) -> Tally {
    let has_weights = words.iter().any(|&word| word != ring.zero() && word != ring.one());
    Tally { has_values: true, has_weights, ..Tally::default() }
}

pub(super) fn of_cells(size: [usize; 2], values: Column) -> Result<Edges, Error> {
    let kept = Kept::of(values)?;
    check_no_nan(kept.ring, &kept.words, |at| [at / size[1], at % size[1]])?;
    let tally = tally(kept.ring, &kept.words);
    let non_zero = kept.words.iter().filter(|&&word| word != kept.ring.zero()).count();
    Ok(Edges { size, ring: kept.ring, tally, form: Form::Cells { words: kept.words, non_zero } })
}

/// The offsets must ascend to the number of indices and of values, and the indices be below `cols`.
/// A stored NaN is an edge, so its error comes back beside the edges, for a program that reads their values.
pub(super) fn of_rows(
    cols: usize,
    mut offsets: Vec<usize>,
    mut indices: Vec<u32>,
    values: Column,
) -> Result<(Edges, Option<Error>), Error> {
    let mut kept = Kept::of(values)?;
    if !Uncast::has_ascending_rows(&offsets, &indices) {
        sum_repeats(&mut offsets, &mut indices, &mut kept);
    }
    let rows = Uncast::new(cols, offsets, indices, kept.words);
    let position = |at| rows.position_of(at).map(|index| index as usize);
    let value_error = check_no_nan(kept.ring, rows.words(), position).err();
    let tally = tally(kept.ring, rows.words());
    Ok((Edges { size: rows.size(), ring: kept.ring, tally, form: Form::Rows(rows) }, value_error))
}

/// Sorts each row, and adds up its repeats as numbers. Unlike a matrix, it keeps an entry that is 0.
fn sum_repeats(offsets: &mut [usize], indices: &mut Vec<u32>, kept: &mut Kept) {
    let mut entries: Vec<(u32, Word)> = Vec::new();
    let mut start = 0;
    let mut len = 0;
    for end in &mut offsets[1..] {
        entries.clear();
        entries.extend((start..*end).map(|at| (indices[at], kept.words[at])));
        entries.sort_by_key(|&(col, _)| col);
        for repeats in entries.chunk_by(|a, b| a.0 == b.0) {
            let (col, first) = repeats[0];
            indices[len] = col;
            kept.words[len] = repeats[1..].iter().fold(first, |sum, &(_, word)| kept.ring.add(sum, word));
            len += 1;
        }
        start = std::mem::replace(end, len);
    }
    indices.truncate(len);
    kept.words.truncate(len);
}
