//! What PostgreSQL and Spark spell differently.

use super::names::TableName;
use crate::semiring::{Addition, Domain, Semiring, Word};
use crate::text::printable;

/// A database that scripts can be made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// PostgreSQL, as one PL/pgSQL block.
    Postgres,
    /// Spark 4, as one SQL script.
    Spark,
}

impl Engine {
    pub(super) fn either<T>(self, postgres: T, spark: T) -> T {
        match self {
            Engine::Postgres => postgres,
            Engine::Spark => spark,
        }
    }

    pub(super) fn identifier(self, name: &str) -> String {
        let quote = self.either("\"", "`");
        format!("{quote}{}{quote}", name.replace(quote, &quote.repeat(2)))
    }

    pub(super) fn table(self, name: &TableName) -> String {
        name.0.iter().map(|part| self.identifier(part)).collect::<Vec<_>>().join(".")
    }

    pub(super) fn string(self, text: &str) -> String {
        let escaped = text.replace('\\', "\\\\");
        match self {
            // The `E` form means the same whatever `standard_conforming_strings` says.
            Engine::Postgres => {
                format!("{}'{}'", if escaped == text { "" } else { "E" }, escaped.replace('\'', "''"))
            }
            Engine::Spark => format!("'{}'", escaped.replace('\'', "\\'").replace('$', "\\u0024")),
        }
    }

    /// The literal that a script fails or warns with.
    pub(super) fn failure(self, message: &str) -> String {
        self.string(&format!("graphalg: {}", printable(message)))
    }

    pub(super) fn type_of(self, ring: Semiring) -> &'static str {
        match ring.domain() {
            Domain::Bool => "BOOLEAN",
            Domain::Int => "BIGINT",
            Domain::Real => self.either("FLOAT8", "DOUBLE"),
        }
    }

    pub(super) fn cast(self, value: &str, ring: Semiring) -> String {
        format!("CAST({value} AS {})", self.type_of(ring))
    }

    pub(super) fn text(self, value: &str) -> String {
        format!("CAST({value} AS {})", self.either("TEXT", "STRING"))
    }

    /// An expression for the name of the type of `value`. On PostgreSQL, `COALESCE` sees through a domain.
    pub(super) fn type_name(self, value: &str) -> String {
        self.either(format!("pg_typeof(COALESCE({value}, NULL))"), format!("typeof({value})"))
    }

    /// The names of the floats of single and of double precision.
    pub(super) fn float_types(self) -> [&'static str; 2] {
        self.either(["real", "double precision"], ["float", "double"])
    }

    pub(super) fn matches(self, text: &str, pattern: &str) -> String {
        format!("{text} {} {}", self.either("~", "RLIKE"), self.string(pattern))
    }

    pub(super) fn literal(self, ring: Semiring, word: Word) -> String {
        let real = f64::from_bits(word);
        match ring.domain() {
            Domain::Bool if word == 0 => "FALSE".to_string(),
            Domain::Bool => "TRUE".to_string(),
            Domain::Int => self.number(&(word as i64).to_string(), ring, "L"),
            Domain::Real if real.is_finite() => self.number(&Semiring::Real.show(word), ring, "D"),
            Domain::Real if real.is_nan() => self.cast("'NaN'", ring),
            Domain::Real if real > 0.0 => self.cast("'Infinity'", ring),
            Domain::Real => self.cast("'-Infinity'", ring),
        }
    }

    /// Spark takes the type of a number from its `suffix`.
    fn number(self, digits: &str, ring: Semiring, suffix: &str) -> String {
        let is_negative = digits.starts_with('-');
        match self {
            Engine::Postgres if is_negative => format!("'{digits}'::{}", self.type_of(ring)),
            Engine::Postgres => format!("{digits}::{}", self.type_of(ring)),
            Engine::Spark if is_negative => format!("({digits}{suffix})"),
            Engine::Spark => format!("{digits}{suffix}"),
        }
    }

    /// The sort keys that order `id` as numbers if it holds them, and else by bytes.
    pub(super) fn id_order(self) -> &'static str {
        self.either(
            "CASE WHEN pg_typeof(id) NOT IN (SELECT oid FROM pg_type WHERE typcategory = 'N') THEN id::TEXT END COLLATE \"C\", id",
            "CASE WHEN typeof(id) LIKE 'string%' THEN CAST(CAST(id AS STRING) AS BINARY) END, id",
        )
    }

    /// The aggregate function that sums values of `ring`.
    pub(super) fn aggregate(self, ring: Semiring) -> &'static str {
        match ring.addition() {
            Addition::Or => "bool_or",
            Addition::Plus => "SUM",
            Addition::Min => "MIN",
            Addition::Max => "MAX",
        }
    }

    /// The sum of `term` in `ring`. Reals are added in the order of `key`, if it is given.
    pub(super) fn sum(self, ring: Semiring, term: &str, key: Option<&str>) -> String {
        let sum = format!("{}({term})", self.aggregate(ring));
        if ring.is_idempotent() {
            return sum;
        }
        if ring.domain() == Domain::Int {
            // PostgreSQL widens a sum of integers.
            return self.cast(&sum, ring);
        }
        let Some(key) = key else { return sum };
        match self {
            Engine::Postgres => format!("SUM({term} ORDER BY {key})"),
            Engine::Spark => {
                let terms = format!("sort_array(collect_list(struct({key} AS k, {term} AS t)))");
                format!("aggregate({terms}, 0D, (s, e) -> s + e.t)")
            }
        }
    }

    /// Ends a subquery whose expressions PostgreSQL would otherwise copy into each of their uses.
    pub(super) fn fence(self) -> &'static str {
        self.either(" OFFSET 0", "")
    }
}
