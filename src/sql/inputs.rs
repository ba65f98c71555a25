//! From the copies of the user's tables to relations. Each size symbol gets a table `(id, i)` that
//! numbers its ids in order, so that the rest of the script sees only integers.

use cranelift_entity::SecondaryMap;

use super::checks;
use super::dialect::Engine;
use super::id_types;
use super::listed::Listed;
use super::names::TableColumns;
use super::relation::{Relation, Scalar, keys};
use super::request::{Input, Inputs, TableInput};
use super::snapshot::Snapshot;
use super::statement::{Script, Statement, nested};
use crate::ir::{Check, Dim, Function, Op, OpKind, Schedule, SpreadOperands, Type, Value};
use crate::semiring::{Domain, Semiring};

/// The spellings, in small letters, that both engines cast to a `BIGINT` and to a float.
const WHOLE_NUMBER: &str = "^ *[-+]?[0-9]{1,18}([.]0*)? *$";
const REAL_NUMBER: &str = "^ *[-+]?(([0-9]+[.]?[0-9]*|[.][0-9]+)(e[-+]?[0-9]+)?|inf|infinity) *$";

/// How a size symbol stands in a script.
#[derive(Clone, Default)]
pub(super) struct Size {
    /// The table `(id, i)`.
    pub ids: String,
    /// The variable that counts its rows.
    pub count: String,
}

pub(super) struct Loaded {
    pub arguments: Vec<Relation>,
    pub sizes: SecondaryMap<Dim, Size>,
    /// The condition that some real input is infinite, if any could be.
    pub has_infinity: Option<String>,
}

struct Loader<'a> {
    script: &'a mut Script,
    out: &'a mut Vec<Statement>,
    engine: Engine,
    snapshot: &'a Snapshot,
    sizes: SecondaryMap<Dim, Size>,
}

/// A table, and the position of one of its columns.
type Column<'a> = (&'a TableColumns, usize);

/// Appends to `out` the statements that check the inputs and number them.
pub(super) fn load(
    script: &mut Script,
    out: &mut Vec<Statement>,
    snapshot: &Snapshot,
    inputs: &Inputs,
    function: &Function,
) -> Loaded {
    let engine = script.engine;
    for (ty, table) in inputs.tables(function) {
        out.push(checks::of_entries(engine, snapshot, table, ty));
    }
    for (dim, table) in &inputs.vertices {
        out.push(checks::of_vertices(engine, snapshot, table, *dim));
    }
    let mut loader = Loader { script, out, engine, snapshot, sizes: SecondaryMap::new() };
    for dim in function.dims.symbols() {
        let given = inputs.vertices.iter().rfind(|(sized, _)| *sized == dim).map(|(_, table)| table);
        id_types::unify(loader.script, loader.out, snapshot, dim);
        loader.sizes[dim] =
            loader.number_ids(dim, function.dims.name(dim), given, &id_columns(inputs, function, dim));
    }

    let mut arguments = Vec::new();
    let mut infinities = Vec::new();
    for (at, input) in inputs.arguments.iter().enumerate() {
        let parameter = &function.params[at];
        let value = function.body.args[at];
        let ty = function.types[value];
        let query = match input {
            Input::Scalar(word) => {
                arguments.push(Relation::uniform(ty, Scalar::Constant(*word)));
                continue;
            }
            Input::Table(table) => {
                let is_mirrored = inputs.undirected && ty.is_square();
                loader.entries(table, ty, is_mirrored, tolerates_repeats(function, value))
            }
            Input::Ids { ids, whole } => {
                let numbered = &loader.sizes[ty.length()].ids;
                let listed = Listed { parameter, ids, whole: whole.as_deref(), numbered, ring: ty.ring };
                listed.query(loader.script, loader.out)
            }
        };
        let table = loader.script.table_for("input", ty);
        loader.out.push(Statement::Comment(format!("parameter {parameter}")));
        loader.out.push(Statement::Fill(table.clone(), query));
        if matches!(input, Input::Table(table) if table.has_reals(ty)) {
            let infinity = engine.literal(ty.ring, f64::INFINITY.to_bits());
            infinities.push(format!("EXISTS (SELECT 1 FROM {table} WHERE abs(v) >= {infinity})"));
        }
        arguments.push(Relation::of_table(ty, table));
    }
    arguments.extend(function.has_checks().then(|| Relation::uniform(Check::TOKEN, Scalar::Constant(0))));
    let has_infinity = (!infinities.is_empty()).then(|| infinities.join(" OR "));
    Loaded { arguments, sizes: loader.sizes, has_infinity }
}

