//! Statements, and the script that declares and drops what they use.

use std::collections::BTreeSet;

use super::dialect::Engine;
use super::functions::{self, Helper};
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
    /// An expression that gives the message to fail with, or NULL.
    FailWith(String),
    /// The literal of a warning, which is given unless it has been.
    Warn(String),
}

impl Statement {
    pub fn fills(&self, table: &str) -> bool {
        matches!(self, Statement::Fill(filled, _) if filled == table)
    }
}

#[derive(Clone)]
struct Scratch {
    /// Its name on PostgreSQL. On Spark it is that of a variable, which holds a name that no other run has.
    name: String,
    /// How statements mention it.
    mention: String,
    /// Absent if they follow from the query that fills it.
    columns: Option<String>,
}

#[derive(Clone)]
pub(super) struct Script {
    pub engine: Engine,
    prefix: String,
    /// Each with its type, and perhaps its first value.
    variables: Vec<(String, String)>,
    tables: Vec<Scratch>,
    helpers: BTreeSet<ScalarOp>,
    labels: usize,
}

/// Spark's `IF` is given a variable, and never a query.
pub(super) const CONDITION: &str = "condition_holds";

/// The variable that lists the warnings so far.
const WARNINGS: &str = "warnings_given";

/// Spark's scratch tables are real ones. With a random name, neither a run at the same time nor the
/// folders of one that was killed are in their way.
const RUN_NAME: &str = "STRING DEFAULT 'graphalg_' || substr(sha1(uuid()), 1, 12)";

/// Spark cannot raise an error again after cleaning up. So it is caught only where we can say what it was.
const ON_OVERFLOW: &str = "DECLARE EXIT HANDLER FOR SQLSTATE '22003'
  SET failure = 'graphalg: ARITHMETIC_OVERFLOW: an integer is out of range'";

/// Temporary tables get a mere 8 MB by default. A session that has used one may not change that.
const ROOM_FOR_TABLES: &str = "BEGIN
  IF pg_size_bytes(current_setting('temp_buffers')) < pg_size_bytes('256MB') THEN SET LOCAL temp_buffers = '256MB'; END IF;
EXCEPTION WHEN invalid_parameter_value THEN NULL;
END";

impl Script {
    pub fn new(engine: Engine, prefix: String) -> Script {
        let mut script = Script {
            engine,
            prefix,
            variables: Vec::new(),
            tables: Vec::new(),
            helpers: BTreeSet::new(),
            labels: 0,
        };
        script.declare("failure", engine.either("TEXT", "STRING"));
        if engine == Engine::Spark {
            script.declare(CONDITION, "BOOLEAN");
            script.declare("run_name", RUN_NAME);
        }
        script
    }

    pub fn declare(&mut self, name: &str, definition: &str) {
        self.variables.push((name.to_string(), definition.to_string()));
    }

    pub fn variable(&mut self, role: &str, ring: Semiring) -> String {
        let name = format!("{role}_{}", self.variables.len());
        self.declare(&name, self.engine.type_of(ring));
        name
    }

    pub fn text_variable(&mut self, role: &str) -> String {
        let name = format!("{role}_{}", self.variables.len());
        self.declare(&name, self.engine.either("TEXT", "STRING"));
        name
    }

    pub fn warning(&mut self, literal: String) -> Statement {
        if !self.has_warnings() {
            self.declare(WARNINGS, self.engine.either("TEXT[] := '{}'", "ARRAY<STRING> DEFAULT array()"));
        }
        Statement::Warn(literal)
    }

    fn has_warnings(&self) -> bool {
        self.variables.iter().any(|(name, _)| name == WARNINGS)
    }

    pub fn label(&mut self) -> String {
        self.labels += 1;
        format!("loop_{}", self.labels)
    }

    /// A new scratch table, as statements mention it.
    pub fn scratch(&mut self, role: &str, columns: Option<String>) -> String {
        let suffix = format!("_{}_{role}", self.tables.len());
        let name = format!("{}{suffix}", self.engine.either(self.prefix.as_str(), "table"));
        let mut mention = name.clone();
        if self.engine == Engine::Spark {
            self.declare(&name, &format!("STRING DEFAULT run_name || '{suffix}'"));
            mention = format!("IDENTIFIER({name})");
        }
        self.tables.push(Scratch { name, mention: mention.clone(), columns });
        mention
    }

