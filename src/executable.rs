//! A program from its text to something that runs. The public API and the commands share this.

use crate::diagnostic::{Diagnostic, Error, Source, did_you_mean};
use crate::exec::dense::{Dense, Interpreter};
use crate::exec::{self, Monitor, Profile, Sizes};
use crate::ir::{Function, Level, Module, Type, text};
use crate::passes::{self, Pass};
use crate::semiring::Domain;
use crate::sparse::{self, Data, Matrix, OutOfMemory};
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
        let function = self.function();
        if self.backend == Backend::Sparse {
            return exec::run(
                function,
                sizes,
                args,
                sparse::Context::new(self.strict_fp, memory_limit),
                monitor,
                profile,
            );
        }
        let expand = |(ty, arg): (Type, &Data)| {
            let [rows, cols] = sizes.shape(ty);
            OutOfMemory::check(rows as u128 * cols as u128, 16, memory_limit).map_err(|need| {
                exec::too_large(function.span, need, memory_limit)
                    .help("the dense interpreter stores every position: use `--backend sparse`")
            })?;
            Ok(to_dense(&arg.to_matrix(ty.ring, [rows, cols])))
        };
        let args = function.param_types().into_iter().zip(args).map(expand).collect::<Result<_, _>>()?;
        let result =
            Interpreter { module: &self.module, memory_limit, watch: &|_| {} }.call(function, args)?;
        Ok(Data::from_matrix(from_dense(&result), sizes.symbolic_shape(function.result_type())))
    }
}

pub(crate) fn to_dense(matrix: &Matrix) -> Dense {
    Dense {
        ring: matrix.ring,
        size: matrix.size(),
        cells: matrix.entries(true).map(|entry| entry.2).collect(),
    }
}

pub(crate) fn from_dense(dense: &Dense) -> Matrix {
    let cells = dense.cells.iter().enumerate().filter(|&(_, &word)| word != dense.ring.zero());
    Matrix::from_entries(
        dense.ring,
        dense.size,
        cells.map(|(at, &word)| (at / dense.size[1], at % dense.size[1], word)),
    )
}
