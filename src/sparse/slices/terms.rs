//! The terms that the rows of a product add up, in an array of their own.
//!
//! Without weights, a term is an entry of the vector. Where nearly all entries of each column have one
//! weight, as in a Laplacian or a matrix of transitions, a term is that weight times the entry, and each
//! other entry has a term to itself. Otherwise the rows multiply the weights in.

use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::matrix::{Matrix, Values};
use crate::sparse::parallel::{self, GATHER_COST};
use crate::sparse::pattern::{Pattern, running_total};

/// A column is busy if it is used this many times as often as the average one.
const BUSY_FACTOR: usize = if cfg!(test) { 1 } else { 4 };

/// Reordering the columns pays if the busy ones have one in this many of all entries.
const BUSY_SHARE: usize = 4;

/// Weights go into the terms while at most one entry in this many needs a term to itself.
const EXCEPTION_SHARE: usize = if cfg!(test) { 4 } else { 8 };

pub(super) struct Terms {
    /// The column of each term. It is empty if that is the term's own position.
    columns: Vec<u32>,
    /// The weight of each term, if they have any.
    weights: Vec<Word>,
    /// The terms of the last product, and then a zero.
    words: Vec<Word>,
}

impl Terms {
    /// Whether the positions of all terms would have 32 bits.
    pub fn fit(pattern: &Pattern) -> bool {
        pattern.cols + pattern.entries() / EXCEPTION_SHARE < u32::MAX as usize
    }

    pub fn of(&mut self, ring: Semiring, x: &[Word]) -> &[Word] {
        let (zero, terms) = self.words.split_last_mut().expect("there is a place for the zero");
        *zero = ring.zero();
        parallel::fill_light(GATHER_COST * terms.len(), terms, |piece, out| {
            match self.columns.get(piece.clone()) {
                Some(columns) => {
                    for (out, &col) in out.iter_mut().zip(columns) {
                        *out = x[col as usize];
                    }
                }
                None => out.copy_from_slice(&x[piece.clone()]),
            }
            if let Some(weights) = self.weights.get(piece) {
                with_ring!(ring, R => for (out, &weight) in out.iter_mut().zip(weights) {
                    *out = finite_times::<R>(weight, *out);
                })
            }
        });
        &self.words
    }
}

/// A term of a sum, for a `weight` that is finite. A real then needs no test for zero.
#[inline(always)]
pub(super) fn finite_times<R: Ring>(weight: Word, factor: Word) -> Word {
    if R::KIND == Semiring::Real {
        (f64::from_bits(weight) * f64::from_bits(factor)).to_bits()
    } else {
        R::mul(weight, factor)
    }
}

/// The weight that most entries of each column have, and the entries that have another.
struct UsualWeights {
    of_columns: Vec<Word>,
    /// Their positions, in order.
    exceptions: Vec<usize>,
    of_exceptions: Vec<Word>,
}

impl UsualWeights {
    fn find(matrix: &Matrix, weights: &[Word]) -> Option<UsualWeights> {
        let pattern = &*matrix.pattern;
        // Any entry will do as a guess, but for one on the diagonal, which is the likeliest to differ.
        let mut of_columns = vec![matrix.ring.one(); pattern.cols];
        for row in 0..pattern.rows() {
            for (&col, &weight) in pattern.row(row).iter().zip(&weights[pattern.range(row)]) {
                if col as usize != row {
                    of_columns[col as usize] = weight;
                }
            }
        }
        let most = pattern.entries() / EXCEPTION_SHARE;
        let is_exception = |&at: &usize| weights[at] != of_columns[pattern.indices[at] as usize];
        let exceptions: Vec<usize> = (0..weights.len()).filter(is_exception).take(most + 1).collect();
        if exceptions.len() > most {
            return None;
        }
        let of_exceptions = exceptions.iter().map(|&at| weights[at]).collect();
        Some(UsualWeights { of_columns, exceptions, of_exceptions })
    }
}

