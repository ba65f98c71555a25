//! The public API: compile a program once, and run it on matrices that were built in memory.

use std::sync::OnceLock;

use crate::diagnostic::{Error, Source};
use crate::exec::Sizes;
use crate::executable::{self, Backend, Executable};
use crate::ir::{Dim, Module};
use crate::monitor::Monitor;
use crate::semiring::{Domain, Semiring, Word, real_word};
use crate::sparse::{self, Data};
use crate::{library, limits, memory, passes};

/// One value of a semiring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    /// A value of [`Semiring::Bool`].
    Bool(bool),
    /// A value of a semiring over integers. The extreme ones are the tropical infinities.
    Int(i64),
    /// A value of a semiring over reals.
    Real(f64),
}

impl From<bool> for Scalar {
    fn from(value: bool) -> Scalar {
        Scalar::Bool(value)
    }
}

impl From<i64> for Scalar {
    fn from(value: i64) -> Scalar {
        Scalar::Int(value)
    }
}

impl From<f64> for Scalar {
    fn from(value: f64) -> Scalar {
        Scalar::Real(value)
    }
}

impl Scalar {
    fn word(self, ring: Semiring) -> Result<Word, Error> {
        match (self, ring.domain()) {
            (Scalar::Bool(value), Domain::Bool) => Ok(Word::from(value)),
            (Scalar::Int(value), Domain::Int) => Ok(value as Word),
            (Scalar::Real(value), Domain::Real) if !value.is_nan() => Ok(real_word(value)),
            _ => Err(Error::new(format!("{self:?} is no valid input of `{ring}`"))),
        }
    }

    fn of(ring: Semiring, word: Word) -> Scalar {
        match ring.domain() {
            Domain::Bool => Scalar::Bool(word != 0),
            Domain::Int => Scalar::Int(word as i64),
            Domain::Real => Scalar::Real(f64::from_bits(word)),
        }
    }
}

/// A sparse matrix over a semiring. A vector has one column, and a scalar one row as well.
/// Clones share their entries, and a transpose that one run makes is kept for the next.
#[derive(Clone, Debug)]
pub struct Matrix(sparse::Matrix);

impl Matrix {
    /// A matrix from `(row, column, value)`, counted from 0. Repeated entries are added up.
    ///
    /// ```
    /// use graphalg::{Matrix, Scalar, Semiring};
    ///
    /// let roads = Matrix::new(Semiring::TropInt, 2, 2, [(0, 1, 7), (0, 1, 5)])?;
    /// assert_eq!(roads.entries().collect::<Vec<_>>(), [(0, 1, Scalar::Int(5))]);
    /// assert!(Matrix::new(Semiring::Bool, 2, 2, [(0, 2, true)]).is_err());
    /// # Ok::<(), graphalg::Error>(())
    /// ```
    pub fn new(
        semiring: Semiring,
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = (usize, usize, impl Into<Scalar>)>,
    ) -> Result<Matrix, Error> {
        if rows.max(cols) > limits::DIMENSION {
            return Err(Error::new(format!(
                "{rows} × {cols} is past the limit of {} rows or columns",
                limits::DIMENSION
            )));
        }
        let check = |(row, col, value): (usize, usize, Scalar)| match row < rows && col < cols {
            true => Ok((row, col, value.word(semiring)?)),
            false => Err(Error::new(format!("({row}, {col}) is outside a matrix of {rows} × {cols}"))),
        };
        let entries = entries.into_iter().map(|(row, col, value)| check((row, col, value.into())));
        let entries: Vec<(usize, usize, Word)> = entries.collect::<Result<_, Error>>()?;
        Ok(Matrix(sparse::Matrix::from_entries(semiring, [rows, cols], entries.into_iter())))
    }

    /// A column from `(position, value)`.
    pub fn vector(
        semiring: Semiring,
        len: usize,
        entries: impl IntoIterator<Item = (usize, impl Into<Scalar>)>,
    ) -> Result<Matrix, Error> {
        Matrix::new(semiring, len, 1, entries.into_iter().map(|(position, value)| (position, 0, value)))
    }

    /// A matrix of 1 × 1.
    pub fn scalar(semiring: Semiring, value: impl Into<Scalar>) -> Result<Matrix, Error> {
        Matrix::vector(semiring, 1, [(0, value)])
    }

    /// The semiring of the values.
    pub fn semiring(&self) -> Semiring {
        self.0.ring
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.0.size()[0]
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.0.size()[1]
    }

    /// The value at a position, zero included, or `None` outside the matrix.
    pub fn get(&self, row: usize, col: usize) -> Option<Scalar> {
        (row < self.rows() && col < self.cols()).then(|| Scalar::of(self.0.ring, self.0.get(row, col)))
    }

