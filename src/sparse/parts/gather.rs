//! Results that come part by part, in order. Nothing here runs in parallel before it is finished.

use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::list::List;
use crate::sparse::matrix::Values;
use crate::sparse::parallel::GRAIN;
use crate::sparse::rows::{self, Rows, Target};
use crate::sparse::{Context, Data, Fallible, Matrix, Vector};

/// Rows, one after another.
pub(crate) struct Stack {
    ring: Semiring,
    /// `None` for a column.
    cols: Option<usize>,
    words: Vec<Word>,
    /// A matrix in several parts, so that it grows without being moved.
    parts: Vec<Rows>,
    /// That of the first part.
    background: Option<Word>,
    entries: usize,
}

impl Stack {
    pub fn new(ring: Semiring, cols: Option<usize>) -> Stack {
        Stack { ring, cols, words: Vec::new(), parts: Vec::new(), background: None, entries: 0 }
    }

    /// Appends one row, which is a scalar or a vector, or a block, which is a vector or a matrix stored by rows.
    pub fn push(&mut self, context: &Context, part: &Data) -> Fallible<()> {
        match part {
            Data::Scalar(word) => self.words.push(*word),
            Data::Vector(column) if self.cols.is_none() => self.words.extend_from_slice(&column.words()),
            Data::Vector(row) => self.push_row(row),
            Data::Matrix(_) | Data::Formed(_) => self.push_block(&part.matrix()),
        }
        context.claim(self.entries as u128)
    }

    fn push_row(&mut self, row: &Vector) {
        let own = row.as_list().map_or(self.ring.zero(), |list| list.background);
        let background = *self.background.get_or_insert(own);
        let list = row.list_over(background);
        self.entries += list.indices.len();
        if self.parts.last().is_none_or(|last| last.entries() > GRAIN) {
            self.parts.push(Rows::default());
        }
        let last = self.parts.last_mut().expect("there is a part");
        last.push_rows(&[list.indices.len()], &list.indices, &list.words, background);
    }

    fn push_block(&mut self, block: &Matrix) {
        if *self.background.get_or_insert(block.background) != block.background {
            for row in 0..block.rows() {
                self.push_row(&Vector::from_list(
                    self.ring,
                    block.cols(),
                    List::from_entries(block.background, block.row(row)),
                ));
            }
            return;
        }
        let ends = block.pattern.offsets[1..].to_vec();
        let indices = block.pattern.indices.clone();
        self.entries += indices.len();
        self.parts.push(match &block.values {
            Values::Uniform(word) => Rows::uniform(ends, indices, *word),
            Values::Each(each) => Rows::with_words(ends, indices, each.words.clone()),
        });
    }

    pub fn finish(self) -> Data {
        let Some(cols) = self.cols else { return Data::Vector(Vector::from_words(self.ring, self.words)) };
        let matrix = rows::join(self.parts, Target { ring: self.ring, cols, within: None });
        Data::Matrix(Matrix { background: self.background.unwrap_or(self.ring.zero()), ..matrix })
    }
}

/// A sum of scalars, or of vectors.
pub(crate) struct Total {
    ring: Semiring,
    is_scalar: bool,
    sums: Vec<Word>,
}

impl Total {
    /// A `len` of `None` is that of a scalar.
    pub fn new(ring: Semiring, len: Option<usize>) -> Total {
        Total { ring, is_scalar: len.is_none(), sums: vec![ring.zero(); len.unwrap_or(1)] }
    }

    pub fn add(&mut self, term: &Data) {
        let Data::Vector(vector) = term else {
            self.sums[0] = self.ring.add(self.sums[0], term.scalar());
            return;
        };
        with_ring!(self.ring, R => match vector.as_list_over_zero() {
            Some(list) => {
                for (at, word) in list.entries() {
                    self.sums[at] = R::add(self.sums[at], word);
                }
            }
            None => {
                for (sum, &word) in self.sums.iter_mut().zip(&*vector.words()) {
                    *sum = R::add(*sum, word);
                }
            }
        })
    }

    pub fn finish(self) -> Data {
        if self.is_scalar {
            Data::Scalar(self.sums[0])
        } else {
            Data::Vector(Vector::from_words(self.ring, self.sums))
        }
    }
}
