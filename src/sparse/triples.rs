//! Entries in any order, as a file lists them.

use super::matrix::Matrix;
use crate::semiring::{Domain, ScalarOp, Semiring, Word};

/// Some of a matrix's entries.
#[derive(Debug, Default)]
pub(crate) struct Triples {
    pub positions: Vec<[u32; 2]>,
    /// Empty if every value is the semiring's one.
    pub words: Vec<Word>,
}

impl Triples {
    pub fn of(matrix: &Matrix) -> Triples {
        let mut triples = Triples::default();
        for (row, col, word) in matrix.entries(false) {
            triples.push([row as u32, col as u32], word, matrix.ring.one());
        }
        triples
    }
    #[inline(always)]
    pub fn push(&mut self, position: [u32; 2], word: Word, one: Word) {
        if word != one || !self.words.is_empty() {
            self.words.resize(self.positions.len(), one);
            self.words.push(word);
        }
        self.positions.push(position);
    }

    pub fn word(&self, at: usize, one: Word) -> Word {
        self.words.get(at).copied().unwrap_or(one)
    }

    /// Adds the negated mirror image of every entry off the diagonal.
    pub fn mirror_negated(&mut self, ring: Semiring) {
        for at in 0..self.positions.len() {
            let [row, col] = self.positions[at];
            if row != col {
                self.push([col, row], negated(ring, self.word(at, ring.one())), ring.one());
            }
        }
    }
}

fn negated(ring: Semiring, word: Word) -> Word {
    match ring.domain() {
        Domain::Bool => word,
        // It is no value, but a reader's mark.
        Domain::Real if f64::from_bits(word).is_nan() => word,
        // A tropical zero is an infinity, and stays absent.
        _ if word == ring.zero() => word,
        Domain::Int => ScalarOp::Sub.eval(Semiring::Int, &[0, word]),
        Domain::Real => ScalarOp::Sub.eval(Semiring::Real, &[0, word]),
    }
}
