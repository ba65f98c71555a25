//! The conditions that schedules check.

use crate::semiring::{Semiring, Word};
use crate::sparse::Matrix;

/// Why a schedule has left its work to its fallback.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unmet {
    /// A matrix is not zero where it has no entry.
    FullMatrix,
    UnequalWeights,
    /// This weight improves a value, and the graph has a cycle.
    ImprovingWeight(Semiring, Word),
    InfiniteWeight,
    InfiniteStart,
    Directed,
    SelfLoops,
    /// The factors of a sum over triangles are not one graph.
    OtherGraphs,
    /// The loop has so few rounds that it is not taken to be meant to converge.
    ShortLoop(i64),
    /// So many rounds could not be shown to reach the fixpoint.
    TooFewRounds(i64),
    /// A sum of reals may not be regrouped.
    StrictSums,
    UnequalStarts,
    /// A vertex that has had no message changes or sends one.
    ActsUnreached,
    /// A vertex may change after the round in which it has sent its message.
    ChangesAgain,
    /// A vertex that has woken sends nothing, or something that could cancel another message.
    NoPlainMessage,
}

/// The value of all entries of `matrix`.
pub(super) fn one_weight(matrix: &Matrix) -> Result<Word, Unmet> {
    matrix.weight().ok_or(if matrix.is_over_zero() { Unmet::UnequalWeights } else { Unmet::FullMatrix })
}
