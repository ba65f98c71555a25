//! The relational backend: kernel IR to one script that runs, loops and all, inside the engine.
//!
//! A matrix is a table `(i, j, v)` of positions and values over a background, a vector a table
//! `(i, v)`, and a scalar a variable. One lowering serves both engines; `dialect` holds what differs.

mod checks;
mod deferred;
mod dialect;
mod expression;
mod functions;
mod id_types;
mod inputs;
mod labels;
mod listed;
mod loops;
mod lowering;
mod maps;
mod names;
mod products;
mod ranking;
mod relation;
mod request;
mod snapshot;
mod statement;
mod structure;
mod target;
mod walk;

use std::hash::Hasher;

pub use dialect::Engine;
use lowering::Lowering;
pub(crate) use names::{TableColumns, TableName};
pub(crate) use request::{Input, Inputs, Request, TableInput};
use snapshot::Snapshot;
use statement::{Script, Statement};

use crate::diagnostic::SourceError;
use crate::ir::Function;

/// `careful` is the same function, compiled without the laws that fail on infinite inputs, if there
/// may be any.
pub(crate) fn script(
    request: &Request,
    function: &Function,
    careful: Option<&Function>,
) -> Result<String, SourceError> {
    let mut script = Script::new(request.engine, scratch_prefix(request));
    let mut statements = target::claim(&mut script, request);
    let snapshot = Snapshot::take(&mut script, &mut statements, &request.inputs, function);
    statements.extend(target::confirm(request));
    let loaded = inputs::load(&mut script, &mut statements, &snapshot, &request.inputs, function);
    let lower = |script: &mut Script, function: &Function, is_careful: bool| {
        walk::lower(Lowering::new(script, request, &loaded, is_careful), function)
    };

    let mut trial = script.clone();
    let usual = lower(&mut script, function, request.strict_fp)?;
    if let Some(condition) = loaded.has_infinity.clone()
        && let Some(careful) = careful
        && lower(&mut trial, careful, true)? != usual
    {
        let then = lower(&mut script, careful, true)?;
        statements
            .push(Statement::Comment("The laws behind the faster plan fail on infinite values.".into()));
        statements.push(Statement::If { condition, then, otherwise: usual });
    } else {
        statements.extend(usual);
    }
    let title = format!("{} from {}", function.signature(), request.source.name());
    Ok(script.finish(&title, &statements))
}

/// The start of the names of PostgreSQL's temporary tables, which hide any of the user's of the same name.
fn scratch_prefix(request: &Request) -> String {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(format!("{:?}{:?}{}", request.into, request.inputs, request.source.text()).as_bytes());
    // Ten hex digits keep the names of tables short.
    format!("ga{:010x}", hasher.finish() >> 24)
}
