//! The passes, and the manager that runs them. Each pass can run alone.

mod analysis;
mod canonicalize;
mod context;
mod cse;
mod dce;
mod delta;
mod desugar;
mod egraph;
mod fixpoint;
mod fusion;
mod licm;
mod lower_dec;
mod manager;
mod plan;
mod sccp;
mod survivors;
mod theory;
mod unroll;

pub(crate) use context::{Context, Derivation, Known, Rewrite, Target};
pub(crate) use desugar::{check_limits, keep_reachable};
pub(crate) use manager::{Record, run, with_lowerings};
pub(crate) use theory::classify;

use crate::diagnostic::{Error, Message, Setting, SourceError, did_you_mean, message};
use crate::ir::{Function, Level, Module};

type Outcome = Result<(), SourceError>;

#[derive(Clone, Copy)]
enum Action {
    Function(fn(&mut Function, &mut Context)),
    Module(fn(&mut Module) -> Outcome),
}

#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    /// Higher levels are lowered to this one before it runs.
    first_level: Level,
    /// It leaves functions past this level alone.
    last_level: Level,
    action: Action,
}

impl Pass {
    /// The level that it gives, if it is one of [`LOWERINGS`].
    pub fn lowers_to(&self) -> Option<Level> {
        let position = LOWERINGS.iter().position(|&name| name == self.name)?;
        Some(Level::ALL[position + 1])
    }
}

const ANY: (Level, Level) = (Level::GraphAlg, Level::Kernel);
const DEC: (Level, Level) = (Level::Dec, Level::Dec);

const fn pass(name: &'static str, levels: (Level, Level), action: Action, summary: &'static str) -> Pass {
    let (first_level, last_level) = levels;
    Pass { name, summary, first_level, last_level, action }
}

#[rustfmt::skip]
pub(crate) const PASSES: &[Pass] = {
    use Action::{Function as Each, Module as Whole};
    use Level::{Core, GraphAlg};
    &[
        pass("desugar", (GraphAlg, GraphAlg), Whole(desugar::run), "lower to Core: inline calls, and make pointwise functions regions"),
        pass("lower-dec", (Core, Core), Each(|f, _| lower_dec::run(f)), "lower to the ops of dec-MATLANG"),
        pass("plan", DEC, Each(plan::run), "lower to kernels: fuse, mask and choose schedules"),
        pass("canonicalize", DEC, Each(|f, _| canonicalize::run(f)), "apply exact local identities, and fuse pointwise chains"),
        pass("cse", ANY, Each(|f, _| cse::run(f)), "compute equal ops once"),
        pass("dce", ANY, Each(|f, _| dce::run(f)), "remove unused ops and unused loop state"),
        pass("sccp", DEC, Each(sccp::run), "propagate constants, through loops and from scalar arguments"),
        pass("licm", ANY, Each(licm::run_pass), "move invariant ops out of loops"),
        pass("unroll", DEC, Each(unroll::run), "unroll short loops of a constant count"),
        pass("survivors", DEC, Each(survivors::run), "carry the rows and columns that are left of a matrix that only loses those"),
        pass("egraph", DEC, Each(egraph::run), "find the cheapest equal program by equality saturation"),
        pass("fixpoint", DEC, Each(fixpoint::run), "let a loop stop once a round changes nothing"),
        pass("delta", DEC, Each(delta::run), "propagate only what changed in an idempotent accumulation"),
        pass("purify", DEC, Whole(theory::purify), "leave exactly the paper's matrix operations"),
        pass("single-semiring", DEC, Whole(theory::single_semiring), "encode every value in `int` (Theorem 2)"),
        pass("dec-to-sifor", DEC, Whole(theory::dec_to_sifor), "make loops and `pickAny` loops over canonical vectors (Theorem 1)"),
        pass("sifor-to-dec", DEC, Each(|f, _| theory::sifor_to_dec(f)), "make canonical vectors loop state (Theorem 1)"),
        pass("for-to-sifor", DEC, Each(|f, _| theory::for_to_sifor(f)), "make for-MATLANG's loops sifor-MATLANG's (Lemma 1)"),
        pass("to-sifor", DEC, Whole(theory::to_sifor), "the whole chain down to sifor-MATLANG (Corollary 2)"),
    ]
};

/// The passes from each level to the next.
pub(crate) const LOWERINGS: [&str; 3] = ["desugar", "lower-dec", "plan"];

/// The passes of `-O2`.
#[rustfmt::skip]
pub(crate) const OPTIMIZING: [&str; 17] = [
    "desugar", "lower-dec", "sccp", "dce", "unroll", "canonicalize", "cse", "survivors", "licm", "egraph",
    "sccp", "dce", "fixpoint", "delta", "canonicalize", "dce", "plan",
];

pub(crate) fn find(name: &str) -> Result<Pass, Error> {
    if let Some(&pass) = PASSES.iter().find(|pass| pass.name == name) {
        return Ok(pass);
    }
    let help = match did_you_mean(name, PASSES.iter().map(|pass| pass.name)) {
        Some(hint) => Message::from(hint),
        None => message![Setting::ListPasses, " names them all"],
    };
    Err(Error::usage(format!("unknown pass `{name}`")).help(help))
}

/// The passes of these names, which must exist.
pub(crate) fn named(names: &[&str]) -> Vec<Pass> {
    names.iter().map(|name| find(name).expect("the pass exists")).collect()
}
