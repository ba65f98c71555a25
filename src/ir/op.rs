//! The ops: what each means, what it is called, and the levels at which it is legal.
//! An op that several levels share is defined once, and printed in its function's dialect.

use super::{Dim, RowProduct, Schedule};
use crate::scalar::Formula;
use crate::semiring::{Operator, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    GraphAlg,
    Core,
    Dec,
    Kernel,
}

impl Level {
    pub const ALL: [Level; 4] = [Level::GraphAlg, Level::Core, Level::Dec, Level::Kernel];

    pub fn name(self) -> &'static str {
        ["graphalg", "core", "dec", "kernel"][self as usize]
    }
}

/// What a reduction sums: each row, each column, or everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Axis {
    Rows,
    Cols,
    All,
}

/// How often a loop runs, and what its body is told about the round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trips {
    /// A counter from the first operand up to the second.
    Range,
    /// A counter from 0 up to a size.
    Indices(Dim),
    /// As often as the first operand says, if that is positive.
    Count,
    /// As often as a size says: the loop of dec-MATLANG.
    Size(Dim),
    /// Over the canonical vectors of a size: the loop of sifor-MATLANG.
    Basis(Dim),
    /// The same with one state, which starts at zero if no start is given: that of for-MATLANG.
    SingleBasis(Dim),
}

impl Trips {
    pub fn operands(self) -> usize {
        match self {
            Trips::Range => 2,
            Trips::Count => 1,
            _ => 0,
        }
    }

    pub fn has_index(self) -> bool {
        !matches!(self, Trips::Count | Trips::Size(_))
    }

    pub fn is_canonical(self) -> bool {
        matches!(self, Trips::Basis(_) | Trips::SingleBasis(_))
    }

    pub fn dim(mut self) -> Option<Dim> {
        self.dim_mut().copied()
    }

