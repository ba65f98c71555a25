//! A program from its text to something that runs. The API and the library's own tests share this.

use std::cell::RefCell;

use crate::diagnostic::{
    Diagnostic, Error, ErrorKind, Setting, Source, SourceError, Span, did_you_mean, message,
};
use crate::exec::dense::{Dense, Interpreter};
use crate::exec::{self, Failure, Profile, Sizes, Warnings};
use crate::frontend::{Compiled, Reader};
use crate::ir::{self, Function, Level, Module};
use crate::mechanism::Mechanisms;
use crate::monitor::Monitor;
use crate::passes::{self, Pass};
use crate::semiring::{Domain, Semiring, Word};
use crate::sparse::{self, Data, Stop};
use crate::text::Bytes;
use crate::{frontend, limits};

/// What runs a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Sparse kernels, on all threads of rayon's current pool.
    #[default]
    Sparse,
    /// The plain interpreter, which stores every position.
    Dense,
}

pub(crate) fn check_length(source: &Source) -> Result<(), Error> {
    if source.text().len() <= limits::SOURCE_BYTES {
        return Ok(());
    }
    Err(source.error(&[SourceError::new(Default::default(), "the program is longer than 256 MiB")]))
}

/// GraphAlg source or IR, checked. `read` gives the files that it imports.
pub(crate) fn parse(source: &Source, read: Reader) -> Result<Compiled, Error> {
    check_length(source)?;
    let text = source.text();
    if !ir::text::is_ir(text) {
        return frontend::check(source, read);
    }
    let module = ir::text::read(text).map_err(|error| source.error(&[error]))?;
    for function in &module.functions {
        exec::audit(function).map_err(|error| source.error(&[error]))?;
    }
    let additions = vec![SourceError::new(module.entry().span, "IR is not portable")];
    Ok(Compiled { module, source: source.clone(), warnings: Vec::new(), additions })
}

/// Keeps the function called `name`, or else the last, and those that it calls. It is then the last.
pub(crate) fn select_function(module: &mut Module, name: Option<&str>) -> Result<(), Error> {
    let names: Vec<&str> = module.functions.iter().map(|function| function.name.as_str()).collect();
    let name = name.unwrap_or(&module.entry().name);
    let Some(position) = names.iter().position(|&own| own == name) else {
        let help =
            did_you_mean(name, names.iter().copied()).unwrap_or(format!("there are {}", names.join(", ")));
        return Err(Error::usage(format!("there is no function `{name}`")).help(help));
    };
    passes::keep_reachable(module, position);
    Ok(())
}

/// Leaves the function the results of these names, or with no names its first.
pub(crate) fn select_results(function: &mut Function, names: &[String]) -> Result<(), Error> {
    let mut positions = Vec::new();
    for name in names {
        let Some(position) = function.results.iter().position(|own| own == name && !own.is_empty()) else {
            let help = did_you_mean(name, function.results.iter().map(String::as_str));
            let help = help.unwrap_or(format!("the function is `{}`", function.signature()));
            return Err(Error::usage(format!("there is no result `{name}`")).help(help));
        };
        if positions.contains(&position) {
            return Err(Error::usage(format!("the result `{name}` is asked for twice")));
        }
        positions.push(position);
    }
    function.choose_results(if positions.is_empty() { &[0] } else { &positions });
    Ok(())
}

/// Whether the laws of exact arithmetic may fail on these arguments.
pub(crate) fn has_infinite_input(function: &Function, args: &[Data]) -> bool {
    function.param_types().into_iter().zip(args).any(|(ty, arg)| has_unbounded_value(ty.ring, arg))
}

fn has_unbounded_value(ring: Semiring, data: &Data) -> bool {
    if ring.domain() != Domain::Real {
        return false;
    }
    match data {
        Data::Scalar(word) => ring.is_unbounded(*word),
        Data::Vector(vector) => {
            vector.non_zero_entries().into_iter().any(|(_, word)| ring.is_unbounded(word))
        }
        Data::Matrix(_) | Data::Formed(_) => {
            let matrix = data.matrix();
            matrix.extremes().into_iter().chain([matrix.background]).any(|word| ring.is_unbounded(word))
        }
    }
}

/// What a run gives.
#[derive(Debug)]
pub(crate) struct Finished {
    pub results: Vec<Data>,
    pub warnings: Vec<Diagnostic>,
}

/// The last function of a module, lowered as far as its backend needs.
pub(crate) struct Executable {
    source: Source,
    pub module: Module,
    backend: Backend,
    strict_fp: bool,
    mechanisms: Mechanisms,
}

impl Executable {
    pub fn compile(
        source: &Source,
        module: Module,
        passes: &[Pass],
        backend: Backend,
        mut context: passes::Context,
    ) -> Result<Executable, Error> {
        Executable::compile_watched(source, module, passes, backend, &mut context, &mut |_, _| {})
    }

