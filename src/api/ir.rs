//! The IR, for those who work on the compiler: parse it, run passes on it, and print it.

use std::collections::BTreeMap;
use std::time::Duration;

use super::pipeline::Pipeline;
use super::signature;
use crate::diagnostic::{Diagnostic, Error, Remark, Remarks, Setting, Source, message};
use crate::executable;
use crate::frontend::Compiled;
use crate::ir::Module;
use crate::ir::text::{self, Notation};
use crate::passes::{self, Context, Known, Record};

/// The functions of a program, in any dialect.
///
/// ```
/// use graphalg::{Ir, Notation, Pipeline, Source};
///
/// let mut ir = Ir::parse(&Source::new("f.gr", "func F() -> int { return int(6) * int(7); }"))?;
/// ir.run(&Pipeline::of(["desugar", "egraph"])?)?;
/// assert!(ir.print(Notation::Gir).contains("scalar.constant 42"));
/// # Ok::<(), graphalg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ir {
    pub(super) source: Source,
    pub(super) module: Module,
    pub(super) warnings: Vec<Diagnostic>,
}

/// What passes may assume, and what they should record. Start from `PassOptions::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PassOptions {
    /// Forbids whatever changes how reals round.
    pub strict_fp: bool,
    /// Size symbols, with the sizes that costs are estimated for.
    pub sizes: Vec<(String, usize)>,
    /// Scalar parameters of the last function, each with the text of a value that it is taken to have.
    pub constants: Vec<(String, String)>,
    /// Records the rules that the e-graph used.
    pub explain: bool,
    /// Records the IR after each pass.
    pub print_after_all: bool,
    /// Records what the passes did at each place in the source, and what they nearly did.
    pub remarks: bool,
}

/// What passes have done. Each run adds to it, one that fails too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PassReport {
    /// The passes that have finished.
    pub passes: Vec<PassRecord>,
    /// Lines that give the e-graph's rules, and the cost before and after, if that was asked for.
    pub explanation: Vec<String>,
    /// Counts of the passes' own, such as the e-graph's nodes.
    pub counters: BTreeMap<&'static str, usize>,
    /// In order of their places, if they were asked for.
    pub remarks: Vec<Remark>,
}

/// What one pass did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassRecord {
    /// The pass.
    pub name: &'static str,
    /// How long it took.
    pub time: Duration,
    /// The ops that it was given.
    pub ops_before: usize,
    /// The ops that it left.
    pub ops_after: usize,
    /// The IR that it left, if that was asked for.
    pub ir: Option<String>,
}

impl Ir {
    /// Reads and checks GraphAlg source, or printed IR.
    pub fn parse(source: &Source) -> Result<Ir, Error> {
        let Compiled { source, module, warnings, .. } = source.compile()?;
        Ok(Ir { source, module, warnings })
    }

    /// What is doubtful in the source that it was read from.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Keeps only this function, and those that it calls.
    pub fn select(&mut self, function: &str) -> Result<(), Error> {
        executable::select_function(&mut self.module, Some(function))
    }

    /// Whether any function has this size symbol.
    pub fn has_size(&self, symbol: &str) -> bool {
        self.module.functions.iter().any(|function| function.size_symbol(symbol).is_ok())
    }

    /// The passes that `pipeline` would run on it, lowerings included.
    pub fn passes(&self, pipeline: &Pipeline) -> Vec<&'static str> {
        pipeline.starting_at(self.module.level()).iter().map(|pass| pass.name).collect()
    }

    /// Runs passes. If one fails, the IR stays as it was.
    pub fn run(&mut self, pipeline: &Pipeline) -> Result<(), Error> {
        self.run_with(pipeline, &PassOptions::default(), &mut PassReport::default())
    }

    /// Like [`Self::run`], with options, and adding to a report.
    pub fn run_with(
        &mut self,
        pipeline: &Pipeline,
        options: &PassOptions,
        report: &mut PassReport,
    ) -> Result<(), Error> {
        let mut context = self.context(pipeline, options)?;
        let mut module = self.module.clone();
        let watch = &mut |Record { pass, time, ops_before, ops_after }, module: &Module| {
            let ir = options.print_after_all.then(|| text::write(module, Notation::Gir));
            report.passes.push(PassRecord { name: pass, time, ops_before, ops_after, ir });
        };
        let outcome =
            passes::run(&mut module, &pipeline.starting_at(self.module.level()), &mut context, watch);
        report.explanation.extend(context.explanation.unwrap_or_default());
        report.remarks.extend(context.remarks.finish());
        for (what, count) in context.counters {
            *report.counters.entry(what).or_default() += count;
        }
        outcome.map_err(|error| self.source.error(&[error]))?;
        self.module = module;
        Ok(())
    }

    fn context(&self, pipeline: &Pipeline, options: &PassOptions) -> Result<Context, Error> {
        let function = self.module.entry();
        let mut context = pipeline.context(options.strict_fp);
        context.entry = function.name.clone();
        context.explanation = options.explain.then(Vec::new);
        if options.remarks {
            context.remarks = Remarks::on(&self.source);
        }
        for (symbol, size) in &options.sizes {
            if !self.has_size(symbol) {
                function.size_symbol(symbol)?;
            }
            context.sizes.insert(symbol.clone(), *size);
        }
        for (name, text) in &options.constants {
            let refuse = |why: &str| Error::usage(message![Setting::Constant(name.clone()), ": ", why]);
            let position = signature::position_of(function, name)?;
            let ty = function.param_types()[position];
            if !ty.is_scalar() {
                return Err(refuse("only a scalar can be a constant"));
            }
            let word = ty.ring.parse(text).map_err(|why| refuse(&why))?;
            context.strict_fp |= ty.ring.is_unbounded(word);
            if context.arguments.insert(position, Known::Scalar(word)).is_some() {
                return Err(refuse("it is given twice"));
            }
        }
        Ok(context)
    }

    /// The IR as text.
    pub fn print(&self, notation: Notation) -> String {
        text::write(&self.module, notation)
    }

    /// The least of the paper's languages that the last function is in, such as `dec-MATLANG`.
    /// The `kernel` dialect is none of them.
    pub fn language(&self) -> Option<&'static str> {
        passes::classify(self.module.entry())
    }
}
