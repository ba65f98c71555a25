//! A graph's edges from the arrays of a numerical library.

use super::edges::{Edges, Form};
use crate::diagnostic::Error;
use crate::io::column::Column;
use crate::io::item::Item;
use crate::io::weights::Tally;
use crate::semiring::{Semiring, Word};
use crate::sparse::Matrix;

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
            Column::Real(items) => (Semiring::Real, items.into_iter().map(f64::to_bits).collect()),
            Column::Text(_) => return Err(Error::new("the values of a matrix must be numbers or truths")),
        };
        Ok(Kept { ring, words })
    }

    /// `position` gives the row and the column of the value at an index.
    fn check_numbers(&self, position: impl Fn(usize) -> [usize; 2]) -> Result<(), Error> {
        let is_nan = |&word: &Word| self.ring == Semiring::Real && f64::from_bits(word).is_nan();
        let Some(at) = self.words.iter().position(is_nan) else { return Ok(()) };
        let [row, col] = position(at);
        Err(Error::new(format!("row {row}, column {col}: NaN is not a valid input")))
    }

    fn tally(&self) -> Tally {
        let is_weight = |&word: &Word| match self.ring {
            Semiring::Real => Item::Real(f64::from_bits(word)).is_weight(),
            _ => word > 1,
        };
        Tally { has_values: true, has_weights: self.words.iter().any(is_weight), ..Tally::default() }
    }
}

pub(super) fn of_cells(size: [usize; 2], values: Column) -> Result<Edges, Error> {
    let kept = Kept::of(values)?;
    kept.check_numbers(|at| [at / size[1], at % size[1]])?;
    Ok(Edges { size, ring: kept.ring, tally: kept.tally(), form: Form::Cells(kept.words) })
}

/// The offsets must ascend to the number of indices and of values, and the indices be below `cols`.
pub(super) fn of_rows(
    cols: usize,
    mut offsets: Vec<usize>,
    mut indices: Vec<u32>,
    values: Column,
) -> Result<Edges, Error> {
    let mut kept = Kept::of(values)?;
    if !Matrix::has_ascending_rows(&offsets, &indices) {
        sum_repeats(&mut offsets, &mut indices, &mut kept);
    }
    let pattern = Matrix::of_pattern(cols, offsets, indices);
    if kept.words.iter().all(|&word| word == kept.words[0]) {
        kept.words = Vec::from_iter(kept.words.first().copied());
    }
    kept.check_numbers(|at| pattern.position_of(at).map(|index| index as usize))?;
    Ok(Edges {
        size: pattern.size(),
        ring: kept.ring,
        tally: kept.tally(),
        form: Form::Rows { pattern, words: kept.words },
    })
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
