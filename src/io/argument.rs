//! The forms in which a parameter can be given its value.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arrow::Frame;
use super::column::Column;
use super::graph::Graph;
use super::ids::IdSet;
use super::reading::is_standard_input;
use crate::semiring::{Semiring, Word};
use crate::sparse::Matrix;

#[derive(Clone, Debug)]
pub(crate) enum Given {
    /// As a user types it: a scalar's value, a file's path, or a vector's ids parted by commas.
    Text(String),
    File(PathBuf),
    /// A column of one item.
    Scalar(Column),
    /// The ids at which a vector has the semiring's one.
    Ids(Column),
    /// A column of ids for each size symbol of the parameter.
    Columns {
        ids: Vec<Column>,
        values: Option<Column>,
    },
    Matrix(Built),
    Frame(Frame),
    Graph(Graph),
    /// A value of the parameter's semiring at every position.
    Filled(Word),
}

/// A matrix that is ready, with the ids of its rows and of its columns if it has any.
#[derive(Clone, Debug)]
pub(crate) struct Built {
    pub matrix: Matrix,
    pub ids: [Option<Arc<IdSet>>; 2],
}

impl Given {
    /// The value, given for the scalar parameter `name`.
    pub fn scalar(&self, name: &str, ring: Semiring) -> Result<Word, String> {
        let word = match self {
            Given::Text(text) => ring.parse(text.trim()),
            Given::Scalar(item) => item.word(0, ring),
            Given::Filled(word) => Ok(*word),
            Given::Matrix(Built { matrix, .. }) if matrix.size() == [1, 1] && matrix.ring == ring => {
                Ok(matrix.get(0, 0))
            }
            Given::Matrix(_)
            | Given::Frame(_)
            | Given::Graph(_)
            | Given::File(_)
            | Given::Ids(_)
            | Given::Columns { .. } => Err(format!("is given {}", self.kind())),
        };
        word.map_err(|why| format!("`{name}` is of type `{ring}`, and {why}"))
    }

    /// Whether it is no pipe, which has nothing left once it has been read.
    pub fn can_be_read_again(&self) -> bool {
        let path = match self {
            Given::Text(text) => Path::new(text),
            Given::File(path) => path,
            _ => return true,
        };
        !is_standard_input(path) && (path.is_file() || path.is_dir())
    }

    /// What it is, for a message.
    pub fn kind(&self) -> &'static str {
        match self {
            Given::Text(_) => "text",
            Given::File(_) => "a file",
            Given::Scalar(_) | Given::Filled(_) => "a scalar",
            Given::Ids(_) => "ids",
            Given::Columns { ids, .. } if ids.len() == 1 => "a vector's entries",
            Given::Columns { .. } => "edges",
            Given::Matrix(_) => "a matrix",
            Given::Frame(_) => "a data frame",
            Given::Graph(_) => "a graph",
        }
    }
}