/// Where among the terms each entry of a matrix finds its own.
pub(super) struct Places<'a> {
    pattern: &'a Pattern,
    weights: Option<&'a [Word]>,
    usual: Option<UsualWeights>,
    /// The columns that have a term, in the order of those.
    columns: Vec<u32>,
    /// The position of each column among them. It is empty if they are all, in their own order.
    ranks: Vec<u32>,
}

impl<'a> Places<'a> {
    pub fn new(matrix: &'a Matrix) -> Places<'a> {
        let weights = match &matrix.values {
            Values::Uniform(_) => None,
            Values::Each(each) => Some(&each.words[..]),
        };
        let usual = weights.and_then(|weights| UsualWeights::find(matrix, weights));
        let pattern = &*matrix.pattern;
        let uses = matrix.pattern.column_counts();
        if !has_busy_columns(&uses, pattern.entries()) {
            let columns = (0..pattern.cols as u32).collect();
            return Places { pattern, weights, usual, columns, ranks: Vec::new() };
        }
        let columns = busiest_first(&uses);
        let mut ranks = vec![0; pattern.cols];
        for (rank, &col) in (0..).zip(&columns) {
            ranks[col as usize] = rank;
        }
        Places { pattern, weights, usual, columns, ranks }
    }

    /// The weights, unless the terms have them.
    pub fn weights_of_entries(&self) -> Option<&'a [Word]> {
        self.weights.filter(|_| self.usual.is_none())
    }

    fn exceptions(&self) -> &[usize] {
        self.usual.as_ref().map_or(&[], |usual| &usual.exceptions)
    }

    /// The place of the term that is always zero.
    pub fn of_zero(&self) -> u32 {
        (self.columns.len() + self.exceptions().len()) as u32
    }

    /// Writes the place of each entry of `row` to every `stride`-th item of `out`.
    #[inline]
    pub fn write_row(&self, row: usize, out: &mut [u32], stride: usize) {
        for (step, &col) in self.pattern.row(row).iter().enumerate() {
            out[step * stride] = self.ranks.get(col as usize).copied().unwrap_or(col);
        }
        let entries = self.pattern.range(row);
        let exceptions = self.exceptions();
        let first = exceptions.partition_point(|&at| at < entries.start);
        for (place, &at) in (self.columns.len() + first..).zip(&exceptions[first..]) {
            if at >= entries.end {
                break;
            }
            out[(at - entries.start) * stride] = place as u32;
        }
    }

    pub fn into_terms(self) -> Terms {
        let words = vec![0; self.of_zero() as usize + 1];
        let mut columns = self.columns;
        let Some(usual) = self.usual else {
            let columns = if self.ranks.is_empty() { Vec::new() } else { columns };
            return Terms { columns, weights: Vec::new(), words };
        };
        let mut weights: Vec<Word> = columns.iter().map(|&col| usual.of_columns[col as usize]).collect();
        weights.extend(usual.of_exceptions);
        columns.extend(usual.exceptions.iter().map(|&at| self.pattern.indices[at]));
        Terms { columns, weights, words }
    }
}

/// Whether a few columns have many of all `entries`.
fn has_busy_columns(uses: &[u32], entries: usize) -> bool {
    let busy = BUSY_FACTOR * entries / uses.len();
    let busy_uses: usize = uses.iter().map(|&count| count as usize).filter(|&count| count > busy).sum();
    BUSY_SHARE * busy_uses >= entries
}

/// The columns that are used, by the power of two of their `uses`.
fn busiest_first(uses: &[u32]) -> Vec<u32> {
    const UNUSED: usize = u32::BITS as usize;
    let mut class_sizes = [0; UNUSED + 1];
    for count in uses {
        class_sizes[count.leading_zeros() as usize] += 1;
    }
    let mut cursors = running_total(class_sizes.into_iter());
    let mut columns = vec![0; uses.len()];
    for (col, count) in (0..).zip(uses) {
        let cursor = &mut cursors[count.leading_zeros() as usize];
        columns[*cursor] = col;
        *cursor += 1;
    }
    columns.truncate(uses.len() - class_sizes[UNUSED]);
    columns
}
