//! The constructions in the proofs of "Foundations of the GraphAlg Language", as passes.
//! They show that the languages are equally expressive. They are not meant to be fast.

mod checks;
mod classify;
mod constructions;
mod loops;
mod order;
mod purify;
mod single_semiring;

use super::Outcome;
use crate::ir::{Function, Level, Module};
pub(crate) use classify::classify;
pub(super) use loops::{for_to_sifor, sifor_to_dec};

/// Purifies each function and then takes `steps`. An earlier function that cannot be purified by
/// itself is dropped: it lives on inlined, where its ranges may be constants.
fn after_purifying(module: &mut Module, steps: &[fn(&mut Function)]) -> Outcome {
    if module.level() == Level::Kernel {
        return Ok(());
    }
    let mut last = Ok(());
    module.functions.retain_mut(|function| {
        last = construct(function, steps);
        last.is_ok()
    });
    last
}

fn construct(function: &mut Function, steps: &[fn(&mut Function)]) -> Outcome {
    let sites = checks::detach(function)?;
    purify::run(function)?;
    for step in steps {
        step(function);
    }
    checks::attach(function, &sites);
    Ok(())
}

pub(super) fn purify(module: &mut Module) -> Outcome {
    after_purifying(module, &[])
}

pub(super) fn single_semiring(module: &mut Module) -> Outcome {
    after_purifying(module, &[sifor_to_dec, single_semiring::run])
}

pub(super) fn dec_to_sifor(module: &mut Module) -> Outcome {
    after_purifying(module, &[loops::dec_to_sifor])
}

pub(super) fn to_sifor(module: &mut Module) -> Outcome {
    after_purifying(module, &[sifor_to_dec, single_semiring::run, loops::dec_to_sifor, for_to_sifor])
}
