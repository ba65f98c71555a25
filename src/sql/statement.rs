//! Statements, and the script that declares and drops what they use.

use std::collections::BTreeSet;

use super::dialect::Engine;
use super::names::TableName;
use crate::diagnostic::{Setting, Spelling};
use crate::semiring::{ScalarOp, Semiring};
use crate::text::printable;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Statement {
    Comment(String),
    Sql(String),
    /// A variable and its value.
    Set(String, String),
    /// Replaces the rows of a scratch table by those of a query that does not read it.
    Fill(String, String),
    /// Replaces the rows of one table by those of another, which is not read again.
    Move {
        from: String,
        to: String,
    },
    If {
        condition: String,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    While {
        label: String,
        condition: String,
        body: Vec<Statement>,
    },
    /// The label of a loop, and a condition.
    LeaveIf(String, String),
    /// A condition, and the message to fail with.
    FailIf(String, String),
}

impl Statement {
    pub fn fills(&self, table: &str) -> bool {
        matches!(self, Statement::Fill(filled, _) if filled == table)
    }
}

/// Fails at once, and not after all the work, if the result cannot be stored.
pub(super) fn claim(engine: Engine, into: &TableName, replace: bool, spelling: Spelling) -> Vec<Statement> {
    let setting = spelling(&Setting::Replace);
    let table = engine.table(into);
    match engine {
        _ if replace => Vec::new(),
        Engine::Postgres => vec![Statement::FailIf(
            format!("to_regclass({}) IS NOT NULL", engine.string(&table)),
            format!("table {into} already exists; pass {setting} to overwrite it"),
        )],
        Engine::Spark => vec![
            Statement::Comment(format!("This fails if the table exists. Pass {setting} to overwrite it.")),
            Statement::Sql(format!("CREATE TABLE {table} (value INT) USING parquet")),
            Statement::Sql(format!("DROP TABLE {table}")),
        ],
    }
}

#[derive(Clone)]
pub(super) struct Script {
    pub engine: Engine,
    prefix: String,
    variables: Vec<(String, Semiring)>,
    /// Each with its columns, unless they follow from the query that fills it.
    tables: Vec<(String, Option<String>)>,
    helpers: BTreeSet<ScalarOp>,
    labels: usize,
}

/// Spark's `IF` is given a variable, and never a query.
const CONDITION: &str = "condition_holds";

/// Temporary tables get a mere 8 MB by default. A session that has used one may not change that.
const ROOM_FOR_TABLES: &str = "BEGIN
  IF pg_size_bytes(current_setting('temp_buffers')) < pg_size_bytes('256MB') THEN SET LOCAL temp_buffers = '256MB'; END IF;
EXCEPTION WHEN invalid_parameter_value THEN NULL;
END";

impl Script {
    pub fn new(engine: Engine, prefix: String) -> Script {
        let variables = engine.either(vec![], vec![(CONDITION.to_string(), Semiring::Bool)]);
        Script { engine, prefix, variables, tables: Vec::new(), helpers: BTreeSet::new(), labels: 0 }
    }

    pub fn variable(&mut self, role: &str, ring: Semiring) -> String {
        let name = format!("{role}_{}", self.variables.len());
        self.variables.push((name.clone(), ring));
        name
    }

    pub fn label(&mut self) -> String {
        self.labels += 1;
        format!("loop_{}", self.labels)
    }

    pub fn scratch(&mut self, role: &str, columns: Option<String>) -> String {
        let name = format!("{}_{}_{role}", self.prefix, self.tables.len());
        self.tables.push((name.clone(), columns));
        name
    }

    /// The PostgreSQL function for `*` or `/` on reals. Its own operators raise errors on underflow.
    pub fn helper(&mut self, op: ScalarOp) -> String {
        self.helpers.insert(op);
        format!("pg_temp.{}_{}", self.prefix, op.name())
    }

    fn define_helper(&mut self, op: ScalarOp) -> [String; 2] {
        let name = self.helper(op);
        let symbol = if op == ScalarOp::Mul { "*" } else { "/" };
        let sign = if op == ScalarOp::Mul { "+" } else { "-" };
        let signature = "(a FLOAT8, b FLOAT8) RETURNS FLOAT8 IMMUTABLE LANGUAGE";
        [
            format!(
                "CREATE FUNCTION {name}_extreme{signature} plpgsql AS $f$\nBEGIN\n  RETURN a {symbol} b + 0;\n\
                 EXCEPTION WHEN numeric_value_out_of_range THEN\n  \
                 RETURN CASE WHEN ln(abs(a)) {sign} ln(abs(b)) < 0 THEN 0 ELSE sign(a) * sign(b) * 'Infinity' END;\nEND $f$"
            ),
            format!(
                "CREATE FUNCTION {name}{signature} sql AS $f$\n  SELECT CASE WHEN a = 0 OR b = 0 THEN 0\n    \
                 WHEN abs(a) BETWEEN 1e-150 AND 1e150 AND abs(b) BETWEEN 1e-150 AND 1e150 THEN a {symbol} b\n    \
                 ELSE {name}_extreme(a, b) END $f$"
            ),
        ]
    }

    /// The whole script, with `statements` as its work.
    pub fn finish(mut self, title: &str, statements: &[Statement]) -> String {
        let mut all = self.preparation();
        all.extend_from_slice(statements);
        all.extend(self.cleanup());
        let body = self.block(&all, false);
        let declarations = self.block(&self.declarations(), false);
        let title = comment(title);
        match self.engine {
            Engine::Spark => format!("{title}\nBEGIN\n{declarations}{body}END\n"),
            Engine::Postgres => {
                let tag = dollar_quote(&body);
                format!("{title}\nDO {tag}\nDECLARE\n{declarations}BEGIN\n{body}END\n{tag};\n")
            }
        }
    }

    fn declarations(&self) -> Vec<Statement> {
        let keyword = self.engine.either("", "DECLARE ");
        let mut declarations = Vec::new();
        for (name, ring) in &self.variables {
            declarations.push(Statement::Sql(format!("{keyword}{name} {}", self.engine.type_of(*ring))));
        }
        declarations
    }

    fn preparation(&mut self) -> Vec<Statement> {
        if self.engine == Engine::Spark {
            return Vec::new();
        }
        let mut texts = vec![ROOM_FOR_TABLES.to_string()];
        // Every round is planned anew, so compiling plans and large samples would not pay.
        // No scratch table has an index, so a nested loop that finds nothing is quadratic.
        for setting in ["jit = off", "default_statistics_target = 10", "enable_nestloop = off"] {
            texts.push(format!("SET LOCAL {setting}"));
        }
        for (name, columns) in &self.tables {
            if let Some(columns) = columns {
                texts.push(format!("CREATE TEMP TABLE {name} ({columns})"));
            }
        }
        for op in self.helpers.clone() {
            texts.extend(self.define_helper(op));
        }
        texts.into_iter().map(Statement::Sql).collect()
    }

    fn cleanup(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        for (name, _) in &self.tables {
            statements.push(Statement::Sql(format!("DROP TABLE IF EXISTS {name}")));
        }
        for op in self.helpers.clone() {
            let name = self.helper(op);
            statements.push(Statement::Sql(format!("DROP FUNCTION {name}, {name}_extreme")));
        }
        statements
    }

    fn block(&self, statements: &[Statement], in_loop: bool) -> String {
        statements.iter().map(|statement| indented(&self.statement(statement, in_loop)) + "\n").collect()
    }

    fn statement(&self, statement: &Statement, in_loop: bool) -> String {
        let engine = self.engine;
        let set = |name: &str, value: &str| {
            engine.either(format!("{name} := {value};"), format!("SET {name} = {value};"))
        };
        let when = |condition: &str, then: String| match engine {
            Engine::Spark if condition.contains("SELECT") => {
                format!("{}\nIF {CONDITION} THEN\n{then}END IF;", set(CONDITION, &format!("({condition})")))
            }
            _ => format!("IF {condition} THEN\n{then}END IF;"),
        };
        match statement {
            Statement::Comment(text) => comment(text),
            Statement::Sql(text) => format!("{text};"),
            Statement::Set(name, value) => set(name, value),
            Statement::Fill(table, query) => self.fill(table, query, in_loop),
            Statement::Move { from, to } if engine == Engine::Postgres => {
                self.fill(to, &format!("SELECT * FROM {from}"), true)
            }
            Statement::Move { from, to } => {
                format!("DROP TABLE IF EXISTS {to};\nALTER TABLE {from} RENAME TO {to};")
            }
            Statement::If { condition, then, otherwise } => when(
                condition,
                format!("{}ELSE\n{}", self.block(then, in_loop), self.block(otherwise, in_loop)),
            ),
            Statement::While { label, condition, body } => {
                let body = self.block(body, true);
                engine.either(
                    format!("<<{label}>>\nWHILE {condition} LOOP\n{body}END LOOP;"),
                    format!("{label}: WHILE {condition} DO\n{body}END WHILE;"),
                )
            }
            Statement::LeaveIf(label, condition) => {
                when(condition, format!("  {} {label};\n", engine.either("EXIT", "LEAVE")))
            }
            Statement::FailIf(condition, message) => {
                let message = engine.string(&format!("graphalg: {}", printable(message)));
                let raise = engine.either(
                    format!("RAISE EXCEPTION USING MESSAGE = {message};"),
                    set(CONDITION, &format!("CAST(raise_error({message}) AS BOOLEAN)")),
                );
                when(condition, format!("  {raise}\n"))
            }
        }
    }

    fn fill(&self, table: &str, query: &str, in_loop: bool) -> String {
        let query = indented(query);
        let is_declared = self.tables.iter().any(|(name, columns)| name == table && columns.is_some());
        match self.engine {
            Engine::Spark => {
                format!("DROP TABLE IF EXISTS {table};\nCREATE TABLE {table} USING parquet AS\n{query};")
            }
            // New tables in every round would each hold a lock until the end, and use them up.
            Engine::Postgres if in_loop => {
                format!("TRUNCATE {table};\nINSERT INTO {table}\n{query};\nANALYZE {table};")
            }
            Engine::Postgres if is_declared => format!("INSERT INTO {table}\n{query};\nANALYZE {table};"),
            Engine::Postgres => format!("CREATE TEMP TABLE {table} AS\n{query};\nANALYZE {table};"),
        }
    }
}

/// A quote for PostgreSQL that nothing in `body` ends, not even together with the closing quote.
fn dollar_quote(body: &str) -> String {
    let mut number = 0;
    while body.contains(&format!("$graphalg{number}")) {
        number += 1;
    }
    format!("$graphalg{number}$")
}

/// A backslash would continue the comment in Spark, and `${` be replaced.
fn comment(text: &str) -> String {
    format!("-- {}", printable(text).replace(['\\', '$'], "?"))
}

/// No name or id holds a line's end, so every one here is the script's own.
pub(super) fn indented(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}

/// A query as the source of another.
pub(super) fn nested(query: &str) -> String {
    format!("(\n{}\n)", indented(query))
}