    fn dim_mut(&mut self) -> Option<&mut Dim> {
        match self {
            Trips::Range | Trips::Count => None,
            Trips::Indices(dim) | Trips::Size(dim) | Trips::Basis(dim) | Trips::SingleBasis(dim) => Some(dim),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Loop {
    pub trips: Trips,
    /// The body yields a last value, a flag that ends the loop after this round.
    pub until: bool,
    /// The backend should stop once a round changes nothing. That never alters the result.
    pub fixpoint: bool,
}

impl Loop {
    pub fn plain(trips: Trips) -> Loop {
        Loop { trips, until: false, fixpoint: false }
    }
}

/// Where a variant says nothing of a size or semiring, the result's type does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum OpKind {
    Call(String),
    /// `apply(f, A)` or `apply(f, A, s)`.
    ApplyFunction(String),
    /// `A (.f) B`.
    ZipFunction(String),
    SelectFunction(String),
    Operator(Operator),
    Cast,
    Nvals,
    /// The operands are the old value, the mask and the new value.
    Mask {
        complement: bool,
    },

    Triu,
    Reduce(Axis),
    /// A scalar at every position.
    Broadcast,
    Constant(Word),
    Size(Dim),

    Transpose,
    Ones,
    Diag,
    MatMul,
    /// Without operands, a constant.
    Apply(Formula),
    PickAny,
    Tril,
    For(Loop),

    /// `Apply`, with operands repeated along their sizes of 1.
    Map(Formula),
    /// A `Map` of all operands but the last, times that last, a column. The map is never stored.
    MapTimes(Formula),
    /// `pickAny` of a `Map`, which is never stored.
    MapPickAny(Formula),
    /// The product of the first two operands where the third selects. Elsewhere an entry is
    /// either right or zero: users of the result do not read it there.
    MaskedMatMul {
        complement: bool,
    },
    RowProduct(RowProduct),
    /// The column 0, 1, 2, …
    Positions,
    /// Each entry is the sum of those before it, or of those after it if `reverse`.
    PrefixSum {
        reverse: bool,
    },
    /// A faster way to what the op's region computes. The region runs where conditions fail.
    Scheduled(Schedule),
}

impl OpKind {
    /// The name without its dialect, and the first and last level at which the op is legal.
    fn describe(&self) -> (&'static str, Level, Level) {
        use Level::*;
        match self {
            Self::Call(_) => ("call", GraphAlg, GraphAlg),
            Self::ApplyFunction(_) => ("apply_function", GraphAlg, GraphAlg),
            Self::ZipFunction(_) => ("zip_function", GraphAlg, GraphAlg),
            Self::SelectFunction(_) => ("select", GraphAlg, GraphAlg),
            Self::Operator(operator) => (operator.name(), GraphAlg, GraphAlg),
            Self::Cast => ("cast", GraphAlg, GraphAlg),
            Self::Nvals => ("nvals", GraphAlg, GraphAlg),
            Self::Mask { .. } => ("mask", GraphAlg, GraphAlg),
            Self::Triu => ("triu", GraphAlg, Core),
            Self::Reduce(Axis::Rows) => ("reduce_rows", GraphAlg, Core),
            Self::Reduce(Axis::Cols) => ("reduce_cols", GraphAlg, Core),
            Self::Reduce(Axis::All) => ("reduce", GraphAlg, Core),
            Self::Broadcast => ("broadcast", GraphAlg, Core),
            Self::Constant(_) => ("constant", GraphAlg, Kernel),
            Self::Size(_) => ("size", GraphAlg, Kernel),
            Self::Transpose => ("transpose", GraphAlg, Kernel),
            Self::Ones => ("ones", Dec, Dec),
            Self::Diag => ("diag", GraphAlg, Kernel),
            Self::MatMul => ("matmul", GraphAlg, Kernel),
            Self::Apply(_) => ("apply", Core, Dec),
            Self::PickAny => ("pick_any", GraphAlg, Kernel),
            Self::Tril => ("tril", GraphAlg, Kernel),
            Self::For(form) => match form.trips {
                Trips::Range | Trips::Indices(_) => ("for", GraphAlg, Core),
                Trips::Count | Trips::Size(_) => ("for", Dec, Kernel),
                Trips::Basis(_) | Trips::SingleBasis(_) => ("for", Dec, Dec),
            },
            Self::Map(_) => ("map", Kernel, Kernel),
            Self::MapTimes(_) => ("map_times", Kernel, Kernel),
            Self::MapPickAny(_) => ("map_pick_any", Kernel, Kernel),
            Self::MaskedMatMul { .. } => ("masked_matmul", Kernel, Kernel),
            Self::RowProduct(_) => ("row_product", Kernel, Kernel),
            Self::Positions => ("positions", Kernel, Kernel),
            Self::PrefixSum { .. } => ("prefix_sum", Kernel, Kernel),
            Self::Scheduled(schedule) => (schedule.name(), Kernel, Kernel),
        }
    }

    pub fn name(&self) -> &'static str {
        self.describe().0
    }

    /// The name as it is printed in a function of `level`.
    pub fn full_name(&self, level: Level) -> String {
        let dialect = match self {
            Self::For(Loop { trips: Trips::Basis(_), .. }) => "sifor",
            Self::For(Loop { trips: Trips::SingleBasis(_), .. }) => "matlang",
            _ => level.name(),
        };
        format!("{dialect}.{}", self.name())
    }

    pub fn is_legal_at(&self, level: Level) -> bool {
        let (_, first, last) = self.describe();
        // dec has only the paper's ops, so it spells these with `apply` and `ones`.
        let is_spelled_out = level == Level::Dec && matches!(self, Self::Constant(_) | Self::Size(_));
        (first..=last).contains(&level) && !is_spelled_out
    }

    /// The function that the op refers to.
    pub fn callee(&self) -> Option<&str> {
        match self {
            Self::Call(name)
            | Self::ApplyFunction(name)
            | Self::ZipFunction(name)
            | Self::SelectFunction(name) => Some(name),
            _ => None,
        }
    }

    /// The scalar regions.
    pub fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Apply(f) | Self::Map(f) | Self::MapTimes(f) | Self::MapPickAny(f) => vec![f],
            Self::RowProduct(fused) => std::iter::once(&fused.entry).chain(&fused.summand).collect(),
            Self::Scheduled(Schedule::Frontier { vertex, control }) => vec![vertex, control],
            _ => vec![],
        }
    }

    /// The size that the op names, apart from those in its types.
    pub fn dim_mut(&mut self) -> Option<&mut Dim> {
        match self {
            Self::Size(dim) => Some(dim),
            Self::For(form) => form.trips.dim_mut(),
            _ => None,
        }
    }
}
