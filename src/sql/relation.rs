//! How a value stands in a script.

use super::dialect::Engine;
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
        match self {
            Scalar::Constant(word) => Assumption::Is(*word),
            Scalar::Variable(_) => Assumption::Any,
        }
    }
}

/// Where rows come from.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    Table(String),
    /// It runs anew wherever it is mentioned.
    Query(String),
}

impl Origin {
    /// The text for a `FROM` clause.
    fn sql(&self) -> String {
        match self {
            Origin::Table(name) => name.clone(),
            Origin::Query(query) => nested(query),
        }
    }
}

/// Rows that differ from the background, at most one for each position.
#[derive(Clone, Debug)]
pub(super) struct Entries {
    pub origin: Origin,
    /// `j` is the row and `i` the column.
    pub flipped: bool,
    /// The value of every row, in place of what column `v` says.
    pub weight: Option<Word>,
}

impl Entries {
    pub fn of(origin: Origin) -> Entries {
        Entries { origin, flipped: false, weight: None }
    }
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

    fn over_zero(ty: Type, origin: Origin) -> Relation {
        Relation { ty, entries: Some(Entries::of(origin)), background: Scalar::Constant(ty.ring.zero()) }
    }

    pub fn of_table(ty: Type, table: String) -> Relation {
        Relation::over_zero(ty, Origin::Table(table))
    }

    pub fn of_query(ty: Type, query: String) -> Relation {
        Relation::over_zero(ty, Origin::Query(query))
    }

    /// The table whose rows are exactly the entries, if there is one.
    pub fn plain_table(&self) -> Option<&str> {
        match &self.entries {
            Some(Entries { origin: Origin::Table(name), flipped: false, weight: None }) => Some(name),
            _ => None,
        }
    }

    pub fn is_over_zero(&self) -> bool {
        self.background == Scalar::Constant(self.ty.ring.zero())
    }

    /// The one value of all entries, if that is known.
    pub fn weight(&self) -> Option<Word> {
        let entries = self.entries.as_ref()?;
        if entries.weight.is_none() && self.ty.ring == Semiring::Bool && self.is_over_zero() {
            return Some(Semiring::Bool.one());
        }
        entries.weight
    }

    pub fn transposed(mut self) -> Relation {
        if let Some(entries) = &mut self.entries {
            entries.flipped ^= self.ty.is_matrix();
        }
        Relation { ty: self.ty.transposed(), ..self }
    }

    /// The stored rows, with the columns of [`keys`] and `v`, for a `FROM` clause.
    pub fn rows(&self, engine: Engine) -> String {
        let ring = self.ty.ring;
        let Some(Entries { origin, flipped, weight }) = &self.entries else {
            let keys = if self.ty.is_matrix() { "0 AS i, 0 AS j" } else { "0 AS i" };
            return format!("(SELECT {keys}, {} AS v WHERE FALSE)", engine.literal(ring, ring.zero()));
        };
        let source = origin.sql();
        let keys = if *flipped { "j AS i, i AS j" } else { keys(self.ty) };
        match weight {
            Some(weight) => {
                format!("(SELECT {keys}, {} AS v FROM {source} AS t)", engine.literal(ring, *weight))
            }
            None if *flipped => format!("(SELECT {keys}, v FROM {source} AS t)"),
            None => source,
        }
    }
}
