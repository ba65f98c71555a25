//! From the user's tables to relations. Each size symbol gets a table `(id, i)` that numbers its ids
//! in order, so that the rest of the script sees only integers.

use cranelift_entity::SecondaryMap;

use super::dialect::Engine;
use super::names::TableColumns;
use super::relation::{Relation, Scalar, keys};
use super::request::{Input, Inputs, Request, has_reals};
use super::statement::{Script, Statement, nested};
use crate::ir::{Dim, Function, Op, OpKind, Schedule, SpreadOperands, Type, Value};
use crate::semiring::{Domain, Semiring};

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
    sizes: SecondaryMap<Dim, Size>,
}

/// Appends to `out` the statements that check the inputs and read them.
pub(super) fn load(
    script: &mut Script,
    out: &mut Vec<Statement>,
    request: &Request,
    function: &Function,
) -> Loaded {
    let inputs = &request.inputs;
    let mut loader = Loader { engine: script.engine, script, out, sizes: SecondaryMap::new() };
    for (ty, table) in inputs.tables(function) {
        loader.check(table, ty.symbols().len(), ty.ring);
    }
    for (_, table) in &inputs.vertices {
        loader.check(table, 1, Semiring::Bool);
    }
    for dim in function.dims.symbols() {
        let given = inputs.vertices.iter().rfind(|(sized, _)| *sized == dim).map(|(_, table)| table);
        loader.number_ids(function.dims.name(dim), dim, given, &id_columns(inputs, function, dim));
    }

    let mut arguments = Vec::new();
    let mut infinities = Vec::new();
    for (at, input) in inputs.arguments.iter().enumerate() {
        let name = &function.params[at];
        let value = function.body.args[at];
        let ty = function.types[value];
        let query = match input {
            Input::Scalar(word) => {
                arguments.push(Relation::uniform(ty, Scalar::Constant(*word)));
                continue;
            }
            Input::Table(table) => {
                let is_mirrored = inputs.undirected && ty.is_matrix() && ty.rows == ty.cols;
                loader.entries(table, ty, is_mirrored, tolerates_repeats(function, value))
            }
            Input::Ids(ids) => loader.listed(name, ids, ty),
        };
        let table = loader.script.table_for("input", ty);
        loader.out.push(Statement::Comment(format!("parameter {name}")));
        loader.out.push(Statement::Fill(table.clone(), query));
        if matches!(input, Input::Table(table) if has_reals(ty, table)) {
            let infinity = loader.engine.literal(ty.ring, f64::INFINITY.to_bits());
            infinities.push(format!("EXISTS (SELECT 1 FROM {table} WHERE abs(v) >= {infinity})"));
        }
        arguments.push(Relation::of_table(ty, table));
    }
    let has_infinity = (!infinities.is_empty()).then(|| infinities.join(" OR "));
    Loaded { arguments, sizes: loader.sizes, has_infinity }
}