/// The columns that hold ids of the size `dim`.
fn id_columns<'a>(inputs: &'a Inputs, function: &Function, dim: Dim) -> Vec<Column<'a>> {
    let mut columns = Vec::new();
    for (ty, table) in inputs.tables(function) {
        for (at, symbol) in ty.symbols().into_iter().enumerate() {
            if symbol == dim {
                columns.push((&table.source, at));
            }
        }
    }
    columns
}

/// Whether labels are only spread along `matrix`, for which a repeated row does no harm.
fn tolerates_repeats(function: &Function, matrix: Value) -> bool {
    let only_spreads_along = |op: &Op| {
        matches!(op.kind, OpKind::Scheduled(Schedule::LeastLabels { .. }))
            && SpreadOperands::split(&op.operands).is_some_and(|operands| *operands.start != matrix)
    };
    let mut has_other_use = function.body.yields.contains(&matrix);
    for op in function.body.ops.iter().filter(|op| !only_spreads_along(op)) {
        op.for_each_use(&mut |value| has_other_use |= value == matrix);
    }
    !has_other_use
}

impl Script {
    pub fn table_for(&mut self, role: &str, ty: Type) -> String {
        let columns = format!("{} INT, v {}", keys(ty).replace(',', " INT,"), self.engine.type_of(ty.ring));
        self.scratch(role, Some(columns))
    }
}

