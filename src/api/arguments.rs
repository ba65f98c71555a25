//! What a caller gives a function's parameters, by name.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::diagnostic::Error;
use crate::io::{ArrowStream, Column, Frame, Given};

/// The value for one parameter. A number, a truth value or a [`Matrix`] converts into one.
/// Clones share their data.
#[derive(Clone, Debug)]
pub struct Argument(pub(super) Arc<Given>);

impl Argument {
    pub(super) fn of(given: Given) -> Argument {
        Argument(Arc::new(given))
    }

    /// A file of edges, or of a vector's entries. The path `-` is standard input.
    pub fn file(path: impl AsRef<Path>) -> Argument {
        Argument::of(Given::File(path.as_ref().to_path_buf()))
    }

    /// Text as a user types it, and as defaults are written: a scalar's value; a matrix's file; for a
    /// vector a file if there is one of that name, and else ids parted by commas. For SQL, a table
    /// is written `TABLE(COLUMN,…)`.
    pub fn text(text: &str) -> Argument {
        Argument::of(Given::Text(text.to_string()))
    }

    /// A data frame, which is read as a Parquet file of it would be. This takes the stream to its end.
    pub fn frame(stream: ArrowStream) -> Result<Argument, Error> {
        Ok(Argument::of(Given::Frame(Frame::collect(stream)?)))
    }

    /// A vector with the semiring's one at each of these ids, which other arguments must have.
    pub fn ids(ids: impl Into<Column>) -> Argument {
        Argument::of(Given::Ids(ids.into()))
    }

    /// A vector from a column of ids and one of values, read as a file of them would be.
    pub fn entries(ids: impl Into<Column>, values: impl Into<Column>) -> Argument {
        Argument::of(Given::Columns { ids: vec![ids.into()], values: Some(values.into()) })
    }

    /// A matrix from two columns of ids, read as an edge list would be.
    pub fn edges(from: impl Into<Column>, to: impl Into<Column>) -> Argument {
        Argument::of(Given::Columns { ids: vec![from.into(), to.into()], values: None })
    }

    /// Like [`Self::edges`], with a column of values.
    pub fn weighted_edges(
        from: impl Into<Column>,
        to: impl Into<Column>,
        values: impl Into<Column>,
    ) -> Argument {
        Argument::of(Given::Columns { ids: vec![from.into(), to.into()], values: Some(values.into()) })
    }
}

/// A number is converted to the parameter's semiring as a file's would be: 3 will do for a `real`.
impl<T: Into<Scalar>> From<T> for Argument {
    fn from(value: T) -> Argument {
        Argument::of(Given::Scalar(match value.into() {
            Scalar::Bool(value) => [value].into(),
            Scalar::Int(value) => [value].into(),
            Scalar::Real(value) => [value].into(),
        }))
    }
}

impl From<&Matrix> for Argument {
    fn from(matrix: &Matrix) -> Argument {
        Argument::of(Given::Matrix(matrix.to_built()))
    }
}

impl From<Matrix> for Argument {
    fn from(matrix: Matrix) -> Argument {
        Argument::from(&matrix)
    }
}

/// Arguments by the names of their parameters. A parameter that has none takes its default.
#[derive(Clone, Debug, Default)]
pub struct Arguments(pub(super) BTreeMap<String, Argument>);

impl Arguments {
    /// No arguments.
    pub fn new() -> Arguments {
        Arguments::default()
    }

    /// These arguments and one more, in place of any that `name` had.
    pub fn with(mut self, name: &str, argument: impl Into<Argument>) -> Arguments {
        self.0.insert(name.to_string(), argument.into());
        self
    }

    /// Whether there is one for `name`.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}
