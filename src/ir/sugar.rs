//! The ops that only the `graphalg` dialect has. `desugar` removes them all.

use crate::semiring::{Operator, ScalarOp};

/// An end of the order of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Extreme {
    Least,
    Greatest,
}

impl Extreme {
    /// The op that chooses it among two values.
    pub fn scalar_op(self) -> ScalarOp {
        match self {
            Extreme::Least => ScalarOp::Min,
            Extreme::Greatest => ScalarOp::Max,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sugar {
    Call(String),
    /// `apply(f, A)` or `apply(f, A, s)`.
    ApplyFunction(String),
    /// `A (.f) B`.
    ZipFunction(String),
    SelectFunction(String),
    /// A function of scalars at each position of operands of one shape. It may have checks and several results.
    MapFunction(String),
    /// The column 1, 2, 3, …
    Positions,
    /// As `OpKind::Pointers`, but in any shape.
    Pointers,
    /// That entry of each row. NaN counts only in a row that has no other entry.
    OfRows(Extreme),
    /// The first such entry of each row, in its place.
    Pick(Extreme),
    Operator(Operator),
    Cast,
    Nvals,
    /// The operands are the old value, the mask and the new value.
    Mask {
        complement: bool,
    },
}

impl Sugar {
    pub fn name(&self) -> &'static str {
        match self {
            Sugar::Call(_) => "call",
            Sugar::ApplyFunction(_) => "apply_function",
            Sugar::ZipFunction(_) => "zip_function",
            Sugar::SelectFunction(_) => "select",
            Sugar::MapFunction(_) => "map_function",
            Sugar::Positions => "positions",
            Sugar::Pointers => "pointers",
            Sugar::OfRows(Extreme::Least) => "min_rows",
            Sugar::OfRows(Extreme::Greatest) => "max_rows",
            Sugar::Pick(Extreme::Least) => "pick_min",
            Sugar::Pick(Extreme::Greatest) => "pick_max",
            Sugar::Operator(operator) => operator.name(),
            Sugar::Cast => "cast",
            Sugar::Nvals => "nvals",
            Sugar::Mask { .. } => "mask",
        }
    }

    /// The function that the op refers to.
    pub fn callee(&self) -> Option<&str> {
        match self {
            Sugar::Call(name)
            | Sugar::ApplyFunction(name)
            | Sugar::ZipFunction(name)
            | Sugar::SelectFunction(name)
            | Sugar::MapFunction(name) => Some(name),
            Sugar::Positions
            | Sugar::Pointers
            | Sugar::OfRows(_)
            | Sugar::Pick(_)
            | Sugar::Operator(_)
            | Sugar::Cast
            | Sugar::Nvals
            | Sugar::Mask { .. } => None,
        }
    }
}