    fn table(&self, mention: &str) -> &Scratch {
        self.tables.iter().find(|table| table.mention == mention).expect("it is a scratch table")
    }

    /// The name of the PostgreSQL function for `op`, which the script will define.
    pub fn helper(&mut self, op: ScalarOp) -> String {
        self.helpers.insert(op);
        format!("pg_temp.{}_{}", self.prefix, op.name())
    }

    fn all_helpers(&mut self) -> Vec<Helper> {
        let mut all = Vec::new();
        for op in self.helpers.clone() {
            all.extend(functions::helpers(op, &self.helper(op)));
        }
        all
    }

    /// The whole script, with `statements` as its work.
    pub fn finish(mut self, title: &str, statements: &[Statement]) -> String {
        let mut all = self.preparation();
        all.extend_from_slice(statements);
        if self.engine == Engine::Spark {
            // A refusal leaves this block, so that the cleanup comes before its error.
            all = vec![Statement::Sql(format!("work: BEGIN\n{}END work", self.block(&all, false)))];
        }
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
        for (name, definition) in &self.variables {
            declarations.push(Statement::Sql(format!("{keyword}{name} {definition}")));
        }
        declarations
    }

    fn preparation(&mut self) -> Vec<Statement> {
        if self.engine == Engine::Spark {
            return vec![Statement::Sql(ON_OVERFLOW.to_string())];
        }
        let mut texts = vec![ROOM_FOR_TABLES.to_string()];
        // Every round is planned anew, so compiling plans and large samples would not pay.
        // No scratch table has an index, so a nested loop that finds nothing is quadratic.
        for setting in ["jit = off", "default_statistics_target = 10", "enable_nestloop = off"] {
            texts.push(format!("SET LOCAL {setting}"));
        }
        for Scratch { name, columns, .. } in &self.tables {
            if let Some(columns) = columns {
                texts.push(format!("CREATE TEMP TABLE {name} ({columns})"));
            }
        }
        texts.extend(self.all_helpers().into_iter().map(|helper| helper.definition));
        texts.into_iter().map(Statement::Sql).collect()
    }

    fn cleanup(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        for table in &self.tables {
            statements.push(Statement::Sql(format!("DROP TABLE IF EXISTS {}", table.mention)));
        }
        if self.engine == Engine::Spark {
            let raise = "IF failure IS NOT NULL THEN\n  SET failure = raise_error(failure);\nEND IF";
            statements.push(Statement::Sql(raise.to_string()));
            // Spark has no warnings, but a script gives the rows of its last query.
            if self.has_warnings() {
                statements.push(Statement::Sql(format!("SELECT explode({WARNINGS}) AS warning")));
            }
        }
        for helper in self.all_helpers() {
            statements.push(Statement::Sql(format!("DROP FUNCTION {}", helper.name)));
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
                let [from, to] = [from, to].map(|mention| &self.table(mention).name);
                format!("SET {to} = {from}, {from} = {to};")
            }
            Statement::If { condition, then, otherwise } if otherwise.is_empty() => {
                when(condition, self.block(then, in_loop))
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
                let message = engine.failure(message);
                let raise = engine.either(
                    format!("  RAISE EXCEPTION USING MESSAGE = {message};\n"),
                    format!("  SET failure = {message};\n  LEAVE work;\n"),
                );
                when(condition, raise)
            }
            Statement::Warn(message) if engine == Engine::Spark => {
                set(WARNINGS, &format!("array_union({WARNINGS}, array({message}))"))
            }
            Statement::Warn(message) => {
                let remember = set(WARNINGS, &format!("array_append({WARNINGS}, {message})"));
                when(
                    &format!("{message} <> ALL({WARNINGS})"),
                    format!("  {remember}\n  RAISE WARNING USING MESSAGE = {message};\n"),
                )
            }
            Statement::FailWith(message) => {
                let raise = engine.either("  RAISE EXCEPTION USING MESSAGE = failure;\n", "  LEAVE work;\n");
                format!("{}\n{}", set("failure", message), when("failure IS NOT NULL", raise.to_string()))
            }
        }
    }

    fn fill(&self, table: &str, query: &str, in_loop: bool) -> String {
        let query = indented(query);
        let is_declared = self.table(table).columns.is_some();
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
