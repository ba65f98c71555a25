//! The kernel ops that stand for a whole expression or loop.

use crate::scalar::Formula;

use crate::sparse::{Part, RowSink};

/// A matrix product whose rows are consumed as they are made, so that it is never stored.
///
/// The operands are the two factors, and then vectors and scalars to broadcast. Both formulas
/// take an entry of the product and then those, and give zero for an entry of zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RowProduct {
    /// What an entry becomes. If there is a `summand`, its sum over the row is the last parameter.
    pub entry: Formula,
    pub summand: Option<Formula>,
    pub sink: RowSink,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Schedule {
    /// A loop in which each vertex reacts once, to its first message: see `sparse::Wavefront`.
    /// The operands are the trip count, the matrix, the vector states and the scalar states.
    Frontier { vertex: Formula, control: Formula },
    /// `x += M * x` in a tropical semiring. The operands are the trip count, `M` and `x`.
    Closure,
    /// `L = pickAny(L + M * L)` in `bool`, with `M + M.T` for `M` if `both_ways`.
    /// The operands are the trip count, `M` and `L`.
    LeastLabels { both_ways: bool },
    /// The row sums or the total of `M (.*) A * B`, with these parts of the three operands.
    Triangles([Part; 3]),
}

impl Schedule {
    pub fn name(&self) -> &'static str {
        match self {
            Schedule::Frontier { .. } => "frontier",
            Schedule::Closure => "closure",
            Schedule::LeastLabels { .. } => "least_labels",
            Schedule::Triangles(_) => "triangles",
        }
    }
}
