//! The ways that kernels choose among at run time. A run can count them, and the tests require each
//! to have run in a program that was compared with the dense interpreter.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use strum::{EnumCount, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumCount, VariantArray)]
pub(crate) enum Variant {
    // Pointwise functions of vectors.
    VectorUpdatedInPlace,
    VectorAsList,
    VectorInFull,

    // Pointwise functions of matrices.
    MatrixSharesPattern,
    MatrixAsPair,
    MatrixInTiles,
    TransposeLookedUp,
    StoppedAtFirstEntries,
    SkippedToBoundingColumns,

    // What is known of matrices.
    OperandReturned,
    DiagonalDropped,
    SymmetryCarried,
    TrianglesKeptWhole,
    TrianglesOfEdgesCounted,

    // Equalities of a column and a row.
    GroupedByOffset,
    GroupedByHash,
    SummedByGroup,
    EqualPairsListed,
    TooManyPairsToList,

    // Matrices as arrays.
    SparseTimesDense,
    DenseTimesDense,
    DenseTimesVector,
    DenseMapped,
    DenseCompressed,
    DenseRedoneForInfinity,

    // Ops on a few rows of a matrix.
    FewRowsMapped,
    FewRowsPicked,
    FewRowsPassedOn,
    FewRowsTimesVector,
    FewColumnsTimesVector,
    RowsPatched,
    PatchedTimesVector,
    SparseRowsListed,

    // Ops on vectors that run again and again.
    MapFollowedChanges,
    SumAdjusted,
    BestFoundInTournament,
    ThresholdFollowed,
    ThresholdPassedTooMany,
    ProductFollowedChanges,
    MappedProductFollowedChanges,
    RowsSummedAgain,
    RowsNeglected,
    NeglectedRowsRevived,
    BestTermsRemoved,
    ChangesFoundByComparing,
    TooManyChanges,
    EqualEntriesLookedUp,

    // Regions that run on parts of their operands.
    RanEachRow,
    BlankRowsSkipped,
    DeclinedSmallRows,
    DeclinedDenseRows,
    RanEachBlock,
    RanAsOneBlock,

    // Schedules, and the conditions that they check.
    SettledStatesWatched,
    ClosedByBuckets,
    ClosedByComponents,
    ClosedByFlooding,
    ClosedByLevels,
    ClosedBySweeps,
    ClosedInTopologicalOrder,
    ImprovingCycleFound,
    RoundsWereEnough,
    RoundsWereTooFew,

    // A matrix times a vector.
    PushedIntoList,
    PushedIntoArray,
    Gathered,
    Pulled,
    PulledRows,
    PulledInTiles,
    PulledInSlices,
    PulledInWeightedSlices,
    PulledFromWeightedTerms,

    // Masked products of matrices.
    LabelsCompared,
    SummedByLabel,
}

/// How often each variant has run.
#[derive(Debug)]
pub(crate) struct Tally([AtomicU64; Variant::COUNT]);

impl Default for Tally {
    fn default() -> Tally {
        Tally([const { AtomicU64::new(0) }; Variant::COUNT])
    }
}

impl Tally {
    pub fn count(&self, variant: Variant) {
        self.0[variant as usize].fetch_add(1, Relaxed);
    }

    #[cfg(test)]
    pub fn of(&self, variant: Variant) -> u64 {
        self.0[variant as usize].load(Relaxed)
    }
}
