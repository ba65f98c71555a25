//! The relational backend: kernel IR to one script that runs, loops and all, inside the engine.
//!
//! A matrix is a table `(i, j, v)` of positions and values over a background, a vector a table
//! `(i, v)`, and a scalar a variable. One lowering serves both engines; `dialect` holds what differs.

mod dialect;
mod expression;
mod inputs;
mod labels;
mod loops;
mod lowering;
mod maps;
mod names;
mod products;
mod relation;
mod statement;
mod structure;

use std::hash::Hasher;

pub use dialect::Engine;
pub(crate) use inputs::{Input, Inputs};
use lowering::Lowering;
pub(crate) use names::{TableColumns, TableName};
use statement::{Script, Statement};

use crate::diagnostic::{Source, SourceError, Spelling};
use crate::ir::Function;

pub(crate) struct Request<'a> {
    pub engine: Engine,
    pub source: &'a Source,
    pub inputs: Inputs,
    pub into: TableName,
    pub replace: bool,
    pub strict_fp: bool,
    pub spelling: Spelling,
}

/// `careful` is the same function, compiled without the laws that fail on infinite inputs, if there
/// may be any.
pub(crate) fn script(
    request: &Request,
    function: &Function,
    careful: Option<&Function>,
) -> Result<String, SourceError> {
    // The same request gives the same names, so a rerun clears what a failed run left on Spark.
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(format!("{:?}{:?}{}", request.into, request.inputs, request.source.text()).as_bytes());
    let mut script = Script::new(request.engine, format!("ga{:010x}", hasher.finish() >> 24));

    let mut statements = request.engine.claim(&request.into, request.replace, request.spelling);
    let (loaded, has_infinity) = inputs::load(&mut script, &mut statements, request, function);
    let lower = |script: &mut Script, function: &Function, is_careful: bool| {
        Lowering::new(script, request, function, &loaded, is_careful).function()
    };
    let mut trial = script.clone();
    let usual = lower(&mut script, function, request.strict_fp)?;
    match has_infinity.zip(careful) {
        Some((condition, careful)) if lower(&mut trial, careful, true)? != usual => {
            statements
                .push(Statement::Comment("The laws behind the faster plan fail on infinite values.".into()));
            statements.push(Statement::If(condition, lower(&mut script, careful, true)?, usual));
        }
        _ => statements.extend(usual),
    }
    let title = format!("{} from {}", function.signature(), request.source.name());
    Ok(script.finish(&title, &statements))
}
