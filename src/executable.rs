//! A program from its text to something that runs. The public API and the commands share this.

use crate::diagnostic::{Diagnostic, Error, Source, did_you_mean};
use crate::exec::dense::{Dense, Interpreter};
use crate::exec::{self, Failure, Profile, Sizes};
use crate::ir::{Function, Level, Module, text};
use crate::memory::Bytes;
use crate::monitor::Monitor;
use crate::passes::{self, Pass};
use crate::semiring::{Domain, Word};
use crate::sparse::{self, Data, Stop};
use crate::{frontend, limits};

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Backend {
    /// Sparse kernels on all cores
    #[default]
    Sparse,
    /// The plain interpreter, which stores every position
    Dense,
}

/// GraphAlg source or IR, checked.
pub(crate) fn parse(text: &str) -> Result<Module, Vec<Diagnostic>> {
    if text.len() > limits::SOURCE_BYTES {
        return Err(vec![Diagnostic::new(Default::default(), "the program is longer than 256 MiB")]);
    }
    if text::is_ir(text) { text::read(text).map_err(|error| vec![error]) } else { frontend::check(text) }
}

/// Keeps the function called `name`, or else the last, and those that it calls. It is then the last.
pub(crate) fn select_function(module: &mut Module, name: Option<&str>) -> Result<(), Error> {
    let names = || module.functions.iter().map(|function| function.name.as_str());
    let position = name.map_or(Ok(module.functions.len() - 1), |name| {
        names().position(|own| own == name).ok_or_else(|| {
            let help = did_you_mean(name, names())
                .unwrap_or(format!("there are {}", names().collect::<Vec<_>>().join(", ")));
            Error::usage(format!("there is no function `{name}`")).help(help)
        })
    })?;
    passes::keep_reachable(module, position);
    Ok(())
}

pub(crate) fn optimizing_passes() -> Vec<Pass> {
    passes::OPTIMIZING.iter().flat_map(|name| passes::find(name)).collect()
}

/// Whether the laws of exact arithmetic may fail on these arguments.
pub(crate) fn has_infinite_input(function: &Function, args: &[Data]) -> bool {
    function.param_types().into_iter().zip(args).any(|(ty, arg)| {
        let is_unbounded = |&word: &u64| ty.ring.is_unbounded(word);
        ty.ring.domain() == Domain::Real
            && match arg {
                Data::Scalar(word) => is_unbounded(word),
                Data::Vector(vector) => vector.non_zero_entries().iter().any(|entry| is_unbounded(&entry.1)),
                Data::Matrix(matrix) => {
                    matrix.extremes().iter().chain([&matrix.background]).any(is_unbounded)
                }
            }
    })
}

/// The last function of a module, lowered as far as its backend needs.
pub(crate) struct Executable {
    pub module: Module,
    backend: Backend,
    strict_fp: bool,
}

impl Executable {
    pub fn compile(
        source: &Source,
        mut module: Module,
        passes: &[Pass],
        backend: Backend,
        mut context: passes::Context,
    ) -> Result<Executable, Error> {
        let end = if backend == Backend::Sparse { Level::Kernel } else { Level::Dec };
        let mut passes = passes.to_vec();
        passes.retain(|pass| backend == Backend::Sparse || pass.name != "plan");
        if module.level() > end {
            return Err(Error::usage("the dense interpreter does not run the `kernel` dialect")
                .help("use `--backend sparse`"));
        }
        for pass in passes::with_lowerings(&passes, module.level(), end) {
            passes::run(&mut module, &[pass], &mut context, &mut |_, _| {})
                .map_err(|error| source.error(&[error]))?;
            // Once calls are inlined, only the last function matters.
            if module.level() > Level::GraphAlg {
                module.functions.drain(..module.functions.len() - 1);
            }
        }
        Ok(Executable { module, backend, strict_fp: context.strict_fp })
    }

    pub fn function(&self) -> &Function {
        self.module.entry()
    }

    pub fn run(
        &self,
        (sizes, args): (&Sizes, &[Data]),
        memory_limit: usize,
        monitor: &Monitor,
        profile: Option<&mut Profile>,
    ) -> Result<Data, Diagnostic> {
        let outcome = match self.backend {
            Backend::Sparse => {
                let context = sparse::Context::new(self.strict_fp, memory_limit, monitor);
                exec::run(self.function(), sizes, args, context, profile)
            }
            Backend::Dense => self.interpret(sizes, args, memory_limit, monitor),
        };
        outcome.map_err(|Failure { span, stop }| match stop {
            Stop::Cancelled => Diagnostic::new(span, "the run was cancelled"),
            Stop::OutOfMemory { entries, bytes } => {
                let (bytes, limit) = (Bytes(bytes), Bytes(memory_limit as u128));
                Diagnostic::new(
                    span,
                    format!(
                        "this needs {entries} entries or more, {bytes}, past the memory limit of {limit}"
                    ),
                )
                .help("mask or reduce the result so that it stays sparse, or raise `--memory-limit`")
            }
        })
    }

    fn interpret(
        &self,
        sizes: &Sizes,
        args: &[Data],
        memory_limit: usize,
        monitor: &Monitor,
    ) -> Result<Data, Failure> {
        let function = self.function();
        let mut dense_args = Vec::new();
        for (ty, arg) in function.param_types().into_iter().zip(args) {
            let [rows, cols] = sizes.shape(ty);
            // While an argument is expanded, it is there twice.
            Stop::unless_it_fits(rows as u128 * cols as u128, 2 * size_of::<Word>(), memory_limit)
                .map_err(|stop| Failure { span: function.span, stop })?;
            dense_args.push(Dense::from_sparse(&arg.to_matrix(ty.ring, [rows, cols])));
        }
        let interpreter = Interpreter { module: &self.module, memory_limit, monitor, watch: &|_| {} };
        let result = interpreter.call(function, dense_args)?;
        Ok(Data::from_matrix(result.to_sparse(), sizes.symbolic_shape(function.result_type())))
    }
}
