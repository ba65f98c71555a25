//! How a value stands in a script.

use super::Engine;
use super::statement::nested;
use crate::ir::Type;
use crate::scalar::Assumption;
use crate::semiring::{Semiring, Word};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Scalar {
    Constant(Word),
    Variable(String),
}

impl Scalar {
    pub fn sql(&self, engine: Engine, ring: Semiring) -> String {
        match self {
            Scalar::Constant(word) => engine.literal(ring, *word),
            Scalar::Variable(name) => name.clone(),
        }
    }

    pub fn assumption(&self) -> Assumption {
        if let Scalar::Constant(word) = self { Assumption::Is(*word) } else { Assumption::Any }
    }
}

/// Rows that differ from the background, at most one for each position.
#[derive(Clone, Debug)]
pub(super) struct Entries {
    /// A table, or a query in parentheses.
    pub source: String,
    /// `j` is the row and `i` the column.
    pub flipped: bool,
    /// The value of every row, in place of what column `v` says.
    pub weight: Option<Word>,
}

/// A scalar has only a background. A vector with entries has a background of zero.
#[derive(Clone, Debug)]
pub(super) struct Relation {
    pub ty: Type,
    pub entries: Option<Entries>,
    pub background: Scalar,
}

/// The columns that hold a position.
pub(super) fn keys(ty: Type) -> &'static str {
    if ty.is_matrix() { "i, j" } else { "i" }
}

impl Relation {
    pub fn uniform(ty: Type, background: Scalar) -> Relation {
        Relation { ty, entries: None, background }
    }

    pub fn over_zero(ty: Type, source: String) -> Relation {
        let entries = Entries { source, flipped: false, weight: None };
        Relation { ty, entries: Some(entries), background: Scalar::Constant(ty.ring.zero()) }
    }

    pub fn of_query(ty: Type, query: &str) -> Relation {
        Relation::over_zero(ty, nested(query))
    }

    pub fn is_over_zero(&self) -> bool {
        self.background == Scalar::Constant(self.ty.ring.zero())
    }

    /// The one value of all entries, if that is known.
    pub fn weight(&self) -> Option<Word> {
        let is_true = self.ty.ring == Semiring::Bool && self.is_over_zero();
        self.entries.as_ref()?.weight.or(is_true.then_some(1))
    }

    pub fn transposed(mut self) -> Relation {
        self.entries.iter_mut().for_each(|entries| entries.flipped ^= self.ty.is_matrix());
        Relation { ty: self.ty.transposed(), ..self }
    }

    /// The stored rows, with the columns of [`keys`] and `v`, for a `FROM` clause.
    pub fn rows(&self, engine: Engine) -> String {
        let ring = self.ty.ring;
        let Some(Entries { source, flipped, weight }) = &self.entries else {
            let keys = if self.ty.is_matrix() { "0 AS i, 0 AS j" } else { "0 AS i" };
            return format!("(SELECT {keys}, {} AS v WHERE FALSE)", engine.literal(ring, ring.zero()));
        };
        let keys = if *flipped { "j AS i, i AS j" } else { keys(self.ty) };
        match weight {
            Some(weight) => {
                format!("(SELECT {keys}, {} AS v FROM {source} AS t)", engine.literal(ring, *weight))
            }
            None if *flipped => format!("(SELECT {keys}, v FROM {source} AS t)"),
            None => source.clone(),
        }
    }
}