    /// The entries that are not zero, as `(row, column, value)` in order of position.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, Scalar)> {
        self.0.entries(false).map(|(row, col, word)| (row, col, Scalar::of(self.0.ring, word)))
    }
}

/// How to compile and run a program. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The function to run, if not the last.
    pub function: Option<String>,
    /// Forbids whatever changes how reals round.
    pub strict_fp: bool,
    /// The most bytes in any one matrix, if not what the process may use.
    pub memory_limit: Option<usize>,
}

/// A compiled function. It runs on rayon's current thread pool, and threads may share it.
pub struct Program {
    source: Source,
    module: Module,
    memory_limit: usize,
    usual: Executable,
    /// For infinite inputs, on which the laws that `usual` relies on fail.
    strict: OnceLock<Result<Executable, Error>>,
}

impl Program {
    /// Compiles the last function of GraphAlg source, or of printed IR.
    ///
    /// ```
    /// let error = graphalg::Program::compile("func F(a: int) -> real { return a; }").err().unwrap();
    /// assert!(error.to_string().contains("`F` returns `real`, but this is `int`"));
    /// ```
    pub fn compile(source: &str) -> Result<Program, Error> {
        Program::compile_with(source, &Options::default())
    }

    /// Compiles an algorithm of the standard library, such as `pagerank`.
    pub fn standard(name: &str) -> Result<Program, Error> {
        Program::compile(library::find(name)?.source)
    }

    /// Like [`Self::compile`], with options.
    pub fn compile_with(source: &str, options: &Options) -> Result<Program, Error> {
        let source = Source { name: "<source>".to_string(), text: source.to_string() };
        let mut module = executable::parse(&source.text).map_err(|errors| source.error(&errors))?;
        executable::select_function(&mut module, options.function.as_deref())?;
        let usual = optimize(&source, &module, options.strict_fp)?;
        let memory_limit = options.memory_limit.unwrap_or_else(memory::default_memory_limit);
        Ok(Program { source, module, memory_limit, usual, strict: OnceLock::new() })
    }

    /// The function's name, parameters and result, as the source has them.
    pub fn signature(&self) -> String {
        self.module.entry().signature()
    }

    /// Runs the function on an argument for each parameter, in order.
    pub fn run(&self, args: &[&Matrix]) -> Result<Matrix, Error> {
        let (function, sizes) = (self.module.entry(), self.sizes(args)?);
        let types = function.param_types().into_iter();
        let args: Vec<Data> = types
            .zip(args)
            .map(|(ty, arg)| Data::from_matrix(arg.0.clone(), sizes.symbolic_shape(ty)))
            .collect();
        let executable = match executable::has_infinite_input(function, &args) {
            true => self
                .strict
                .get_or_init(|| optimize(&self.source, &self.module, true))
                .as_ref()
                .map_err(Error::clone)?,
            false => &self.usual,
        };
        let result = executable.run((&sizes, &args), self.memory_limit, &Monitor::default(), None);
        let (result, ty) = (result.map_err(|error| self.source.error(&[error]))?, function.result_type());
        Ok(Matrix(result.to_matrix(ty.ring, sizes.shape(ty))))
    }

    fn sizes(&self, args: &[&Matrix]) -> Result<Sizes, Error> {
        let function = self.module.entry();
        if args.len() != function.params.len() {
            return Err(Error::usage(format!("`{}` is given {} arguments", self.signature(), args.len())));
        }
        let (mut sizes, mut givers) = (Sizes::default(), vec![(Dim::ONE, "its type")]);
        for ((name, ty), arg) in function.params.iter().zip(function.param_types()).zip(args) {
            if ty.ring != arg.semiring() {
                return Err(Error::new(format!(
                    "`{name}` is over `{}`, but is given `{}`",
                    ty.ring,
                    arg.semiring()
                )));
            }
            for (dim, size) in ty.shape().into_iter().zip(arg.0.size()) {
                match givers.iter().find(|giver| giver.0 == dim) {
                    None => givers.push((dim, name)),
                    Some(_) if sizes.of(dim) == size => {}
                    Some((_, other)) => {
                        let (symbol, known) = (function.dims.name(dim), sizes.of(dim));
                        return Err(Error::new(format!(
                            "sizes disagree: `{symbol}` is {known} by {other}, but {size} by {name}"
                        )));
                    }
                }
                sizes.set(dim, size);
            }
        }
        Ok(sizes)
    }
}

fn optimize(source: &Source, module: &Module, strict_fp: bool) -> Result<Executable, Error> {
    let context = passes::Context { strict_fp, ..Default::default() };
    Executable::compile(source, module.clone(), &executable::optimizing_passes(), Backend::Sparse, context)
}
