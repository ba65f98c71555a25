//! Spark has no transactions. So the result is written aside, and takes the target's name only once
//! it is whole. A script cannot query the catalog, so it learns from the errors that statements raise.

use super::Refusal;
use crate::sql::dialect::Engine::Spark;
use crate::sql::names::TableName;
use crate::sql::request::Request;
use crate::sql::statement::{Script, Statement, indented};

const NOT_FOUND: &str = "TABLE_OR_VIEW_NOT_FOUND";
const ANY_ERROR: &str = "SQLEXCEPTION";

/// Each further try of the swap is lost only to another run that ends in the same instant.
const MOST_RETRIES: usize = 3;

/// The type of a row of a result.
const RESULT_ROW: &str = "^struct<(id:[^:]*,|row_id:[^:]*,col_id:[^:]*,)?value:[^:]*>$";

/// `statements`, which end quietly at the error `condition`.
fn attempt(condition: &str, statements: &str) -> Statement {
    Statement::Sql(format!(
        "BEGIN\n  DECLARE EXIT HANDLER FOR {condition} BEGIN END;\n{};\nEND",
        indented(statements)
    ))
}

/// Sets `variable` to the type of a row of `table`, if there is such a table or view.
fn row_type(variable: &str, table: &str) -> Statement {
    attempt(
        NOT_FOUND,
        &format!("SET {variable} = (SELECT typeof(first(struct(*))) FROM (SELECT * FROM {table} LIMIT 0))"),
    )
}

/// Sets `is_view` if `table` is one.
fn note_view(table: &str) -> Statement {
    Statement::Sql(format!(
        "BEGIN\n  DECLARE EXIT HANDLER FOR EXPECT_TABLE_NOT_VIEW SET is_view = TRUE;\n  \
         DECLARE EXIT HANDLER FOR {ANY_ERROR} BEGIN END;\n  SHOW PARTITIONS {table};\nEND"
    ))
}

/// An expression for the name of a table beside the target: its own with `suffix`, in quotes.
fn beside(into: &TableName, suffix: &str) -> String {
    let open = Spark.identifier(into.own_name());
    format!("{} || run_name || '_{suffix}`'", Spark.string(&format!("{}_", &open[..open.len() - 1])))
}

/// Renames the table whose full name is in the variable `from`. A variable cannot be the new name.
fn rename(from: &str, to: &str) -> String {
    format!("SET command = 'ALTER TABLE ' || {from} || ' RENAME TO ' || {to};\nEXECUTE IMMEDIATE command")
}

pub(super) fn claim(script: &mut Script, request: &Request) -> Vec<Statement> {
    let into = &request.into;
    let own_name = Spark.string(&Spark.identifier(into.own_name()));
    // A bare name would be taken for a temporary view, if there is one.
    let schema = match into.schema() {
        Some(schema) => Spark.string(&format!("{}.", Spark.table(&schema))),
        None => "'`' || replace(current_catalog(), '`', '``') || '`.' || current_schema() || '.'".to_string(),
    };
    script.declare("target_name", &format!("STRING DEFAULT {schema} || {own_name}"));
    script.declare("new_name", &format!("STRING DEFAULT {schema} || {}", beside(into, "new")));
    script.declare("old_name", &format!("STRING DEFAULT {schema} || {}", beside(into, "old")));
    script.declare("old_row", "STRING");
    script.declare("command", "STRING");

    let mut statements = vec![row_type("old_row", "IDENTIFIER(target_name)")];
    if !into.is_qualified() {
        script.declare("namesake_row", "STRING");
        statements.push(row_type("namesake_row", &Spark.table(into)));
        let is_hidden = "old_row IS NULL AND namesake_row IS NOT NULL";
        statements.push(Refusal::Is("a temporary view that already exists").when(is_hidden, request));
    }
    if request.replace {
        script.declare("tries", "INT DEFAULT 0");
        let then = check_old_table(script, request);
        statements.push(Statement::If {
            condition: "old_row IS NOT NULL".into(),
            then,
            otherwise: trial_of(request, "target_name"),
        });
        statements.extend(trial_of(request, "new_name"));
    } else {
        statements.push(Refusal::NotAsked.when("old_row IS NOT NULL", request));
        statements.extend(trial_of(request, "target_name"));
    }
    statements
}