/// The columns that hold ids of the size `dim`, each as a table and a position in it.
fn id_columns<'a>(inputs: &'a Inputs, function: &Function, dim: Dim) -> Vec<(&'a TableColumns, usize)> {
    let mut columns = Vec::new();
    for (ty, table) in inputs.tables(function) {
        for (at, symbol) in ty.symbols().into_iter().enumerate() {
            if symbol == dim {
                columns.push((table, at));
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
    fn column(&self, table: &TableColumns, at: usize) -> String {
        format!("e.{}", self.engine.identifier(&table.columns[at]))
    }

    fn fail_on_row(&mut self, table: &TableColumns, condition: String, message: String) {
        let rows =
            format!("EXISTS (SELECT 1 FROM {} AS e WHERE {condition})", self.engine.table(&table.table));
        self.out.push(Statement::FailIf(rows, message));
    }

    fn check(&mut self, table: &TableColumns, ids: usize, ring: Semiring) {
        let place = |at: usize| format!("column {} of table {}", table.columns[at], table.table);
        for at in 0..table.columns.len() {
            let what = if at < ids { "id" } else { "value" };
            self.fail_on_row(
                table,
                format!("{} IS NULL", self.column(table, at)),
                format!("{} holds a NULL {what}", place(at)),
            );
        }
        if table.columns.len() > ids {
            let value = self.column(table, ids);
            let real = self.engine.cast(&self.column(table, ids), Semiring::Real);
            self.fail_on_row(
                table,
                format!("{} = 'NaN'", self.engine.text(&value)),
                format!("{} holds NaN", place(ids)),
            );
            if ring.domain() == Domain::Int {
                let message =
                    format!("{} holds a value that is not a whole number, which {ring} needs", place(ids));
                self.fail_on_row(table, format!("{real} <> floor({real})"), message);
            }
        }
    }

    fn number_ids(
        &mut self,
        symbol: &str,
        dim: Dim,
        given: Option<&TableColumns>,
        columns: &[(&TableColumns, usize)],
    ) {
        let ids = self.script.scratch("ids", None);
        let count = self.script.variable("size", Semiring::Int);
        let select = |&(table, at): &(&TableColumns, usize)| {
            format!(
                "SELECT DISTINCT {} AS id FROM {} AS e",
                self.column(table, at),
                self.engine.table(&table.table)
            )
        };
        let all: Vec<String> =
            given.map_or(columns.iter().map(select).collect(), |table| vec![select(&(table, 0))]);
        let position = format!("CAST(row_number() OVER (ORDER BY {}) - 1 AS INT)", self.engine.id_order());
        self.out.extend([
            Statement::Comment(format!("the ids of size {symbol}, numbered in order")),
            Statement::Fill(
                ids.clone(),
                format!("SELECT id, {position} AS i\nFROM {} AS t", nested(&all.join("\nUNION\n"))),
            ),
            Statement::Set(count.clone(), format!("(SELECT COUNT(*) FROM {ids})")),
        ]);
        for &(table, at) in columns.iter().filter(|_| given.is_some()) {
            let is_unknown =
                format!("NOT EXISTS (SELECT 1 FROM {ids} AS d WHERE d.id = {})", self.column(table, at));
            let message = format!(
                "column {} of table {} holds an id that is not among the vertices",
                table.columns[at], table.table
            );
            self.fail_on_row(table, is_unknown, message);
        }
        self.sizes[dim] = Size { ids, count };
    }

    fn listed(&mut self, name: &str, ids: &[String], ty: Type) -> String {
        let engine = self.engine;
        let table = &self.sizes[ty.length()].ids;
        let is_listed = |id: &String| format!("{} = {}", engine.text("id"), engine.string(id));
        for id in ids {
            let is_unknown = format!("NOT EXISTS (SELECT 1 FROM {table} WHERE {})", is_listed(id));
            self.out.push(Statement::FailIf(is_unknown, format!("in {name}, {id} is not among the ids")));
        }
        let conditions: Vec<String> = ids.iter().map(is_listed).collect();
        let condition = if ids.is_empty() { "FALSE".to_string() } else { conditions.join(" OR ") };
        format!("SELECT i, {} AS v FROM {table} WHERE {condition}", engine.literal(ty.ring, ty.ring.one()))
    }

    fn entries(&self, table: &TableColumns, ty: Type, is_mirrored: bool, may_repeat: bool) -> String {
        let engine = self.engine;
        let ring = ty.ring;
        let dims = ty.symbols();
        let given = (table.columns.len() > dims.len()).then(|| self.column(table, dims.len()));
        let value = given
            .as_ref()
            .filter(|_| ring != Semiring::Bool)
            .map_or(engine.literal(ring, ring.one()), |value| engine.cast(value, ring));
        let positions = if ty.is_matrix() { "d0.i, d1.i AS j" } else { "d0.i" };
        let mut rows = format!("SELECT {positions}, {value} AS v\nFROM {} AS e", engine.table(&table.table));
        for (at, &dim) in dims.iter().enumerate() {
            rows +=
                &format!("\nJOIN {} AS d{at} ON d{at}.id = {}", self.sizes[dim].ids, self.column(table, at));
        }
        if let Some(value) = given
            && ring == Semiring::Bool
        {
            // A listed edge is true whatever its weight, but a vector's 0 is absent.
            let absent = if ty.is_matrix() { "^false$" } else { "^(false|-?0([.]0*)?(e.*)?)$" };
            rows += &format!(
                "\nWHERE NOT ({})",
                engine.matches(&format!("lower({})", engine.text(&value)), absent)
            );
        }
        if is_mirrored {
            rows = self.both_ways(&rows, ring);
        }
        let keys = keys(ty);
        let sum = engine.sum(ring, "v", None);
        let zero = engine.literal(ring, ring.zero());
        // In order, the rows of each round's join look up the same key one after another.
        let in_order = engine.either(format!("\nORDER BY {keys}"), String::new());
        match ring {
            Semiring::Bool if may_repeat => rows,
            Semiring::Bool => {
                format!("SELECT {keys}, TRUE AS v\nFROM {} AS t\nGROUP BY {keys}{in_order}", nested(&rows))
            }
            _ => format!(
                "SELECT {keys}, {sum} AS v\nFROM {} AS t\nGROUP BY {keys}\nHAVING {sum} <> {zero}{in_order}",
                nested(&rows)
            ),
        }
    }

    /// A listing `a b` and one `b a` of the same value are one edge.
    fn both_ways(&self, rows: &str, ring: Semiring) -> String {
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
}
