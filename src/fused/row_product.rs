//! A matrix product whose rows are consumed as they are made, so that it is never stored.

use strum::{EnumString, IntoStaticStr};

use crate::scalar::Formula;

/// Both formulas take an entry of the product, and then vectors and scalars that are broadcast.
/// They give zero for an entry of zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RowProduct {
    /// What an entry becomes. If there is a `summand`, its sum over the row is the last parameter.
    pub entry: Formula,
    pub summand: Option<Formula>,
    pub sink: RowSink,
}

impl RowProduct {
    /// The parameter of both formulas that is the product's entry.
    pub const PRODUCT: usize = 0;
}

/// What becomes of a row's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum RowSink {
    Store,
    PickAny,
    Sum,
}