    /// Shows `watch` the name of each pass, and the module after it.
    pub fn compile_watched(
        source: &Source,
        mut module: Module,
        passes: &[Pass],
        backend: Backend,
        context: &mut passes::Context,
        watch: &mut dyn FnMut(&'static str, &Module),
    ) -> Result<Executable, Error> {
        let end = match backend {
            Backend::Sparse => Level::Kernel,
            Backend::Dense => Level::Dec,
        };
        if module.level() > end {
            let error = Error::usage("the dense interpreter does not run the `kernel` dialect");
            return Err(error.help(message!["use ", Setting::SparseBackend]));
        }
        let mut passes = passes.to_vec();
        passes.retain(|pass| pass.lowers_to().is_none_or(|level| level <= end));
        for pass in passes::with_lowerings(&passes, module.level(), end) {
            passes::run(&mut module, &[pass], context, &mut |_, _| {})
                .map_err(|error| source.error(&[error]))?;
            // Once calls are inlined, only the last function matters.
            if module.level() > Level::GraphAlg {
                module.functions.drain(..module.functions.len() - 1);
            }
            watch(pass.name, &module);
        }
        // `plan` drops what no result needs, and the interpreter should not compute that either.
        passes::run(&mut module, &passes::named(&["dce"]), context, &mut |_, _| {})
            .map_err(|error| source.error(&[error]))?;
        Ok(Executable {
            source: source.clone(),
            module,
            backend,
            strict_fp: context.strict_fp,
            mechanisms: context.mechanisms,
        })
    }

    pub fn function(&self) -> &Function {
        self.module.entry()
    }

    pub fn run(
        &self,
        sizes: &Sizes,
        args: &[Data],
        memory_limit: usize,
        monitor: &Monitor,
        profile: Option<&mut Profile>,
    ) -> Result<Finished, Error> {
        monitor.report(0, 0);
        let mut warnings = RefCell::new(Warnings::default());
        let run = || match self.backend {
            Backend::Sparse => {
                let mut context = sparse::Context::new(self.strict_fp, memory_limit, monitor);
                context.mechanisms = self.mechanisms;
                context.tally = profile.as_ref().map(|profile| profile.tally.clone());
                exec::run(self.function(), sizes, args, context, warnings.get_mut(), profile)
            }
            Backend::Dense => {
                let interpreter = Interpreter {
                    module: &self.module,
                    memory_limit,
                    monitor,
                    warnings: &warnings,
                    watch: &|_| {},
                };
                self.interpret(interpreter, sizes, args)
            }
        };
        let outcome = monitor.watch(run).ok_or_else(Error::cancelled)?;
        let Warnings(sites) = warnings.into_inner();
        let warnings = sites
            .iter()
            .map(|site| Diagnostic::warning(&site.check.text).in_program(&self.source, site.span))
            .collect();
        match outcome {
            Ok(results) => Ok(Finished { results, warnings }),
            Err(failure) => Err(self.explain(failure, memory_limit).with_notes(warnings)),
        }
    }

    fn interpret(
        &self,
        interpreter: Interpreter,
        sizes: &Sizes,
        args: &[Data],
    ) -> Result<Vec<Data>, Failure> {
        let function = self.function();
        let mut dense_args = Vec::new();
        for (ty, arg) in function.param_types().into_iter().zip(args) {
            let [rows, cols] = sizes.shape(ty);
            // While an argument is expanded, it is there twice.
            Stop::unless_it_fits(
                rows as u128 * cols as u128,
                2 * size_of::<Word>(),
                interpreter.memory_limit,
            )
            .map_err(|stop| Failure::Stopped(function.span, stop))?;
            dense_args.push(Dense::from_sparse(&arg.to_matrix(ty.ring, [rows, cols])));
        }
        let results = interpreter.call(function, dense_args)?.into_iter().zip(function.result_types());
        Ok(results
            .map(|(result, ty)| Data::from_matrix(result.to_sparse(), sizes.symbolic_shape(ty)))
            .collect())
    }

    fn explain(&self, failure: Failure, memory_limit: usize) -> Error {
        match failure {
            Failure::Raised(site) => Error::of(
                ErrorKind::Raised,
                Diagnostic::error(&site.check.text).in_program(&self.source, site.span),
            ),
            Failure::Stopped(_, Stop::Cancelled) => Error::cancelled(),
            Failure::Stopped(span, Stop::OutOfMemory { entries, bytes }) => {
                self.out_of_memory(span, entries, bytes, memory_limit)
            }
        }
    }

    fn out_of_memory(&self, span: Span, entries: u128, bytes: u128, memory_limit: usize) -> Error {
        let limit = Bytes(memory_limit as u128);
        let cause = format!(
            "this needs {entries} entries or more, {}, past the memory limit of {limit}",
            Bytes(bytes)
        );
        let help = match self.backend {
            Backend::Sparse => {
                message!["mask or reduce the result so that it stays sparse, or raise ", Setting::MemoryLimit]
            }
            Backend::Dense => {
                message!["the dense interpreter stores every position: use ", Setting::SparseBackend]
            }
        };
        Error::of(ErrorKind::OutOfMemory, Diagnostic::error(cause).in_program(&self.source, span)).help(help)
    }
}
