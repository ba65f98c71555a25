//! A compiled program, with all its results.

use std::collections::HashMap;
use std::path::PathBuf;

use graphalg::{
    Algorithm, Arguments, Engine, Error, Ir, Notation, Options, Pipeline, ReadOptions, Source, SqlOptions,
    Type,
};
use pyo3::prelude::*;

use crate::inputs::Argument;
use crate::results::Matrix;
use crate::{faults, workers};

#[pyclass(frozen, module = "graphalg._engine")]
pub struct Program {
    program: graphalg::Program,
    options: Options,
}

/// A parameter's name, its semiring, its two size symbols and its default.
type Parameter = (String, &'static str, Option<String>, Option<String>, Option<String>);

/// The attributes of `graphalg._program.Script`.
#[derive(FromPyObject)]
struct Script {
    engine: String,
    into: String,
    results: Vec<String>,
    replace: bool,
    undirected: bool,
    missing: Option<String>,
    vertices: HashMap<String, String>,
}

fn arguments(named: HashMap<String, Argument>) -> Arguments {
    named.into_iter().fold(Arguments::new(), |arguments, (name, Argument(own))| arguments.with(&name, own))
}

impl Program {
    fn compile(
        py: Python<'_>,
        source: impl FnOnce() -> Result<Source, Error> + Send + 'static,
        function: Option<String>,
        strict_fp: bool,
    ) -> PyResult<Program> {
        let mut options = Options::default();
        options.function = function;
        options.strict_fp = strict_fp;
        // Each run brings its own, by what is free then.
        options.memory_limit = Some(usize::MAX);
        let compiled = workers::run(py, move |_| {
            let source = source()?;
            let mut program = graphalg::Program::new(&source, &options)?;
            if program.result_names().len() > 1 {
                options.results = program.result_names().to_vec();
                program = graphalg::Program::new(&source, &options)?;
            }
            Ok(Program { program, options })
        })?;
        faults::warn(py, compiled.program.warnings())?;
        Ok(compiled)
    }
}

#[pymethods]
impl Program {
    #[staticmethod]
    fn from_text(
        py: Python<'_>,
        name: String,
        text: String,
        function: Option<String>,
        strict_fp: bool,
    ) -> PyResult<Program> {
        Program::compile(py, move || Ok(Source::new(&name, &text)), function, strict_fp)
    }

    #[staticmethod]
    fn from_file(
        py: Python<'_>,
        path: PathBuf,
        function: Option<String>,
        strict_fp: bool,
    ) -> PyResult<Program> {
        Program::compile(py, move || Source::read(path), function, strict_fp)
    }

    #[staticmethod]
    fn built_in(py: Python<'_>, name: String) -> PyResult<Program> {
        Program::compile(py, move || Ok(Algorithm::find(&name)?.source()), None, false)
    }

    #[getter]
    fn name(&self) -> &str {
        self.program.name()
    }

    #[getter]
    fn source(&self) -> &str {
        self.program.source().text()
    }

    #[getter]
    fn signature(&self) -> String {
        self.program.signature()
    }

    #[getter]
    fn parameters(&self) -> Vec<Parameter> {
        let parts = |graphalg::Parameter { name, ty: Type { semiring, rows, cols, .. }, default, .. }| {
            (name, semiring.name(), rows, cols, default)
        };
        self.program.parameters().into_iter().map(parts).collect()
    }

    /// For each result, its name and its two size symbols.
    #[getter]
    fn results(&self) -> Vec<(String, &'static str, Option<String>, Option<String>)> {
        let name = |at: usize| self.program.result_names().get(at).cloned().unwrap_or_default();
        let parts = |(at, Type { semiring, rows, cols, .. })| (name(at), semiring.name(), rows, cols);
        self.program.result_types().into_iter().enumerate().map(parts).collect()
    }

    /// Each of `later` replaces its argument once the ids are settled, and so cannot add to them.
    fn run(
        &self,
        py: Python<'_>,
        first: HashMap<String, Argument>,
        later: Vec<(String, Argument)>,
    ) -> PyResult<Vec<Matrix>> {
        let program = self.program.clone();
        let (results, diagnostics) = workers::run(py, move |monitor| {
            let mut inputs = program.load_with(&arguments(first), &ReadOptions::default(), monitor)?;
            for (name, Argument(argument)) in later {
                inputs.set(&name, argument)?;
            }
            let output = program.plan(&inputs)?.run_with(&inputs, monitor)?;
            let results = match program.result_names() {
                [] | [_] => vec![output.to_matrix()],
                names => names.iter().filter_map(|name| output.get(name)).collect(),
            };
            Ok((results, [inputs.notes(), output.warnings()].concat()))
        })?;
        faults::warn(py, &diagnostics)?;
        Ok(results.into_iter().map(Matrix).collect())
    }

    /// `None` stands for all passes.
    fn ir(&self, py: Python<'_>, passes: Option<Vec<String>>) -> PyResult<String> {
        let source = self.program.source().clone();
        let function = self.options.function.clone();
        let mut options = graphalg::PassOptions::default();
        options.strict_fp = self.options.strict_fp;
        workers::run(py, move |_| {
            let mut ir = Ir::parse(&source)?;
            if let Some(function) = function {
                ir.select(&function)?;
            }
            let pipeline = passes.map_or(Ok(Pipeline::default()), Pipeline::of)?;
            ir.run_with(&pipeline, &options, &mut graphalg::PassReport::default())?;
            Ok(ir.print(Notation::Gir))
        })
    }

    fn sql(&self, py: Python<'_>, script: Script, tables: HashMap<String, Argument>) -> PyResult<String> {
        let engine = match script.engine.as_str() {
            "postgres" | "postgresql" => Engine::Postgres,
            "spark" => Engine::Spark,
            other => {
                return Err(faults::invalid(format!(
                    "there is no engine `{other}`: there are postgres and spark"
                )));
            }
        };
        let mut sql = SqlOptions::new(engine, &script.into);
        sql.replace = script.replace;
        sql.undirected = script.undirected;
        sql.missing = script.missing;
        sql.vertices = script.vertices.into_iter().collect();
        sql.vertices.sort();
        sql.spelling = faults::spelling;
        let source = self.program.source().clone();
        let mut options = self.options.clone();
        options.results = script.results;
        let made = workers::run(py, move |_| {
            graphalg::Program::new(&source, &options)?.sql(&arguments(tables), &sql)
        })?;
        faults::warn(py, &made.notes)?;
        Ok(made.text)
    }
}

/// The names of the built-in algorithms.
#[pyfunction]
pub fn algorithms() -> Vec<&'static str> {
    Algorithm::all().iter().map(Algorithm::name).collect()
}
