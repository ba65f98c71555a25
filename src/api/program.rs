//! A checked function, and the ways to run it.

use std::sync::Arc;

use super::arguments::{Argument, Arguments};
use super::explanation::Explanation;
use super::inputs::Inputs;
use super::matrix::Matrix;
use super::output::Output;
use super::plan::Plan;
use super::planner::{Options, Planner};
use super::signature::{self, Parameter, Type};
use super::sql::{self, Script, SqlOptions};
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Source};
use crate::io::ReadOptions;
use crate::library::Algorithm;
use crate::monitor::Monitor;

/// A checked function. It runs on rayon's current thread pool, and threads may share it.
///
/// It is optimized once its inputs are known, for their sizes and their scalars, which takes a few
/// milliseconds. The last few plans are kept, and a [`Plan`] can be held for as long as is wanted.
#[derive(Clone)]
pub struct Program(Arc<Planner>);

impl Program {
    /// The last function of GraphAlg source, or of printed IR.
    ///
    /// ```
    /// let error = graphalg::Program::compile("func F(a: int) -> real { return a; }").err().unwrap();
    /// assert!(error.to_string().contains("`F` returns `real`, but this is `int`"));
    /// ```
    pub fn compile(source: &str) -> Result<Program, Error> {
        Program::compile_with(source, &Options::default())
    }

    /// An algorithm of the standard library, such as `pagerank`.
    pub fn standard(name: &str) -> Result<Program, Error> {
        Program::new(&Algorithm::find(name)?.source(), &Options::default())
    }

    /// Like [`Self::compile`], with options.
    pub fn compile_with(source: &str, options: &Options) -> Result<Program, Error> {
        Program::new(&Source::new("<source>", source), options)
    }

    /// Like [`Self::compile_with`], for a source that has a name.
    pub fn new(source: &Source, options: &Options) -> Result<Program, Error> {
        Ok(Program(Arc::new(Planner::new(source, options)?)))
    }

    /// The text that it was compiled from.
    pub fn source(&self) -> &Source {
        &self.0.source
    }

    /// The function's name, parameters and result, as the source has them.
    pub fn signature(&self) -> String {
        self.0.signature.clone()
    }

    /// What is doubtful in its source. The warnings of a run are in its [`Output`].
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The function's parameters, in order.
    pub fn parameters(&self) -> Vec<Parameter> {
        signature::parameters(&self.0)
    }

    /// The name of the function.
    pub fn name(&self) -> &str {
        &self.0.function().name
    }

    /// The names of the function's results, which [`Options::results`] can ask for. An only result may have none.
    pub fn result_names(&self) -> &[String] {
        &self.0.result_names
    }

    /// Checks, before any work, that the results of [`Options::results`] can be written side by side.
    pub fn check_side_by_side(&self) -> Result<(), Error> {
        signature::check_side_by_side(self.0.function())
    }

    /// The type of the function's result, or of the first that was asked for.
    pub fn result_type(&self) -> Type {
        Type::of(self.0.function().result_type(), self.0.function())
    }

    /// The type of each result that was asked for.
    pub fn result_types(&self) -> Vec<Type> {
        let function = self.0.function();
        function.result_types().into_iter().map(|ty| Type::of(ty, function)).collect()
    }

    /// Runs the function on a matrix for each parameter, in order. The last may be left to their
    /// defaults. The warnings of the run are dropped.
    pub fn run(&self, args: &[&Matrix]) -> Result<Matrix, Error> {
        let count = self.0.function().params.len();
        let mut arguments: Vec<Argument> = args.iter().copied().map(Argument::from).collect();
        arguments.extend((args.len()..count).map_while(|position| signature::default(&self.0, position)));
        if arguments.len() != count {
            let error = Error::new(format!("`{}` is given {} arguments", self.signature(), args.len()));
            return Err(error.with_kind(ErrorKind::Arguments));
        }
        let inputs = Inputs::load(&self.0, &arguments, &ReadOptions::default(), &Monitor::new())?;
        Ok(self.plan(&inputs)?.run(&inputs)?.to_matrix())
    }

    /// Loads the arguments, plans for them and runs, in one step. The notes on the inputs are dropped.
    pub fn call(&self, arguments: &Arguments) -> Result<Output, Error> {
        let inputs = self.load(arguments, &ReadOptions::default())?;
        self.plan(&inputs)?.run(&inputs)
    }

    /// Reads the arguments, and gives each size symbol its ids.
    pub fn load(&self, arguments: &Arguments, options: &ReadOptions) -> Result<Inputs, Error> {
        self.load_with(arguments, options, &Monitor::new())
    }

    /// Like [`Self::load`], with a monitor through which another thread can follow or cancel it.
    pub fn load_with(
        &self,
        arguments: &Arguments,
        options: &ReadOptions,
        monitor: &Monitor,
    ) -> Result<Inputs, Error> {
        let arguments = signature::in_order(&self.0, arguments)?;
        Inputs::load(&self.0, &arguments, options, monitor)
    }

    /// Optimizes the function for these inputs.
    pub fn plan(&self, inputs: &Inputs) -> Result<Plan, Error> {
        Plan::new(&self.0, inputs)
    }

    /// What the compiler does to the function before its inputs are known. Costs are estimated for these `sizes`
    /// of its symbols, and any other is taken to be large. [`Plan::explain`] tells of a run.
    pub fn explain(&self, sizes: &[(String, usize)]) -> Result<Explanation, Error> {
        let mut context = self.0.context();
        for (symbol, size) in sizes {
            self.0.function().size_symbol(symbol)?;
            context.sizes.insert(symbol.clone(), *size);
        }
        Ok(Explanation::new(&self.0, context, None))
    }

    /// A script that runs the function inside a database. A matrix or a vector is given as
    /// [`Argument::text`], in the form `TABLE(FROM,TO[,VALUE])` or `TABLE(ID[,VALUE])`.
    ///
    /// ```
    /// use graphalg::{Argument, Arguments, Engine, Program, SqlOptions};
    ///
    /// let arguments = Arguments::new().with("graph", Argument::text("edges(src,dst)")).with("rounds", 20);
    /// let script = Program::standard("pagerank")?.sql(&arguments, &SqlOptions::new(Engine::Postgres, "ranks"))?;
    /// assert!(script.text.contains("FROM \"edges\""));
    /// # Ok::<(), graphalg::Error>(())
    /// ```
    pub fn sql(&self, arguments: &Arguments, options: &SqlOptions) -> Result<Script, Error> {
        sql::script(&self.0, &signature::in_order(&self.0, arguments)?, options)
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Program").field(&self.signature()).finish()
    }
}
