//! On PostgreSQL a script is one transaction, so a failure undoes everything. What is left is to drop
//! the right table, which is compared by its oid.

use super::Refusal;
use crate::sql::dialect::Engine::Postgres;
use crate::sql::request::Request;
use crate::sql::statement::{Script, Statement, indented};

/// PostgreSQL cuts a name after this many bytes.
const LONGEST_NAME: usize = 63;

const IS_LOCKED: &str =
    "EXISTS (SELECT 1 FROM pg_locks WHERE pid = pg_backend_pid() AND relation = old_target)";

const IS_NO_RESULT: &str = "(SELECT string_agg(attname, ',' ORDER BY attnum) FROM pg_attribute
  WHERE attrelid = old_target AND attnum > 0 AND NOT attisdropped) NOT IN ('value', 'id,value', 'row_id,col_id,value')";

const DROP_OLD: &str = "IF old_target IS NOT NULL THEN EXECUTE format('DROP TABLE %s', old_target); END IF";

/// The oids of the inputs, parted by commas.
fn inputs(request: &Request) -> String {
    let mut oids = vec!["NULL".to_string()];
    for table in request.inputs.table_names() {
        oids.push(format!("to_regclass({})", Postgres.string(&Postgres.table(table))));
    }
    oids.join(", ")
}

pub(super) fn claim(script: &mut Script, request: &Request) -> Vec<Statement> {
    script.declare("old_target", "REGCLASS");
    let table = Postgres.table(&request.into);
    // A table is made in the first schema of the search path, but a bare name would be looked for in all.
    let schema = if request.into.is_qualified() { "" } else { "quote_ident(current_schema()) || '.' || " };
    let mut statements = vec![Statement::Set(
        "old_target".into(),
        format!("to_regclass({schema}{})", Postgres.string(&table)),
    )];

    if request.replace {
        script.declare("was_locked", "BOOLEAN");
        statements.push(Statement::Set("was_locked".into(), IS_LOCKED.into()));
        statements.push(Refusal::IsRead.when(&format!("old_target IN ({})", inputs(request)), request));
        let inherits = "EXISTS (SELECT 1 FROM pg_inherits WHERE old_target IN (inhrelid, inhparent))";
        statements
            .push(Refusal::Is("a partition, a child or a parent of another table").when(inherits, request));
        if request.into.own_name().len() > LONGEST_NAME {
            statements.push(Refusal::IsDoubtful("its name is cut short").when(IS_NO_RESULT, request));
        }
    } else {
        statements.push(Refusal::NotAsked.when("old_target IS NOT NULL", request));
    }
    // A trial that is undone shows a lack of rights, a missing schema, and views that need the old table.
    statements.push(Statement::Sql(format!(
        "BEGIN\n  {DROP_OLD};\n  CREATE TABLE {table} ();\n  RAISE SQLSTATE 'GA000';\n\
         EXCEPTION WHEN SQLSTATE 'GA000' THEN NULL;\nEND"
    )));
    statements
}

/// Whatever reads a table keeps a lock on it, even a function behind a view.
pub(super) fn confirm(request: &Request) -> Vec<Statement> {
    let has_view =
        format!("EXISTS (SELECT 1 FROM pg_class WHERE relkind = 'v' AND oid IN ({}))", inputs(request));
    let has_foreign_table = "EXISTS (SELECT 1 FROM pg_locks JOIN pg_foreign_table ON ftrelid = relation WHERE pid = pg_backend_pid())";
    let cannot_tell = format!("(was_locked AND {has_view}\n  OR {has_foreign_table})\n  AND {IS_NO_RESULT}");
    vec![
        Refusal::IsRead.when(&format!("NOT was_locked AND {IS_LOCKED}"), request),
        Refusal::IsDoubtful("an input may read it").when(&cannot_tell, request),
    ]
}

pub(super) fn store(request: &Request, query: &str) -> Vec<Statement> {
    let table = Postgres.table(&request.into);
    let mut statements = Vec::new();
    if request.replace {
        statements.push(Statement::Sql(DROP_OLD.to_string()));
    }
    statements.push(Statement::Sql(format!("CREATE TABLE {table} AS\n{}", indented(query))));
    statements
}