impl Loader<'_> {
    /// The ids are those of the `given` table if there is one, and else all that `columns` hold.
    fn number_ids(
        &mut self,
        dim: Dim,
        symbol: &str,
        given: Option<&TableColumns>,
        columns: &[Column],
    ) -> Size {
        let snapshot = self.snapshot;
        let select = |&(table, at): &Column| {
            format!("SELECT DISTINCT {} AS id FROM {}", snapshot.id(table, at, dim), snapshot.rows(table))
        };
        let selections: Vec<String> = match given {
            Some(table) => vec![select(&(table, 0))],
            None => columns.iter().map(select).collect(),
        };
        self.out.push(Statement::Comment(format!("the ids of size {symbol}, numbered in order")));
        let all = nested(&selections.join("\nUNION\n"));
        let ranked = nested(&self.script.ranked(self.out, "id", &all, self.engine.id_order()));
        let ids = self.script.scratch("ids", None);
        let count = self.script.variable("size", Semiring::Int);
        self.out.push(Statement::Fill(
            ids.clone(),
            format!("SELECT id, CAST(place AS INT) AS i FROM {ranked} AS t"),
        ));
        self.out.push(Statement::Set(count.clone(), format!("(SELECT COUNT(*) FROM {ids})")));

        if given.is_some() {
            for &column in columns {
                self.out.push(self.refuse_unknown(column, dim, &ids));
            }
        }
        Size { ids, count }
    }

    fn refuse_unknown(&self, (source, at): Column, dim: Dim, ids: &str) -> Statement {
        let rows = self.snapshot.rows(source);
        let id = self.snapshot.id(source, at, dim);
        let TableColumns { table, columns } = source;
        Statement::FailIf(
            format!(
                "EXISTS (SELECT 1 FROM {rows} WHERE NOT EXISTS (SELECT 1 FROM {ids} AS d WHERE d.id = {id}))"
            ),
            format!("column {} of table {table} holds an id that is not among the vertices", columns[at]),
        )
    }

    /// The rows of `input` by position, with repeats.
    fn listings(&self, input: &TableInput, ty: Type) -> String {
        let engine = self.engine;
        let source = &input.source;
        let given = input.value_column(ty).map(|at| self.snapshot.value(source, at));
        let missing = engine.literal(ty.ring, input.missing);
        let value = match &given {
            Some(_) if ty.ring == Semiring::Bool => missing,
            Some(value) if !input.are_values_read => unread_value(engine, value, ty.ring, &missing),
            Some(value) if input.null_is_missing => {
                format!("COALESCE({}, {missing})", engine.cast(value, ty.ring))
            }
            Some(value) => engine.cast(value, ty.ring),
            None => missing,
        };
        let positions = if ty.is_matrix() { "d0.i, d1.i AS j" } else { "d0.i" };
        let mut rows = format!("SELECT {positions}, {value} AS v\nFROM {}", self.snapshot.rows(source));
        for (at, dim) in ty.symbols().into_iter().enumerate() {
            let id = self.snapshot.id(source, at, dim);
            rows += &format!("\nJOIN {} AS d{at} ON d{at}.id = {id}", self.sizes[dim].ids);
        }
        if let Some(value) = given
            && ty.ring == Semiring::Bool
        {
            // A listed edge is true whatever its weight, but a vector's 0 is absent.
            let absent = if ty.is_matrix() { "^false$" } else { "^(false|-?0([.]0*)?(e.*)?)$" };
            let is_absent = engine.matches(&format!("lower({})", engine.text(&value)), absent);
            rows += &format!("\nWHERE ({is_absent}) IS NOT TRUE");
        }
        rows
    }

    fn entries(&self, input: &TableInput, ty: Type, is_mirrored: bool, may_repeat: bool) -> String {
        let engine = self.engine;
        let mut rows = self.listings(input, ty);
        if is_mirrored {
            rows = both_ways(&rows, ty.ring);
        }
        if ty.ring == Semiring::Bool && may_repeat {
            return rows;
        }
        let rows = nested(&rows);
        let keys = keys(ty);
        // In order, the rows of each round's join look up the same key one after another.
        let in_order = engine.either(format!("\nORDER BY {keys}"), String::new());
        if ty.ring == Semiring::Bool {
            return format!("SELECT {keys}, TRUE AS v\nFROM {rows} AS t\nGROUP BY {keys}{in_order}");
        }
        let sum = engine.sum(ty.ring, "v", None);
        let zero = engine.literal(ty.ring, ty.ring.zero());
        format!(
            "SELECT {keys}, {sum} AS v\nFROM {rows} AS t\nGROUP BY {keys}\nHAVING {sum} <> {zero}{in_order}"
        )
    }
}

/// A number still counts where the program does not read it, since a zero is no entry. Any other `value` is `missing`.
fn unread_value(engine: Engine, value: &str, ring: Semiring, missing: &str) -> String {
    let text = engine.text(value);
    let (pattern, number) = if ring.domain() == Domain::Int {
        (WHOLE_NUMBER, format!("CAST({text} AS DECIMAL(38, 0))"))
    } else {
        (REAL_NUMBER, text.clone())
    };
    let is_number = engine.matches(&format!("lower({text})"), pattern);
    format!("CASE WHEN {is_number} THEN {} ELSE {missing} END", engine.cast(&number, ring))
}

/// A listing `a b` and one `b a` of the same value are one edge.
fn both_ways(rows: &str, ring: Semiring) -> String {
    let listings = "GREATEST(COUNT(CASE WHEN i < j THEN 1 END), COUNT(CASE WHEN i >= j THEN 1 END))";
    let edges = if ring.is_idempotent() {
        rows.to_string()
    } else {
        format!(
            "SELECT LEAST(i, j) AS i, GREATEST(i, j) AS j, v * {listings} AS v\nFROM {} AS t\n\
             GROUP BY LEAST(i, j), GREATEST(i, j), v",
            nested(rows)
        )
    };
    format!(
        "WITH edge AS {}\nSELECT i, j, v FROM edge UNION ALL SELECT j, i, v FROM edge WHERE i <> j",
        nested(&edges)
    )
}
