//! Refuses the rows of an input that would be misread.

use super::dialect::Engine;
use super::names::TableColumns;
use super::request::TableInput;
use super::snapshot::Snapshot;
use super::statement::Statement;
use crate::ir::{Dim, Type};
use crate::semiring::{Domain, Semiring};

/// The spellings that either engine casts to NaN, in small letters.
const NAN: &str = "^[^a-z0-9]*nan([^a-z]|$)";

/// The ways in which a row of one table may be at fault.
struct Faults<'a> {
    engine: Engine,
    snapshot: &'a Snapshot,
    source: &'a TableColumns,
    /// The arms of a `CASE`, which gives the message for a row.
    arms: String,
}

impl<'a> Faults<'a> {
    fn of_ids(engine: Engine, snapshot: &'a Snapshot, source: &'a TableColumns, sizes: &[Dim]) -> Faults<'a> {
        let mut faults = Faults { engine, snapshot, source, arms: String::new() };
        // The text `NaN` may be a name, so only the types of numbers that have a NaN are looked at.
        let types_with_nan = engine
            .either("'real'::REGTYPE, 'double precision'::REGTYPE, 'numeric'::REGTYPE", "'float', 'double'");
        for (at, &size) in sizes.iter().enumerate() {
            let id = snapshot.id(source, at, size);
            faults.add(at, &format!("{id} IS NULL"), "a NULL id");
            let is_nan =
                format!("{} IN ({types_with_nan}) AND {} = 'NaN'", engine.type_name(&id), engine.text(&id));
            faults.add(at, &is_nan, "NaN, which is no id");
        }
        faults
    }

    fn add(&mut self, column: usize, condition: &str, what: &str) {
        let TableColumns { table, columns } = self.source;
        let message =
            self.engine.failure(&format!("column {} of table {table} holds {what}", columns[column]));
        self.arms += &format!("\n  WHEN {condition} THEN {message}");
    }

    fn add_values(&mut self, at: usize, ring: Semiring, may_be_null: bool) {
        let engine = self.engine;
        let value = self.snapshot.value(self.source, at);
        if !may_be_null {
            self.add(at, &format!("{value} IS NULL"), "a NULL value");
        }
        self.add(at, &engine.matches(&format!("lower({})", engine.text(&value)), NAN), "NaN");
        if engine == Engine::Spark && ring != Semiring::Bool {
            // Spark's own error would leave the scratch tables behind.
            let is_no_number = format!("{value} IS NOT NULL AND try_cast({value} AS DOUBLE) IS NULL");
            self.add(at, &is_no_number, "a value that is not a number");
        }
        if ring.domain() == Domain::Int {
            let real = engine.cast(&value, Semiring::Real);
            let what = format!("a value that is not a whole number, which {ring} needs");
            self.add(at, &format!("{real} <> floor({real})"), &what);
        }
    }

    /// One scan finds them all.
    fn statement(&self) -> Statement {
        Statement::FailWith(format!(
            "(SELECT MIN(CASE{} END)\nFROM {})",
            self.arms,
            self.snapshot.rows(self.source)
        ))
    }
}

pub(super) fn of_vertices(
    engine: Engine,
    snapshot: &Snapshot,
    source: &TableColumns,
    size: Dim,
) -> Statement {
    Faults::of_ids(engine, snapshot, source, &[size]).statement()
}

pub(super) fn of_entries(engine: Engine, snapshot: &Snapshot, input: &TableInput, ty: Type) -> Statement {
    let mut faults = Faults::of_ids(engine, snapshot, &input.source, &ty.symbols());
    if let Some(at) = input.value_column(ty).filter(|_| input.are_values_read) {
        faults.add_values(at, ty.ring, input.null_is_missing);
    }
    faults.statement()
}