/// Shows a lack of rights, a missing schema, and a folder that is in the way.
fn trial_of(request: &Request, name: &str) -> Vec<Statement> {
    let trial =
        format!("CREATE TABLE IDENTIFIER({name}) (value INT) USING parquet;\nDROP TABLE IDENTIFIER({name})");
    // An equal run may be at the same point.
    vec![if request.replace {
        attempt("TABLE_OR_VIEW_ALREADY_EXISTS", &trial)
    } else {
        Statement::Sql(trial)
    }]
}

fn check_old_table(script: &mut Script, request: &Request) -> Vec<Statement> {
    script.declare("is_view", "BOOLEAN DEFAULT FALSE");
    script.declare("is_read", "BOOLEAN DEFAULT FALSE");
    script.declare("old_file", "STRING");
    let mut statements = vec![
        note_view("IDENTIFIER(target_name)"),
        Refusal::Is("a view").when("is_view", request),
        attempt(
            ANY_ERROR,
            "SET old_file = (SELECT NULLIF(input_file_name(), '') FROM IDENTIFIER(target_name) LIMIT 1)",
        ),
    ];
    for name in request.inputs.table_names() {
        let table = Spark.table(name);
        // This sees through another name for the same folder, and through a view of one table.
        let shares_a_file = format!("(SELECT COUNT(*) > 0 FROM {table} WHERE input_file_name() = old_file)");
        statements.push(attempt(ANY_ERROR, &format!("SET is_read = is_read OR {shares_a_file}")));
        statements.push(note_view(&table));
    }
    statements.push(Refusal::IsRead.when("is_read", request));
    let cannot_tell = format!("is_view AND NOT {}", Spark.matches("old_row", RESULT_ROW));
    statements.push(Refusal::IsDoubtful("an input is a view that may read it,").when(&cannot_tell, request));
    statements
}

pub(super) fn store(request: &Request, query: &str) -> Vec<Statement> {
    let into = &request.into;
    let own_name = Spark.string(&Spark.identifier(into.own_name()));
    let write =
        Statement::Sql(format!("CREATE TABLE IDENTIFIER(new_name) USING parquet AS\n{}", indented(query)));
    let publish = rename("new_name", &own_name);
    if !request.replace {
        return vec![write, Statement::Sql(publish)];
    }
    let drop_old = "DROP TABLE IF EXISTS IDENTIFIER(old_name)";
    // If an equal run publishes between our two renames, its result is the old one now.
    let publish = Statement::Sql(format!(
        "BEGIN\n  DECLARE EXIT HANDLER FOR TABLE_OR_VIEW_ALREADY_EXISTS {drop_old};\n  \
         DECLARE EXIT HANDLER FOR {ANY_ERROR} BEGIN END;\n{};\n  SET tries = -1;\nEND",
        indented(&publish)
    ));
    let swap = vec![
        Statement::Set("tries".into(), "tries + 1".into()),
        attempt(ANY_ERROR, &rename("target_name", &beside(into, "old"))),
        publish,
    ];
    let failure = Spark.failure(&format!("the result could not take the name {into}, and is in table "));
    let undo = vec![
        attempt(ANY_ERROR, &rename("old_name", &own_name)),
        Statement::FailWith(format!("{failure} || new_name")),
    ];
    vec![
        write,
        Statement::While {
            label: "swap".into(),
            condition: format!("tries BETWEEN 0 AND {MOST_RETRIES}"),
            body: swap,
        },
        Statement::If {
            condition: "tries > 0".into(),
            then: undo,
            otherwise: vec![Statement::Sql(drop_old.into())],
        },
    ]
}
