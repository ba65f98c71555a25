//! Copies the user's tables before anything else looks at them. So each is read once, and a write to
//! it during the run cannot give an answer that was never true.

use super::dialect::Engine;
use super::names::TableColumns;
use super::statement::{CONDITION, Script, Statement};

pub(super) struct Snapshot {
    /// Each table with the scratch table that holds it, whose columns are `c0`, `c1` and so on.
    copies: Vec<(TableColumns, String)>,
}

fn selection(engine: Engine, source: &TableColumns) -> String {
    let column = |(at, name): (usize, &String)| format!("e.{} AS c{at}", engine.identifier(name));
    let columns: Vec<String> = source.columns.iter().enumerate().map(column).collect();
    format!("SELECT {} FROM {} AS e", columns.join(", "), engine.table(&source.table))
}

impl Snapshot {
    pub fn take(script: &mut Script, out: &mut Vec<Statement>, sources: Vec<TableColumns>) -> Snapshot {
        let engine = script.engine;
        let copies: Vec<_> =
            sources.into_iter().map(|source| (source, script.scratch("copy", None))).collect();
        if copies.is_empty() {
            return Snapshot { copies };
        }
        out.push(Statement::Comment("each input is read once".to_string()));
        match engine {
            Engine::Postgres => out.extend(in_one_statement(&copies)),
            Engine::Spark => {
                // A wrong name must be found before there is a copy to leave behind.
                for (source, _) in &copies[1..] {
                    let probe = format!("EXISTS ({} LIMIT 0)", selection(engine, source));
                    out.push(Statement::Set(CONDITION.to_string(), probe));
                }
                for (source, copy) in &copies {
                    out.push(Statement::Fill(copy.clone(), selection(engine, source)));
                }
            }
        }
        Snapshot { copies }
    }

    fn entry(&self, source: &TableColumns) -> &(TableColumns, String) {
        self.copies.iter().find(|(own, _)| own.table == source.table).expect("every input was copied")
    }

    /// The copy of `source` for a `FROM` clause, as `e`.
    pub fn rows(&self, source: &TableColumns) -> String {
        format!("{} AS e", self.entry(source).1)
    }

    /// Column `at` of `source`, among those rows.
    pub fn column(&self, source: &TableColumns, at: usize) -> String {
        let position = self.entry(source).0.columns.iter().position(|own| *own == source.columns[at]);
        format!("e.c{}", position.expect("every column was copied"))
    }
}

/// One statement of PostgreSQL sees all tables as they were at one moment.
fn in_one_statement(copies: &[(TableColumns, String)]) -> Vec<Statement> {
    let mut statements = Vec::new();
    let mut inserts = Vec::new();
    for (source, copy) in copies {
        let query = selection(Engine::Postgres, source);
        statements.push(Statement::Sql(format!("CREATE TEMP TABLE {copy} AS {query} WITH NO DATA")));
        inserts.push(format!("INSERT INTO {copy} {query}"));
    }
    let last = inserts.pop().expect("there is a copy");
    let others: Vec<String> =
        inserts.iter().enumerate().map(|(at, insert)| format!("graphalg_copy{at} AS ({insert})")).collect();
    let with = if others.is_empty() { String::new() } else { format!("WITH {}\n", others.join(",\n")) };
    statements.push(Statement::Sql(format!("{with}{last}")));
    for (_, copy) in copies {
        statements.push(Statement::Sql(format!("ANALYZE {copy}")));
    }
    statements
}
