//! A value of any shape, as the kernels take and give it.

use super::forms::Formed;
use super::journal::Version;
use super::matrix::Matrix;
use super::vector::Vector;
use crate::semiring::{Semiring, Word};

/// Rows and columns are both `Vector`s: types tell them apart.
#[derive(Clone, Debug)]
pub(crate) enum Data {
    Scalar(Word),
    Vector(Vector),
    Matrix(Matrix),
    /// A matrix in another form than compressed rows. No argument or result of a run is one.
    Formed(Formed),
}

impl Data {
    /// `value` everywhere. A size of `None` is the size 1 of a type, and not a symbol that equals 1.
    pub fn filled(ring: Semiring, sizes: [Option<usize>; 2], value: Word) -> Data {
        match sizes {
            [None, None] => Data::Scalar(value),
            [Some(len), None] | [None, Some(len)] => Data::Vector(Vector::filled(ring, len, value)),
            [Some(rows), Some(cols)] => Data::Matrix(Matrix::filled(ring, rows, cols, value)),
        }
    }

    /// A matrix over zero, in the form for its `sizes`, which are as for [`Self::filled`].
    pub fn from_matrix(matrix: Matrix, sizes: [Option<usize>; 2]) -> Data {
        match sizes {
            [None, None] => Data::Scalar(matrix.to_vector().words()[0]),
            [Some(_), Some(_)] => Data::Matrix(matrix),
            _ => Data::Vector(matrix.to_vector()),
        }
    }

    pub fn to_matrix(&self, ring: Semiring, size: [usize; 2]) -> Matrix {
        let entries = match self {
            Data::Matrix(_) | Data::Formed(_) => return self.matrix(),
            Data::Vector(vector) => vector.non_zero_entries(),
            Data::Scalar(word) => vec![(0, *word)],
        };
        Matrix::from_entries(
            ring,
            size,
            entries.into_iter().map(|(at, word)| (at / size[1], at % size[1], word)),
        )
    }

    pub fn scalar(&self) -> Word {
        let Data::Scalar(value) = self else { unreachable!("the type is a scalar's") };
        *value
    }

    pub fn vector(&self) -> &Vector {
        let Data::Vector(vector) = self else { unreachable!("the type is a vector's") };
        vector
    }

    /// The matrix in compressed rows.
    pub fn matrix(&self) -> Matrix {
        match self {
            Data::Matrix(matrix) => matrix.clone(),
            Data::Formed(formed) => formed.to_matrix(),
            Data::Scalar(_) | Data::Vector(_) => unreachable!("the type is a matrix's"),
        }
    }

    pub fn as_compressed(&self) -> Option<&Matrix> {
        if let Data::Matrix(matrix) = self { Some(matrix) } else { None }
    }

    /// The same value, with a matrix in compressed rows.
    pub fn compressed(self) -> Data {
        if let Data::Formed(formed) = &self { Data::Matrix(formed.to_matrix()) } else { self }
    }

    /// The same value, with a matrix stored by rows.
    pub fn by_rows(self) -> Data {
        match self {
            Data::Matrix(_) | Data::Formed(_) => Data::Matrix(self.matrix().by_rows()),
            Data::Scalar(_) | Data::Vector(_) => self,
        }
    }

    pub fn transposed(&self) -> Data {
        match self {
            Data::Matrix(matrix) => Data::Matrix(matrix.transposed()),
            Data::Formed(formed) => Data::Formed(formed.transposed()),
            Data::Vector(_) | Data::Scalar(_) => self.clone(),
        }
    }

    /// The rows and columns of a matrix.
    pub(super) fn size(&self) -> [usize; 2] {
        if let Data::Formed(formed) = self { formed.size() } else { self.matrix().size() }
    }

    /// The number of values in memory.
    pub fn stored(&self) -> usize {
        match self {
            Data::Scalar(_) => 1,
            Data::Vector(vector) => vector.stored(),
            Data::Matrix(matrix) => matrix.stored(),
            Data::Formed(formed) => formed.stored(),
        }
    }

    /// The one value that all positions have, where that is plain from how it is stored.
    pub fn uniform(&self) -> Option<Word> {
        match self {
            Data::Scalar(value) => Some(*value),
            Data::Vector(vector) => vector.uniform(),
            Data::Matrix(matrix) => (matrix.stored() == 0).then_some(matrix.background),
            Data::Formed(_) => None,
        }
    }

    /// That of a value which is being updated in place. It can be compared later without holding the value.
    pub fn version(&self) -> Option<Version> {
        match self {
            Data::Formed(formed) => formed.version(),
            Data::Vector(vector) => vector
                .as_array()
                .filter(|array| array.journal.has_edits())
                .map(|array| array.journal.version()),
            Data::Scalar(_) | Data::Matrix(_) => None,
        }
    }

    /// Whether both are the same to the bit. It may say no to equal values that are stored differently.
    pub fn is_same(&self, other: &Data) -> bool {
        match self {
            Data::Scalar(value) => *value == other.scalar(),
            Data::Vector(vector) => vector == other.vector(),
            Data::Formed(own)
                if let Data::Formed(other) = other
                    && let (Some(a), Some(b)) = (own.as_grid(), other.as_grid())
                    && own.flipped == other.flipped =>
            {
                a.words() == b.words()
            }
            Data::Matrix(_) | Data::Formed(_) => self.matrix().is_same(&other.matrix()),
        }
    }
}
