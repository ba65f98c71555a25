//! An operand of a kernel on matrices.

use crate::semiring::Word;
use crate::sparse::{Matrix, Vector};

/// All but a `Matrix` are repeated to fill the shape.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Uniform(Word),
    Column(&'a Vector),
    Row(&'a Vector),
    Matrix(&'a Matrix),
}

impl<'a> Operand<'a> {
    /// The one value that all positions have, where that is plain from how it is stored.
    pub(in crate::sparse) fn uniform(&self) -> Option<Word> {
        match self {
            Operand::Uniform(word) => Some(*word),
            Operand::Column(vector) | Operand::Row(vector) => vector.uniform(),
            Operand::Matrix(matrix) => (matrix.stored() == 0).then_some(matrix.background),
        }
    }

    pub(super) fn as_matrix(&self) -> Option<&'a Matrix> {
        if let Operand::Matrix(matrix) = self { Some(matrix) } else { None }
    }

    /// The operand of the transposed problem. `transpose` holds that of a matrix.
    pub(super) fn transposed(self, transpose: Option<&'a Matrix>) -> Operand<'a> {
        match self {
            Operand::Uniform(_) => self,
            Operand::Column(vector) => Operand::Row(vector),
            Operand::Row(vector) => Operand::Column(vector),
            Operand::Matrix(_) => Operand::Matrix(transpose.expect("a matrix comes with its transpose")),
        }
    }
}
