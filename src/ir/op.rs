//! The ops: what each means, what it is called, and the levels at which it is legal.
//! An op that several levels share is defined once, and printed in its function's dialect.

use super::check::Check;
use super::kernel::Kernel;
use super::schedule::Schedule;
use super::split::Split;
use super::sugar::Sugar;
use super::types::Dim;
use crate::scalar::Formula;
use crate::semiring::Word;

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
        match self {
            Level::GraphAlg => "graphalg",
            Level::Core => "core",
            Level::Dec => "dec",
            Level::Kernel => "kernel",
        }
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
    /// Once if the first operand, a `bool`, holds. Nothing is moved out of such a branch.
    If,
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
            Trips::Count | Trips::If => 1,
            Trips::Indices(_) | Trips::Size(_) | Trips::Basis(_) | Trips::SingleBasis(_) => 0,
        }
    }

    pub fn has_index(self) -> bool {
        !matches!(self, Trips::Count | Trips::If | Trips::Size(_))
    }

    pub fn is_canonical(self) -> bool {
        matches!(self, Trips::Basis(_) | Trips::SingleBasis(_))
    }

    pub fn dim(mut self) -> Option<Dim> {
        self.dim_mut().copied()
    }

    fn dim_mut(&mut self) -> Option<&mut Dim> {
        match self {
            Trips::Range | Trips::Count | Trips::If => None,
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
    Sugar(Sugar),

    Triu,
    Reduce(Axis),
    /// A scalar, a row or a column, repeated along its sizes of 1.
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
    /// For a column of `int`, the matrix that is true in each row at the position which that names.
    Pointers,
    For(Loop),
    Check(Check),

    Kernel(Kernel),
    /// A faster way to what the op's region computes. The region runs where conditions fail.
    Scheduled(Schedule),
    Split(Split),
}

impl OpKind {
    /// The name without its dialect, and the first and last level at which the op is legal.
    fn describe(&self) -> (&'static str, Level, Level) {
        use Level::*;
        match self {
            Self::Sugar(sugar) => (sugar.name(), GraphAlg, GraphAlg),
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
            Self::Pointers => ("pointers", Dec, Kernel),
            Self::Check(_) => ("check", GraphAlg, Kernel),
            Self::For(form) => match form.trips {
                Trips::If => ("if", GraphAlg, Kernel),
                Trips::Range | Trips::Indices(_) => ("for", GraphAlg, Core),
                Trips::Count | Trips::Size(_) => ("for", Dec, Kernel),
                Trips::Basis(_) | Trips::SingleBasis(_) => ("for", Dec, Dec),
            },
            Self::Kernel(kernel) => (kernel.name(), Kernel, Kernel),
            Self::Scheduled(schedule) => (schedule.name(), Kernel, Kernel),
            Self::Split(split) => (split.parts.into(), Kernel, Kernel),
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
        let Self::Sugar(sugar) = self else { return None };
        sugar.callee()
    }

    /// Whether the result is known to be all zeros once any operand is.
    pub fn keeps_zero(&self) -> bool {
        matches!(self, Self::Transpose | Self::Diag | Self::MatMul | Self::PickAny | Self::Tril)
    }

    /// The formula of an op that is nothing but a pointwise function.
    pub fn as_pointwise(&self) -> Option<&Formula> {
        match self {
            Self::Apply(formula) | Self::Kernel(Kernel::Map(formula)) => Some(formula),
            _ => None,
        }
    }

    /// The scalar regions.
    pub fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Apply(formula) => vec![formula],
            Self::Kernel(kernel) => kernel.details().formulas,
            Self::Scheduled(schedule) => schedule.details().formulas,
            _ => vec![],
        }
    }

    /// The size that the op names, apart from those in its types.
    pub fn dim_mut(&mut self) -> Option<&mut Dim> {
        match self {
            Self::Size(dim) => Some(dim),
            Self::Split(split) => Some(&mut split.dim),
            Self::For(form) => form.trips.dim_mut(),
            _ => None,
        }
    }
}

impl From<Sugar> for OpKind {
    fn from(sugar: Sugar) -> OpKind {
        OpKind::Sugar(sugar)
    }
}

impl From<Kernel> for OpKind {
    fn from(kernel: Kernel) -> OpKind {
        OpKind::Kernel(kernel)
    }
}
