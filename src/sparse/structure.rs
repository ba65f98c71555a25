//! The kernels that move entries and compute nothing: `diag`, `tril`, `pickAny`, `pointers`; and prefix sums.

use super::context::{Context, Fallible};
use super::forms::{Form, Formed, Triangle};
use super::list::List;
use super::matrix::{Matrix, Values};
use super::parallel;
use super::parallel::GRAIN;
use super::pattern::{Pattern, running_total};
use super::pointwise::{self, Operand};
use super::rows::{self, Rows, Target};
use super::vector::Vector;
use crate::fused::Part;
use crate::scalar::Formula;
use crate::semiring::{Semiring, Word};

impl Vector {
    pub fn diag(&self) -> Matrix {
        let zero = self.ring.zero();
        let matrix = match self.uniform() {
            Some(word) if word != zero => {
                let pattern =
                    Pattern::new(self.len, (0..=self.len).collect(), (0..self.len as u32).collect());
                Matrix::new(self.ring, pattern, Values::Uniform(word))
            }
            _ => {
                let List { indices, words, .. } = self.list_over_zero().into_owned();
                let offsets = running_total(self.words().iter().map(|&word| usize::from(word != zero)));
                Matrix::new(self.ring, Pattern::new(self.len, offsets, indices), Values::new(words))
            }
        };
        matrix.declare_symmetric();
        matrix.pattern.declare_diagonal();
        matrix
    }

    /// In each row, true at the column that this vector names, counted from 1.
    pub fn pointers(&self, cols: usize) -> Matrix {
        let targets = self.words();
        let is_in_range = |target: &&Word| (1..=cols as Word).contains(target);
        let offsets = running_total(targets.iter().map(|target| usize::from(is_in_range(&target))));
        let indices = targets.iter().filter(is_in_range).map(|&target| target as u32 - 1).collect();
        Matrix::new(
            Semiring::Bool,
            Pattern::new(cols, offsets, indices),
            Values::Uniform(Semiring::Bool.one()),
        )
    }

    /// `pickAny` of a row.
    pub fn first_entry(&self) -> Vector {
        let list = self.list_over_zero();
        let first = list.entries().take(1).map(|(at, word)| (at as u32, word));
        Vector::from_list(self.ring, self.len, List::from_entries(self.ring.zero(), first))
    }

    /// `tril` of a column.
    pub fn without_first(&self) -> Vector {
        let mut words = self.words().into_owned();
        if let Some(first) = words.first_mut() {
            *first = self.ring.zero();
        }
        Vector::from_words(self.ring, words)
    }

    /// At each position the sum of the earlier values, or of the later ones if `reverse`.
    pub fn prefix_sums(&self, context: &Context, reverse: bool) -> Vector {
        let ring = self.ring;
        let mut words = self.words().into_owned();
        if !reverse {
            accumulate(ring, words.iter_mut());
        } else if context.may_regroup(ring) {
            accumulate(ring, words.iter_mut().rev());
        } else {
            // By the definition each sum runs upwards from its own start, so they share no work.
            for at in 0..words.len() {
                words[at] = words[at + 1..].iter().fold(ring.zero(), |sum, &word| ring.add(sum, word));
            }
        }
        Vector::from_words(ring, words)
    }
}

/// Replaces each word by the sum of those that come before it.
fn accumulate<'a>(ring: Semiring, words: impl Iterator<Item = &'a mut Word>) {
    let mut sum = ring.zero();
    for word in words {
        let term = std::mem::replace(word, sum);
        sum = ring.add(sum, term);
    }
}

impl Matrix {
    pub fn tril(&self, context: &mut Context) -> Fallible<Matrix> {
        if !self.is_over_zero() {
            let below = Formula::below_diagonal(self.ring);
            let [rows, cols] = self.size().map(Vector::positions);
            let operands = [Operand::Column(&rows), Operand::Row(&cols), Operand::Matrix(self)];
            return pointwise::map_matrices(context, &below, &operands, self.size());
        }

        Ok(self.lower_triangle().to_matrix())
    }

    /// `tril` of a matrix over zero.
    pub(super) fn lower_triangle(&self) -> Formed {
        let part = if self.flipped { Part::Upper } else { Part::Lower };
        let stored =
            Formed::new(Form::Triangle(Triangle { of: Matrix { flipped: false, ..self.clone() }, part }));
        if self.flipped { stored.transposed() } else { stored }
    }

    pub fn pick_any(&self, context: &mut Context) -> Fallible<Matrix> {
        if !self.is_over_zero() {
            let identity = Formula::identity(self.ring);
            return pointwise::map_pick_any(context, &identity, &[Operand::Matrix(self)], self.size());
        }
        let matrix = self.by_rows();
        let pattern = &matrix.pattern;
        if pattern.is_index() {
            return Ok(matrix);
        }
        let target = Target { ring: self.ring, cols: pattern.cols, within: None };
        rows::build(context, target, parallel::even_pieces(pattern.rows(), GRAIN), &|piece, out| {
            let mut firsts = vec![0; piece.len() + 1];
            let mut count = 0;
            let mut ends = Vec::with_capacity(piece.len());
            for row in piece {
                firsts[count] = pattern.offsets[row];
                count += usize::from(pattern.degree(row) > 0);
                ends.push(count);
            }
            let cols = firsts[..count].iter().map(|&at| pattern.indices[at]).collect();
            *out = match &matrix.values {
                Values::Uniform(word) => Rows::uniform(ends, cols, *word),
                Values::Each(each) => {
                    Rows::with_words(ends, cols, firsts[..count].iter().map(|&at| each.words[at]).collect())
                }
            };
        })
    }
}
