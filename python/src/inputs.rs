//! What programs are given: arguments, and graphs that are read once.

use std::path::PathBuf;

use graphalg::{Decimal, ReadOptions};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::arrays::{Compressed, Coordinates, Indices, Items};
use crate::results::{Ids, Matrix};
use crate::{faults, frames, workers};

/// What a graph's parameter and its size are called in its options.
const PARAMETER: &str = "graph";
const SIZE: &str = "n";

#[pyclass(frozen, from_py_object, module = "graphalg._engine")]
#[derive(Clone)]
pub struct Argument(pub graphalg::Argument);

#[derive(FromPyObject)]
enum Number {
    Truth(bool),
    Int(i64),
    Real(f64),
}

#[pymethods]
impl Argument {
    #[staticmethod]
    fn number(value: Number) -> Argument {
        Argument(match value {
            Number::Truth(truth) => truth.into(),
            Number::Int(integer) => integer.into(),
            Number::Real(real) => real.into(),
        })
    }

    #[staticmethod]
    fn text(text: &str) -> Argument {
        Argument(graphalg::Argument::text(text))
    }

    #[staticmethod]
    fn file(path: PathBuf) -> Argument {
        Argument(graphalg::Argument::file(path))
    }

    #[staticmethod]
    fn ids(ids: Items) -> PyResult<Argument> {
        Ok(Argument(graphalg::Argument::ids(ids.to_column()?)))
    }

    #[staticmethod]
    fn graph(graph: &Graph) -> Argument {
        Argument((&graph.0).into())
    }

    #[staticmethod]
    fn matrix(matrix: &Matrix) -> Argument {
        Argument((&matrix.0).into())
    }

    /// The stream is read on the caller's thread, which a database's connection may be bound to.
    #[staticmethod]
    fn stream(py: Python<'_>, capsule: &Bound<'_, PyCapsule>) -> PyResult<Argument> {
        let stream = frames::from_capsule(capsule)?;
        py.detach(|| graphalg::Argument::frame(stream)).map(Argument).map_err(faults::of_error)
    }

    /// `pandas` is the metadata that describes the frame's index, as PyArrow would write it.
    #[staticmethod]
    #[pyo3(signature = (columns, rows, pandas = None))]
    fn columns(
        py: Python<'_>,
        columns: Vec<(String, frames::Given)>,
        rows: usize,
        pandas: Option<String>,
    ) -> PyResult<Argument> {
        let copied =
            columns.into_iter().map(|(name, column)| Ok((name, column.copy()?))).collect::<PyResult<_>>()?;
        workers::run(py, move |_| graphalg::Argument::frame(frames::of_columns(copied, rows, pandas)))
            .map(Argument)
    }
}

/// The attributes of `graphalg._reading.Reading`.
#[derive(FromPyObject)]
struct Reading {
    columns: Vec<String>,
    id_attribute: Option<String>,
    vertex_file: Option<PathBuf>,
    undirected: bool,
    directed: bool,
    missing: Option<String>,
    header: Option<bool>,
    delimiter: Option<String>,
    decimal: Option<String>,
    encoding: Option<String>,
    layout: Option<String>,
}

fn parsed<T>(
    name: &str,
    text: Option<String>,
    parse: impl Fn(&str) -> Result<T, &'static str>,
) -> PyResult<Option<T>> {
    text.map(|text| parse(&text).map_err(|why| faults::invalid(format!("`{name}` is `{text}`: {why}"))))
        .transpose()
}

impl Reading {
    fn into_options(self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        options.columns = self.columns;
        options.id_attribute = self.id_attribute;
        options.vertices.extend(self.vertex_file.map(|path| (SIZE.to_string(), path)));
        options.undirected = self.undirected;
        options.directed = self.directed;
        options.missing = self.missing;
        options.header = self.header;
        options.delimiter = parsed("delimiter", self.delimiter, |text| match *text.as_bytes() {
            [byte] if !b"\"\n\r".contains(&byte) => Ok(byte),
            _ => Err("expected one ASCII character"),
        })?;
        options.decimal = parsed("decimal", self.decimal, |text| match text {
            "." => Ok(Decimal::Point),
            "," => Ok(Decimal::Comma),
            _ => Err("expected a point or a comma"),
        })?;
        options.encoding = parsed("encoding", self.encoding, str::parse)?;
        options
            .layouts
            .extend(parsed("layout", self.layout, str::parse)?.map(|layout| (PARAMETER.to_string(), layout)));
        Ok(options)
    }
}

#[pyclass(frozen, module = "graphalg._engine")]
pub struct Graph(graphalg::Graph);

fn compressed_graph(
    Compressed { cols, offsets, indices, values }: Compressed,
) -> Result<graphalg::Graph, graphalg::Error> {
    graphalg::Graph::from_csr(cols, offsets, indices, values)
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn load(py: Python<'_>, edges: Argument, vertices: Option<Ids>, reading: Reading) -> PyResult<Graph> {
        let options = reading.into_options()?;
        let vertices = vertices.map(|Ids(ids)| ids);
        let graph = workers::run(py, move |monitor| {
            graphalg::Graph::load(&edges.0, vertices.as_ref(), &options, monitor)
        })?;
        faults::warn(py, graph.notes())?;
        Ok(Graph(graph))
    }

    /// The columns that a frame's ends would be read from, with the notes on that choice.
    #[staticmethod]
    fn find_ends(
        py: Python<'_>,
        edges: Argument,
        reading: Reading,
    ) -> PyResult<(Option<[String; 2]>, Vec<String>)> {
        let options = reading.into_options()?;
        let graph =
            workers::run(py, move |monitor| graphalg::Graph::load(&edges.0, None, &options, monitor))?;
        let notes = graph.notes().iter().map(|note| note.render(faults::spelling)).collect();
        Ok((graph.end_columns().cloned(), notes))
    }

    #[staticmethod]
    fn from_csr(
        py: Python<'_>,
        cols: usize,
        offsets: Indices,
        indices: Indices,
        values: Items,
    ) -> PyResult<Graph> {
        let compressed = Compressed {
            cols,
            offsets: offsets.to_offsets()?,
            indices: indices.to_positions(cols, "column")?,
            values: values.to_column()?,
        };
        workers::run(py, move |_| compressed_graph(compressed)).map(Graph)
    }

    #[staticmethod]
    fn from_coordinates(
        py: Python<'_>,
        shape: [usize; 2],
        rows: Indices,
        cols: Indices,
        values: Items,
    ) -> PyResult<Graph> {
        let coordinates = Coordinates::new(shape, &rows, &cols, &values)?;
        workers::run(py, move |_| compressed_graph(coordinates.compress())).map(Graph)
    }

    #[staticmethod]
    fn from_dense(py: Python<'_>, shape: [usize; 2], values: Items) -> PyResult<Graph> {
        let values = values.to_column()?;
        workers::run(py, move |_| graphalg::Graph::from_dense(shape[0], shape[1], values)).map(Graph)
    }

    fn with_ids(&self, ids: &Ids) -> PyResult<Graph> {
        self.0.clone().with_ids(&ids.0).map(Graph).map_err(faults::of_error)
    }

    fn undirected(&self) -> PyResult<Graph> {
        self.0.clone().undirected().map(Graph).map_err(faults::of_error)
    }

    #[getter]
    fn ids(&self) -> Option<Ids> {
        self.0.ids().map(Ids)
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        self.0.shape().into()
    }

    #[getter]
    fn edge_count(&self) -> usize {
        self.0.edge_count()
    }
}
