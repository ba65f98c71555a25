//! The optimizations that are no passes of their own, but can be left out like one. The planner and
//! the kernels both ask.

use strum::{EnumString, IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Mechanism {
    /// Whole loops and sums run as searches, union-find and the like.
    Schedules,
    /// What is known of a matrix, such as that it is symmetric, saves passes over it.
    Facts,
    /// An equality is a join on equal values, and is not tried at every position.
    Joins,
    /// A matrix that is mostly full is an array.
    Dense,
    /// An op on a few rows of a matrix costs those rows, and updates a loop's state in place.
    FewRows,
    /// An op on vectors in a loop recomputes only what the changes of its operands reach.
    Incremental,
    /// A loop that keeps the rows of its matrices apart runs as one loop on vectors for each row.
    Rows,
    /// A product whose users all work row by row is made and used a block of rows at a time.
    Streaming,
}

/// The mechanisms in use. By default that is all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mechanisms {
    /// A bit for each.
    left_out: u32,
}

impl Mechanisms {
    pub const NONE: Mechanisms = Mechanisms { left_out: u32::MAX };

    pub fn without(self, mechanism: Mechanism) -> Mechanisms {
        Mechanisms { left_out: self.left_out | 1 << mechanism as u32 }
    }

    pub fn has(self, mechanism: Mechanism) -> bool {
        self.left_out & 1 << mechanism as u32 == 0
    }
}
