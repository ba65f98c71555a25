//! A matrix made piece by piece: each piece of work writes its own rows, which are then joined.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::matrix::Values;
use super::parallel::{self, Pieces};
use super::pattern::Pattern;
use super::{Context, Fallible, Matrix};
use crate::semiring::{Semiring, Word};

#[derive(Default)]
pub(super) struct Rows {
    ends: Vec<usize>,
    indices: Vec<u32>,
    /// Empty for as long as every value equals `first`.
    words: Vec<Word>,
    first: Word,
}

impl Rows {
    /// `values` is the one value of all entries, or else each one's.
    pub fn whole(ends: Vec<usize>, indices: Vec<u32>, values: Result<Word, Vec<Word>>) -> Rows {
        Rows { ends, indices, first: *values.as_ref().unwrap_or(&0), words: values.err().unwrap_or_default() }
    }

    #[inline(always)]
    pub fn push(&mut self, col: u32, word: Word) {
        if self.indices.is_empty() {
            self.first = word;
        }
        if !self.words.is_empty() {
            self.words.push(word);
        } else if word != self.first {
            self.words.resize(self.indices.len(), self.first);
            self.words.push(word);
        }
        self.indices.push(col);
    }

    #[inline(always)]
    pub fn end_row(&mut self) {
        self.ends.push(self.indices.len());
    }

    /// Appends a row of the entries that differ from `background`.
    #[inline]
    pub fn push_row(&mut self, cols: &[u32], words: &[Word], background: Word) {
        let entries = cols.iter().zip(words).filter(|&(_, &word)| word != background);
        entries.for_each(|(&col, &word)| self.push(col, word));
        self.end_row();
    }
}

/// The matrix over zero whose rows `write` appends. It gives up as soon as they outgrow the memory.
/// If the rows can only have entries of `within`, and have them all, that pattern is shared.
pub(super) fn build(
    context: &Context,
    (ring, cols): (Semiring, usize),
    pieces: Pieces,
    within: Option<&Arc<Pattern>>,
    write: impl Fn(Range<usize>, &mut Rows) + Sync + Send,
) -> Fallible<Matrix> {
    let written = AtomicUsize::new(0);
    let parts = parallel::map(pieces, |piece| {
        context.claim(written.load(Ordering::Relaxed) as u128)?;
        let mut rows = Rows::default();
        rows.ends.reserve(piece.len());
        rows.indices.reserve(piece.len());
        write(piece, &mut rows);
        written.fetch_add(rows.indices.len(), Ordering::Relaxed);
        Ok(rows)
    });
    let parts: Vec<Rows> = parts.into_iter().collect::<Fallible<_>>()?;
    let entries = written.into_inner();
    context.claim(entries as u128)?;
    let pattern = match within.filter(|pattern| pattern.entries() == entries) {
        Some(shared) => shared.clone(),
        None => Arc::new(join_pattern(&parts, cols, entries)),
    };
    Ok(Matrix::new(ring, pattern, join_values(parts, entries)))
}

fn join_pattern(parts: &[Rows], cols: usize, entries: usize) -> Pattern {
    let mut offsets = vec![0; 1 + parts.iter().map(|part| part.ends.len()).sum::<usize>()];
    let mut indices = vec![0; entries];
    let starts = super::pattern::running_total(parts.iter().map(|part| part.indices.len()));
    let offset_parts = parallel::split(&mut offsets[1..], parts.iter().map(|part| part.ends.len()));
    let index_parts = parallel::split(&mut indices, parts.iter().map(|part| part.indices.len()));
    let jobs = parts.iter().zip(starts).zip(offset_parts.into_iter().zip(index_parts));
    parallel::map(jobs.collect(), |((part, start), (offsets, indices))| {
        offsets.iter_mut().zip(&part.ends).for_each(|(offset, end)| *offset = start + end);
        indices.copy_from_slice(&part.indices);
    });
    Pattern::new(cols, offsets, indices)
}

fn join_values(mut parts: Vec<Rows>, entries: usize) -> Values {
    parts.retain(|part| !part.indices.is_empty());
    let first = parts.first().map_or(0, |part| part.first);
    if parts.iter().all(|part| part.words.is_empty() && part.first == first) {
        return Values::Uniform(first);
    }
    let mut words = vec![0; entries];
    let targets = parallel::split(&mut words, parts.iter().map(|part| part.indices.len()));
    parallel::map(parts.into_iter().zip(targets).collect(), |(part, target)| {
        if part.words.is_empty() { target.fill(part.first) } else { target.copy_from_slice(&part.words) }
    });
    Values::new(words)
}
