//! The one table of the user's that a script may create or replace. Names do not show whether that is
//! safe, since views, partitions and search paths stand between them and the tables. So the script asks
//! the engine, and does that before the work.

mod postgres;
mod spark;

use super::dialect::Engine;
use super::request::Request;
use super::statement::{Script, Statement};
use crate::diagnostic::Setting;

/// The statements that must pass before any input is read.
pub(super) fn claim(script: &mut Script, request: &Request) -> Vec<Statement> {
    let mut statements =
        vec![Statement::Comment("the target can be made, and doing so harms no other table".into())];
    statements.extend(match request.engine {
        Engine::Postgres => postgres::claim(script, request),
        Engine::Spark => spark::claim(script, request),
    });
    statements
}

/// Those that must pass once the inputs have been read.
pub(super) fn confirm(request: &Request) -> Vec<Statement> {
    match request.engine {
        Engine::Postgres if request.replace => postgres::confirm(request),
        Engine::Postgres | Engine::Spark => Vec::new(),
    }
}

/// Those that make the rows of `query` the target.
pub(super) fn store(request: &Request, query: &str) -> Vec<Statement> {
    let mut statements = vec![Statement::Comment("the result".to_string())];
    statements.extend(match request.engine {
        Engine::Postgres => postgres::store(request, query),
        Engine::Spark => spark::store(request, query),
    });
    statements
}

/// Why a script will not replace a table.
enum Refusal {
    NotAsked,
    IsRead,
    /// It may not be the table that was meant, for this reason, and does not look like a result.
    IsDoubtful(&'static str),
    Is(&'static str),
}

impl Refusal {
    fn when(self, condition: &str, request: &Request) -> Statement {
        let into = &request.into;
        let message = match self {
            Refusal::NotAsked => {
                format!(
                    "table {into} already exists; pass {} to overwrite it",
                    (request.spelling)(&Setting::Replace)
                )
            }
            Refusal::IsRead => format!("an input reads table {into}, so it is not replaced"),
            Refusal::IsDoubtful(why) => format!(
                "table {into} is not replaced, since {why} and it lacks the columns of a result; drop it yourself if you mean to"
            ),
            Refusal::Is(what) => format!("{into} is {what}, so it is not replaced"),
        };
        Statement::FailIf(condition.to_string(), message)
    }
}
