//! Runs passes in order, with the lowerings that they need, and the verifier after each.

use std::time::{Duration, Instant};

use super::{Action, Context, Outcome, PASSES, Pass};
use crate::diagnostic::SourceError;
use crate::ir::{Level, Module, verify};

/// What one pass did.
pub(crate) struct Record {
    pub pass: &'static str,
    pub time: Duration,
    pub ops_before: usize,
    pub ops_after: usize,
}

/// `passes` for a module that starts at `level`, with missing lowerings put in, down to `end`.
pub(crate) fn with_lowerings(passes: &[Pass], mut level: Level, end: Level) -> Vec<Pass> {
    let mut all = Vec::new();
    for &pass in passes {
        all.extend(lowerings(level, pass.first_level));
        all.push(pass);
        level = level.max(pass.lowers_to().unwrap_or(pass.first_level));
    }
    all.extend(lowerings(level, end));
    all
}

fn lowerings(from: Level, to: Level) -> impl Iterator<Item = Pass> {
    PASSES
        .iter()
        .copied()
        .filter(move |pass| pass.lowers_to().is_some_and(|level| from < level && level <= to))
}

/// Runs exactly `passes`, and shows `watch` the module after each.
pub(crate) fn run(
    module: &mut Module,
    passes: &[Pass],
    context: &mut Context,
    watch: &mut dyn FnMut(Record, &Module),
) -> Outcome {
    let mut ops = module.size();
    for pass in passes {
        let start = Instant::now();
        match pass.action {
            Action::Module(run) => run(module)?,
            Action::Function(run) => {
                for function in
                    module.functions.iter_mut().filter(|function| function.level <= pass.last_level)
                {
                    run(function, context);
                }
            }
        }
        verify(module).map_err(|error| SourceError {
            message: format!(
                "`{}` left invalid IR, which is a bug in the compiler: {}",
                pass.name, error.message
            ),
            ..error
        })?;
        let ops_before = std::mem::replace(&mut ops, module.size());
        watch(Record { pass: pass.name, time: start.elapsed(), ops_before, ops_after: ops }, module);
    }
    Ok(())
}
