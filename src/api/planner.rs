//! Compiles a checked function for what is known of its inputs, and remembers the last few plans.

use std::sync::{Arc, Mutex, PoisonError};

use super::directives::{self, Directives, Outline};
use super::pipeline::Pipeline;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::exec::Sizes;
use crate::executable::{self, Backend, Executable};
use crate::frontend::Compiled;
use crate::io::Weights;
use crate::ir::{Function, Module};
use crate::memory;
use crate::passes::{self, Context, Known};
use crate::sparse::Data;

/// Enough for a caller who goes back and forth among a few graphs.
const REMEMBERED_PLANS: usize = 8;

/// How to compile and run a program. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The function to run, if not the last.
    pub function: Option<String>,
    /// The names of the results to compute, if not just the first.
    pub results: Vec<String>,
    /// Forbids whatever changes how reals round.
    pub strict_fp: bool,
    /// The most bytes in any one matrix, if not what the process may use.
    pub memory_limit: Option<usize>,
    /// The passes, if not all.
    pub pipeline: Pipeline,
    /// What runs it.
    pub backend: Backend,
}

/// All that a plan knows of its inputs.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Facts {
    sizes: Sizes,
    arguments: Vec<Known>,
    has_infinity: bool,
}

impl Facts {
    pub fn of(function: &Function, sizes: &Sizes, args: &[Data]) -> Facts {
        let known = |arg: &Data| match arg {
            Data::Scalar(word) => Known::Scalar(*word),
            Data::Vector(vector) => Known::Entries { count: vector.non_zero(), all_equal: false },
            Data::Matrix(_) | Data::Formed(_) => {
                let matrix = arg.matrix();
                Known::Entries { count: matrix.stored(), all_equal: matrix.weight().is_some() }
            }
        };
        let has_infinity = executable::has_infinite_input(function, args);
        Facts { sizes: sizes.clone(), arguments: args.iter().map(known).collect(), has_infinity }
    }

    /// Whether a plan made for these facts is right for `other`. Sizes and counts only guide costs.
    pub fn covers(&self, other: &Facts) -> bool {
        let is_covered = |(own, other): (&Known, &Known)| match own {
            Known::Scalar(_) => own == other,
            Known::Entries { .. } => true,
        };
        self.has_infinity == other.has_infinity && self.arguments.iter().zip(&other.arguments).all(is_covered)
    }
}

pub(super) struct Planner {
    pub source: Source,
    /// The function is the last in it, and has only the results that were asked for.
    pub module: Module,
    /// That of the function with all its results.
    pub signature: String,
    /// Those of all its results. The only result of a function may have none.
    pub result_names: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    /// For each of its parameters.
    pub directives: Vec<Directives>,
    pub options: Options,
    pub memory_limit: usize,
    /// The latest last.
    plans: Mutex<Vec<(Facts, Arc<Executable>)>>,
}

impl Planner {
    pub fn new(source: &Source, options: &Options) -> Result<Planner, Error> {
        let Compiled { source, mut module, warnings, .. } = source.compile()?;
        let is_own = |function: &&Function| function.span.start as usize <= source.text().len();
        let functions: Vec<Outline> = module.functions.iter().filter(is_own).map(Outline::of).collect();
        executable::select_function(&mut module, options.function.as_deref())?;
        passes::check_limits(&module).map_err(|error| source.error(&[error]))?;
        let signature = module.entry().signature();
        let result_names = module.entry().results.iter().filter(|name| !name.is_empty()).cloned().collect();
        executable::select_results(module.entry_mut(), &options.results)?;
        Ok(Planner {
            directives: directives::of_entry(&source, &functions, &module),
            source,
            module,
            signature,
            result_names,
            warnings,
            options: options.clone(),
            memory_limit: options.memory_limit.unwrap_or_else(memory::default_memory_limit),
            plans: Mutex::default(),
        })
    }

    pub fn function(&self) -> &Function {
        self.module.entry()
    }

    /// How the values of each parameter are read, if the caller gives edges without one the value `missing`.
    pub fn weights(&self, missing: Option<&str>) -> Result<Vec<Weights>, Error> {
        let weights = |(position, directives): (usize, &Directives)| {
            Weights::of(self.function(), position, directives.missing.as_deref(), missing)
        };
        self.directives.iter().enumerate().map(weights).collect()
    }

    /// What the passes are told before anything is known of the inputs.
    pub fn context(&self) -> Context {
        Context {
            entry: self.function().name.clone(),
            ..self.options.pipeline.context(self.options.strict_fp)
        }
    }

    pub fn context_for(&self, facts: &Facts) -> Context {
        let dims = &self.function().dims;
        let mut context = self.context();
        context.strict_fp |= facts.has_infinity;
        context.sizes = dims.symbols().map(|dim| (dims.name(dim).to_string(), facts.sizes.of(dim))).collect();
        context.arguments = facts.arguments.iter().copied().enumerate().collect();
        context
    }

    pub fn compile(&self, backend: Backend, context: Context) -> Result<Executable, Error> {
        Executable::compile(
            &self.source,
            self.module.clone(),
            &self.options.pipeline.passes(),
            backend,
            context,
        )
    }

    pub fn plan(&self, facts: &Facts) -> Result<Arc<Executable>, Error> {
        let plans = || self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = plans().iter().find(|(planned_for, _)| planned_for == facts) {
            return Ok(known.clone());
        }
        let executable = Arc::new(self.compile(self.options.backend, self.context_for(facts))?);

        let mut plans = plans();
        if plans.len() == REMEMBERED_PLANS {
            plans.remove(0);
        }
        plans.push((facts.clone(), executable.clone()));
        Ok(executable)
    }
}
