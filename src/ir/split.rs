//! The two ops that run their region on parts of their operands' rows, side by side.

use strum::{EnumString, IntoStaticStr};

use super::types::{Dim, Type};

/// The region takes a part of the rows of each operand, and yields a part of each result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Split {
    pub parts: Parts,
    /// The size that is divided.
    pub dim: Dim,
    /// One for each yield.
    pub gathers: Vec<Gather>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Parts {
    /// Single rows, so that the region has vectors where the operands are matrices. The op has one more
    /// result, last. If that is true it has declined, because the rows do better together, and
    /// its other results are zero.
    EachRow,
    /// Blocks of [`Dim::BLOCK`] rows. The first two operands are the right and the left factor of a
    /// product, whose terms set the blocks. The right one is not divided, and the region does not take it.
    EachBlock,
}

/// How the parts of a result are put together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Gather {
    /// They are its rows.
    Stack,
    /// They are scalars or vectors, and are added in order.
    Sum,
}

impl Parts {
    /// The rows of a part.
    pub fn extent(self) -> Dim {
        match self {
            Parts::EachRow => Dim::ONE,
            Parts::EachBlock => Dim::BLOCK,
        }
    }

    /// The operands of which the region takes a part.
    pub fn divided<T>(self, operands: &[T]) -> &[T] {
        match self {
            Parts::EachRow => operands,
            Parts::EachBlock => operands.get(1..).unwrap_or_default(),
        }
    }
}

impl Split {
    /// The types of the op's results, for a region that yields these.
    pub fn result_types(&self, yields: &[Type]) -> Vec<Type> {
        let gathered = |(&ty, gather): (&Type, &Gather)| match gather {
            Gather::Stack => Type { rows: self.dim, ..ty },
            Gather::Sum => ty,
        };
        let flag = (self.parts == Parts::EachRow).then_some(Type::BOOL);
        yields.iter().zip(&self.gathers).map(gathered).chain(flag).collect()
    }

    /// Whether the op may have operands and results of these types, and a region of those.
    pub(super) fn accepts(
        &self,
        operands: &[Type],
        results: &[Type],
        args: &[Type],
        yields: &[Type],
    ) -> bool {
        let extent = self.parts.extent();
        let divided = self.parts.divided(operands);
        let can_be_gathered = |(ty, gather): (&Type, &Gather)| match gather {
            Gather::Stack => ty.rows == extent,
            Gather::Sum => !ty.is_matrix(),
        };
        let has_factors = matches!(operands, [right, left, ..] if left.is_matrix() && right.is_matrix() && left.times(*right).is_some());
        ![Dim::ONE, Dim::BLOCK].contains(&self.dim)
            && (self.parts == Parts::EachRow || has_factors)
            && divided.iter().all(|ty| ty.rows == self.dim)
            && divided.iter().map(|&ty| Type { rows: extent, ..ty }).eq(args.iter().copied())
            && yields.len() == self.gathers.len()
            && yields.iter().zip(&self.gathers).all(can_be_gathered)
            && results == self.result_types(yields)
    }
}
