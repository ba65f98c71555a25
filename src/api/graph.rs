//! Edges that are read once, for any number of programs.

use super::arguments::Argument;
use super::ids::Ids;
use super::matrix::{self, Matrix};
use super::planner::{Options, Planner};
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Source};
use crate::io::{self, Authority, Column, Given, Loader, ReadOptions, Reading, Weights};
use crate::monitor::Monitor;
use crate::semiring::Semiring;

/// A graph is read as the arguments of this function are.
const READER: &str =
    "func Graph(graph: Matrix<n, n, real>, vertices: Vector<n, bool>) -> int { return graph.nvals; }";

/// Edges with their ids, which can be the argument of a matrix of any semiring.
///
/// A program gets what it would have got from the graph's input. The matrix of each semiring is made
/// when it is first wanted, and is kept with its transpose. Clones share all of that.
///
/// ```
/// use graphalg::{Argument, Arguments, Graph, Monitor, Program, ReadOptions, Scalar};
///
/// let roads = Argument::weighted_edges(["ann", "bo"], ["bo", "cy"], [2.5, 4.0]);
/// let graph = Graph::load(&roads, None, &ReadOptions::default(), &Monitor::new())?;
/// let arguments = Arguments::new().with("graph", &graph).with("source", Argument::ids(["ann"]));
/// let to_cy = |name| Ok(Program::standard(name)?.call(&arguments)?.to_matrix().get(2, 0));
/// assert_eq!(to_cy("bfs")?, Some(Scalar::Int(2)));
/// assert_eq!(to_cy("sssp")?, Some(Scalar::Real(6.5)));
/// # Ok::<(), graphalg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    inner: io::Graph,
    notes: Vec<Diagnostic>,
}

impl Graph {
    fn of(inner: io::Graph) -> Graph {
        Graph { inner, notes: Vec::new() }
    }

    /// Reads a file, a frame or columns of edges. The `vertices` are by default the ids that occur. To
    /// `options`, the graph is a parameter `graph` of the size `n`.
    ///
    /// Values that cannot be read, or whose column is unclear, are an error only for a program that wants them.
    pub fn load(
        edges: &Argument,
        vertices: Option<&Ids>,
        options: &ReadOptions,
        monitor: &Monitor,
    ) -> Result<Graph, Error> {
        let planner = Planner::new(&Source::new("<graph>", READER), &Options::default())?;
        let vertices = match vertices {
            Some(ids) => Matrix::vector(Semiring::Bool, ids.len(), [(0, true); 0])?.with_row_ids(ids)?.into(),
            None => Argument::of(Given::Filled(Semiring::Bool.zero())),
        };
        let read = |weights: Weights| {
            let mut reading = Reading::new(planner.memory_limit, monitor);
            let weights = &[weights, Weights::plain(Semiring::Bool)];
            let loader = Loader { function: planner.function(), weights, options, reading: &mut reading };
            let outcome = loader.load_graph(&[&edges.0, &vertices.0]);
            reading.finish(outcome).map(|(inner, notes)| Graph { inner, notes })
        };
        let authority = if options.missing.is_some() { Authority::Caller } else { Authority::Nobody };
        let mut graph = match read(Weights::undecided(authority)) {
            Err(error) if error.kind() == ErrorKind::Invalid && edges.0.can_be_read_again() => {
                let mut graph =
                    read(Weights { authority, are_checked: false, ..Weights::plain(Semiring::Bool) })?;
                graph.inner.value_error = Some(error.with_notes(Vec::new()));
                graph
            }
            outcome => outcome?,
        };
        graph.inner.missing = options.missing.clone();
        Ok(graph)
    }

    /// A matrix from compressed rows, as for [`Matrix::from_csr`]. Its vertices are called 0, 1, 2 and so on.
    ///
    /// Repeated entries are added up as numbers, whatever semiring a program has. A stored 0 is an edge,
    /// and so is a NaN for a program that does not read the values.
    pub fn from_csr(
        cols: usize,
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Column,
    ) -> Result<Graph, Error> {
        matrix::check_csr(cols, &offsets, &indices, Some(&values))?;
        io::Graph::of_rows(cols, offsets, indices, values).map(Graph::of)
    }

    /// A matrix that is written out in full, row by row. It is read as a grid in a file is.
    pub fn from_dense(rows: usize, cols: usize, values: Column) -> Result<Graph, Error> {
        matrix::check_size(rows, cols)?;
        if rows.checked_mul(cols) != Some(values.len()) {
            return Err(Error::new(format!("there are {} values for {rows} × {cols}", values.len())));
        }
        io::Graph::of_cells([rows, cols], values).map(Graph::of)
    }

    /// The graph with these ids for its rows and its columns, in place of any that it had.
    pub fn with_ids(mut self, ids: &Ids) -> Result<Graph, Error> {
        let [rows, cols] = self.inner.size();
        matrix::fitting(ids, rows, "rows")?;
        self.inner.ids = Some(matrix::fitting(ids, cols, "columns")?.0);
        Ok(self)
    }

    /// The graph in which each edge also stands for its reverse.
    pub fn undirected(self) -> Result<Graph, Error> {
        let [rows, cols] = self.inner.size();
        if rows != cols {
            return Err(Error::new(format!(
                "only a square matrix can be undirected, and this is {rows} × {cols}"
            )));
        }
        Ok(Graph { inner: self.inner.undirected(), ..self })
    }

    /// The ids of its vertices, if it has been given or has read any.
    pub fn ids(&self) -> Option<Ids> {
        self.inner.ids.clone().map(Ids)
    }

    /// The names of the columns that its edges go from and to, if it was read from a frame or a Parquet file.
    pub fn end_columns(&self) -> Option<&[String; 2]> {
        self.inner.end_columns.as_ref()
    }

    /// The numbers of its rows and its columns.
    pub fn shape(&self) -> [usize; 2] {
        self.inner.size()
    }

    /// The number of edges as they were given, before any were combined or reversed.
    pub fn edge_count(&self) -> usize {
        self.inner.listed()
    }

    /// What the user should know about how it was read. What depends on a semiring is in [`Inputs::notes`](crate::Inputs::notes).
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }
}

impl From<&Graph> for Argument {
    fn from(graph: &Graph) -> Argument {
        Argument::of(Given::Graph(graph.inner.clone()))
    }
}
