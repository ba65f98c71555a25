//! Copies the user's tables before anything else looks at them. So each is read once, and a write to
//! it during the run cannot give an answer that was never true.

use super::dialect::Engine;
use super::names::{TableColumns, TableName};
use super::request::Inputs;
use super::statement::{CONDITION, Script, Statement};
use crate::ir::{Dim, Function};

pub(super) struct Snapshot {
    pub copies: Vec<TableCopy>,
}

/// A scratch table that holds some columns of one of the user's, as `c0`, `c1` and so on.
pub(super) struct TableCopy {
    original: TableName,
    pub scratch: String,
    pub columns: Vec<CopiedColumn>,
}

/// A column is copied once for each use, since the ids of each size may be converted to a type of their own.
#[derive(PartialEq)]
pub(super) struct CopiedColumn {
    name: String,
    /// The size whose ids it holds, or `None` if it holds values.
    pub size: Option<Dim>,
}

impl TableCopy {
    fn selection(&self, engine: Engine) -> String {
        let select =
            |(at, column): (usize, &CopiedColumn)| format!("e.{} AS c{at}", engine.identifier(&column.name));
        let columns: Vec<String> = self.columns.iter().enumerate().map(select).collect();
        format!("SELECT {} FROM {} AS e", columns.join(", "), engine.table(&self.original))
    }
}

impl Snapshot {
    pub fn take(
        script: &mut Script,
        out: &mut Vec<Statement>,
        inputs: &Inputs,
        function: &Function,
    ) -> Snapshot {
        let mut snapshot = Snapshot { copies: Vec::new() };
        for (dim, source) in &inputs.vertices {
            snapshot.add(script, source, &[*dim]);
        }
        for (ty, input) in inputs.tables(function) {
            snapshot.add(script, &input.source, &ty.symbols());
        }
        if !snapshot.copies.is_empty() {
            out.push(Statement::Comment("each input is read once".to_string()));
            out.extend(match script.engine {
                Engine::Postgres => in_one_statement(&snapshot.copies),
                Engine::Spark => one_by_one(&snapshot.copies),
            });
        }
        snapshot
    }

    /// Plans to copy `source`, whose first columns hold ids of these `sizes`.
    fn add(&mut self, script: &mut Script, source: &TableColumns, sizes: &[Dim]) {
        let known = self.copies.iter().position(|copy| copy.original == source.table);
        let at = known.unwrap_or(self.copies.len());
        if known.is_none() {
            let scratch = script.scratch("copy", None);
            self.copies.push(TableCopy { original: source.table.clone(), scratch, columns: Vec::new() });
        }
        let columns = &mut self.copies[at].columns;
        for (at, name) in source.columns.iter().enumerate() {
            let column = CopiedColumn { name: name.clone(), size: sizes.get(at).copied() };
            if !columns.contains(&column) {
                columns.push(column);
            }
        }
    }

    fn copy_of(&self, source: &TableColumns) -> &TableCopy {
        self.copies.iter().find(|copy| copy.original == source.table).expect("every input was copied")
    }

    /// The copy of `source` for a `FROM` clause, as `e`.
    pub fn rows(&self, source: &TableColumns) -> String {
        format!("{} AS e", self.copy_of(source).scratch)
    }

    /// Column `at` of `source` among those rows, as ids of `size`.
    pub fn id(&self, source: &TableColumns, at: usize, size: Dim) -> String {
        self.column(source, at, Some(size))
    }

    /// Column `at` of `source` among those rows, as values.
    pub fn value(&self, source: &TableColumns, at: usize) -> String {
        self.column(source, at, None)
    }

    fn column(&self, source: &TableColumns, at: usize, size: Option<Dim>) -> String {
        let wanted = CopiedColumn { name: source.columns[at].clone(), size };
        let position = self.copy_of(source).columns.iter().position(|column| *column == wanted);
        format!("e.c{}", position.expect("every column was copied"))
    }
}

/// One statement of PostgreSQL sees all tables as they were at one moment.
fn in_one_statement(copies: &[TableCopy]) -> Vec<Statement> {
    let mut statements = Vec::new();
    let mut inserts = Vec::new();
    for copy in copies {
        let query = copy.selection(Engine::Postgres);
        statements
            .push(Statement::Sql(format!("CREATE TEMP TABLE {} AS {query} WITH NO DATA", copy.scratch)));
        inserts.push(format!("INSERT INTO {} {query}", copy.scratch));
    }
    let last = inserts.pop().expect("there is a copy");
    let others: Vec<String> =
        inserts.iter().enumerate().map(|(at, insert)| format!("graphalg_copy{at} AS ({insert})")).collect();
    let with = if others.is_empty() { String::new() } else { format!("WITH {}\n", others.join(",\n")) };
    statements.push(Statement::Sql(format!("{with}{last}")));
    for copy in copies {
        statements.push(Statement::Sql(format!("ANALYZE {}", copy.scratch)));
    }
    statements
}

fn one_by_one(copies: &[TableCopy]) -> Vec<Statement> {
    let mut statements = Vec::new();
    // A wrong name must be found before there is a copy to leave behind.
    for copy in &copies[1..] {
        let probe = format!("EXISTS ({} LIMIT 0)", copy.selection(Engine::Spark));
        statements.push(Statement::Set(CONDITION.to_string(), probe));
    }
    for copy in copies {
        statements.push(Statement::Fill(copy.scratch.clone(), copy.selection(Engine::Spark)));
    }
    statements
}
