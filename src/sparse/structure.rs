//! The kernels that move entries and compute nothing: `diag`, `tril`, `pickAny`; and prefix sums.

use super::matrix::Values;
use super::pattern::{Pattern, running_total};
use super::pointwise::{self, Operand};
use super::vector::List;
use super::{Context, Fallible, Matrix, Vector, rows};
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring};

impl Vector {
    pub fn diag(&self) -> Matrix {
        let zero = self.ring.zero();
        let (offsets, indices, values) = match self.uniform().filter(|&word| word != zero) {
            Some(word) => ((0..=self.len).collect(), (0..self.len as u32).collect(), Values::Uniform(word)),
            None => {
                let List { indices, words, .. } = self.list_over_zero().into_owned();
                let offsets = running_total(self.words().iter().map(|&word| usize::from(word != zero)));
                (offsets, indices, Values::new(words))
            }
        };
        let matrix = Matrix::new(self.ring, Pattern::new(self.len, offsets, indices), values);
        matrix.declare_symmetric();
        matrix
    }

    /// `pickAny` of a row.
    pub fn first_entry(&self) -> Vector {
        let (indices, words) =
            self.list_over_zero().entries().take(1).map(|(at, word)| (at as u32, word)).unzip();
        Vector::from_list(self.ring, self.len, List { background: self.ring.zero(), indices, words })
    }

    /// At each position the sum of the earlier values, or of the later ones if `reverse`.
    pub fn prefix_sums(&self, context: &Context, reverse: bool) -> Vector {
        let (mut words, mut sum) = (self.words().into_owned(), self.ring.zero());
        if reverse && !context.may_regroup(self.ring) {
            // By the definition each sum runs upwards from its own start, so they share no work.
            for at in 0..words.len() {
                words[at] = words[at + 1..].iter().fold(sum, |sum, &word| self.ring.add(sum, word));
            }
            return Vector::from_words(self.ring, words);
        }
        let step = |word: &mut _| (*word, sum) = (sum, self.ring.add(sum, *word));
        if reverse {
            words.iter_mut().rev().for_each(step)
        } else {
            words.iter_mut().for_each(step)
        }
        Vector::from_words(self.ring, words)
    }
}

impl Matrix {
    pub fn tril(&self, context: &mut Context) -> Fallible<Matrix> {
        if !self.is_over_zero() {
            let below = Formula::build(&[Semiring::Int, Semiring::Int, self.ring], |formula, params| {
                let is_below = formula.op(ScalarOp::Lt, &[params[1], params[0]]);
                formula.masked(is_below, params[2])
            });
            let [rows, cols] = self.size().map(Vector::positions);
            let operands = [Operand::Column(&rows), Operand::Row(&cols), Operand::Matrix(self)];
            return pointwise::map_matrices(context, &below, &operands, self.size());
        }
        let stored = &self.pattern;
        let kept =
            rows::build(context, (self.ring, stored.cols), stored.pieces(), Some(stored), |piece, out| {
                for row in piece {
                    let is_kept = |col: usize| if self.flipped { col > row } else { col < row };
                    let entries = self.row(row).filter(|&(col, _)| is_kept(col as usize));
                    entries.for_each(|(col, word)| out.push(col, word));
                    out.end_row();
                }
            })?;
        Ok(Matrix { flipped: self.flipped, ..kept })
    }

    pub fn pick_any(&self, context: &mut Context) -> Fallible<Matrix> {
        if !self.is_over_zero() {
            let identity = Formula::identity(self.ring);
            return pointwise::map_pick_any(context, &identity, &[Operand::Matrix(self)], self.size());
        }
        let matrix = self.by_rows();
        let pattern = &matrix.pattern;
        rows::build(context, (self.ring, pattern.cols), pattern.pieces(), Some(pattern), |piece, out| {
            for row in piece {
                matrix.row(row).take(1).for_each(|(col, word)| out.push(col, word));
                out.end_row();
            }
        })
    }
}
