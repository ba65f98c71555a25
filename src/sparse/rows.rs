//! A matrix made piece by piece: each piece of work writes its own rows, which are then joined.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::blocks::reserved_vec;
use super::context::{Context, Fallible};
use super::lanes::count_entries;
use super::matrix::{Matrix, Values};
use super::parallel::{self, Pieces};
use super::pattern::{Pattern, running_total};
use super::segments::Selection;
use crate::semiring::{Semiring, Word};

#[derive(Default)]
pub(super) struct Rows {
    ends: Vec<usize>,
    indices: Vec<u32>,
    /// Empty for as long as every value equals `first`.
    words: Vec<Word>,
    first: Word,
    /// Room for [`Self::push_rows`] to work in.
    selection: Selection,
}

impl Rows {
    /// Rows whose entries all have one value.
    pub fn uniform(ends: Vec<usize>, indices: Vec<u32>, value: Word) -> Rows {
        Rows { ends, indices, first: value, ..Rows::default() }
    }

    pub fn with_words(ends: Vec<usize>, indices: Vec<u32>, words: Vec<Word>) -> Rows {
        debug_assert_eq!(indices.len(), words.len());
        Rows { ends, indices, first: words.first().copied().unwrap_or(0), words, ..Rows::default() }
    }

    pub fn entries(&self) -> usize {
        self.indices.len()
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
        for (&col, &word) in cols.iter().zip(words) {
            if word != background {
                self.push(col, word);
            }
        }
        self.end_row();
    }

    /// The same for several rows, which stop at `ends`. No branch depends on a single row or entry.
    pub fn push_rows(&mut self, ends: &[usize], cols: &[u32], words: &[Word], background: Word) {
        let start = self.indices.len();
        if start == 0 {
            self.first = words.iter().copied().find(|&word| word != background).unwrap_or(background);
        }
        let (kept, has_others) = count_entries(words, background, self.first);
        let needs_words = has_others || !self.words.is_empty();
        if needs_words {
            self.words.resize(start, self.first);
            self.words.reserve(self.indices.capacity() - start);
        }

        if kept == cols.len() {
            self.ends.extend(ends.iter().map(|end| start + end));
            self.indices.extend_from_slice(cols);
            if needs_words {
                self.words.extend_from_slice(words);
            }
            return;
        }
        if kept == 0 {
            self.ends.resize(self.ends.len() + ends.len(), start);
            return;
        }

        self.selection.choose(words, background);
        self.selection.append_ends(ends, start, &mut self.ends);
        self.selection.append(cols, &mut self.indices);
        if needs_words {
            self.selection.append(words, &mut self.words);
        }
    }
}

/// What is known of a matrix before its rows are made.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub ring: Semiring,
    pub cols: usize,
    /// A pattern that has every entry that the rows can have. If they have them all, it is shared.
    pub within: Option<&'a Arc<Pattern>>,
}

/// The matrix over zero whose rows `write` appends. It gives up as soon as they outgrow the memory.
pub(super) fn build(
    context: &Context,
    target: Target,
    pieces: Pieces,
    write: &(dyn Fn(Range<usize>, &mut Rows) + Sync),
) -> Fallible<Matrix> {
    let written = AtomicUsize::new(0);
    let parts = parallel::map(pieces, |piece| {
        context.check_cancelled()?;
        context.claim(written.load(Relaxed) as u128)?;
        let mut rows = Rows::default();
        rows.ends.reserve(piece.len());
        rows.indices
            .reserve(target.within.map_or(piece.len(), |pattern| pattern.entries_in(piece.clone()) + 1));
        write(piece.clone(), &mut rows);
        debug_assert_eq!(rows.ends.len(), piece.len(), "every row is ended");
        written.fetch_add(rows.indices.len(), Relaxed);
        Ok(rows)
    });
    let parts: Vec<Rows> = parts.into_iter().collect::<Fallible<_>>()?;
    context.claim(written.into_inner() as u128)?;
    Ok(join(parts, target))
}

/// The matrix over zero that has the rows of `parts`.
pub(super) fn join(parts: Vec<Rows>, target: Target) -> Matrix {
    let entries = parts.iter().map(Rows::entries).sum();
    let pattern = match target.within {
        Some(shared) if shared.entries() == entries => shared.clone(),
        _ => Arc::new(join_pattern(&parts, target.cols, entries)),
    };
    Matrix::new(target.ring, pattern, join_values(parts, entries))
}

fn join_pattern(parts: &[Rows], cols: usize, entries: usize) -> Pattern {
    let rows: usize = parts.iter().map(|part| part.ends.len()).sum();
    let mut offsets = reserved_vec(0, rows + 1);
    let mut indices = reserved_vec(0, entries);
    let starts = running_total(parts.iter().map(|part| part.indices.len()));
    let offset_parts = parallel::split(&mut offsets[1..], parts.iter().map(|part| part.ends.len()));
    let index_parts = parallel::split(&mut indices, parts.iter().map(|part| part.indices.len()));
    let jobs = offset_parts.into_iter().zip(index_parts).enumerate();
    parallel::map_light(rows + entries, jobs.collect(), |(at, (offsets, indices))| {
        for (offset, end) in offsets.iter_mut().zip(&parts[at].ends) {
            *offset = starts[at] + end;
        }
        indices.copy_from_slice(&parts[at].indices);
    });
    Pattern::new(cols, offsets, indices)
}

fn join_values(mut parts: Vec<Rows>, entries: usize) -> Values {
    parts.retain(|part| !part.indices.is_empty());
    let first = parts.first().map_or(0, |part| part.first);
    if parts.iter().all(|part| part.words.is_empty() && part.first == first) {
        return Values::Uniform(first);
    }
    let mut words = reserved_vec(0, entries);
    let targets = parallel::split(&mut words, parts.iter().map(|part| part.indices.len()));
    parallel::map_light(2 * entries, parts.into_iter().zip(targets).collect(), |(part, target)| {
        if part.words.is_empty() { target.fill(part.first) } else { target.copy_from_slice(&part.words) }
    });
    Values::new(words)
}
