//! The sum of `M (.*) A * B`, whose terms may be the triangles of a graph.

use strum::{EnumString, IntoStaticStr};

/// Something for each matrix of `mask (.*) left * right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Factors<T> {
    pub mask: T,
    pub left: T,
    pub right: T,
}

impl<T> Factors<T> {
    /// From the operands or attributes of an op.
    pub fn split(all: &[T]) -> Option<Factors<&T>> {
        let [mask, left, right] = all else { return None };
        Some(Factors { mask, left, right })
    }

    pub fn as_ref(&self) -> Factors<&T> {
        Factors { mask: &self.mask, left: &self.left, right: &self.right }
    }

    pub fn join(self) -> [T; 3] {
        [self.mask, self.left, self.right]
    }

    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Factors<U> {
        Factors { mask: convert(self.mask), left: convert(self.left), right: convert(self.right) }
    }
}

impl Factors<Part> {
    pub fn are_whole(self) -> bool {
        self.join() == [Part::Whole; 3]
    }
}

/// All of a matrix, or its entries strictly below the diagonal, above it, or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Part {
    Whole,
    Lower,
    Upper,
    OffDiagonal,
}

impl Part {
    pub fn transposed(self) -> Part {
        match self {
            Part::Whole | Part::OffDiagonal => self,
            Part::Lower => Part::Upper,
            Part::Upper => Part::Lower,
        }
    }

    pub fn contains(self, row: usize, col: usize) -> bool {
        match self {
            Part::Whole => true,
            Part::Lower => row > col,
            Part::Upper => row < col,
            Part::OffDiagonal => row != col,
        }
    }

    /// What both have, if they have anything.
    pub fn within(self, other: Part) -> Option<Part> {
        match (self, other) {
            (Part::Lower, Part::Upper) | (Part::Upper, Part::Lower) => None,
            (Part::Whole, inner) | (Part::OffDiagonal, inner @ (Part::Lower | Part::Upper)) => Some(inner),
            (Part::Lower | Part::Upper | Part::OffDiagonal, _) => Some(self),
        }
    }
}
