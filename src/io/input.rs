//! One argument once it is read, and before its ids are numbered.

use std::path::Path;

use super::argument::{Built, Given};
use super::column::Column;
use super::keyed::Table;
use super::placed::{Entries, Placed};
use super::reading::{Reading, display_name, error_at, is_standard_input};
use super::wanted::Wanted;
use super::weights::Weights;
use super::{arrow, readers};
use crate::diagnostic::Error;
use crate::ir::Type;
use crate::semiring::Word;

pub(super) enum Content<'a> {
    Scalar(Word),
    Placed(Placed),
    Keyed(Table),
    /// Ids parted by commas, which may have been meant as a file's name.
    Listed(&'a str),
    /// The ids for each of which a matrix has a row. With `axis` 1, it has a column for each.
    Lines {
        ids: Vec<String>,
        axis: usize,
        /// The text that listed them, if it may have been meant as a file's name.
        text: Option<&'a str>,
    },
    /// One value at every position.
    Filled(Word),
    Ids(&'a Column),
    Built(Built),
}

pub(super) struct Input<'a> {
    /// That of its parameter.
    pub name: &'a str,
    pub ty: Type,
    pub weights: Weights,
    pub path: Option<&'a Path>,
    pub content: Content<'a>,
}

/// The ids in text that parts them by commas.
pub(super) fn listed_ids(text: &str) -> Vec<&str> {
    text.split(',').map(str::trim).filter(|id| !id.is_empty()).collect()
}

/// If the matrix parameter at `position` can be given as a list of ids, the axis that has a line for each.
/// Its other size must be one that a graph among the parameters has.
pub(super) fn listing_axis(params: &[Type], position: usize) -> Option<usize> {
    let is_of_graph = |dim| params.iter().any(|ty| ty.is_square() && ty.rows == dim);
    match params[position].shape().map(is_of_graph) {
        _ if !params[position].is_matrix() => None,
        [false, true] => Some(0),
        [true, false] => Some(1),
        _ => None,
    }
}

/// The file that the argument of the parameter at `position` is to be read from, if any.
pub(super) fn file_of<'a>(given: &'a Given, params: &[Type], position: usize) -> Option<&'a Path> {
    let ty = params[position];
    match given {
        _ if ty.is_scalar() => None,
        Given::File(path) => Some(path),
        Given::Text(text) => {
            let path = Path::new(text);
            let is_table = || {
                path.extension().is_some_and(|ending| ending == "parquet") || path.join("_SUCCESS").exists()
            };
            // An id may be the name of a folder by chance.
            let is_file =
                || is_standard_input(path) || path.metadata().is_ok_and(|file| !file.is_dir() || is_table());
            let may_be_ids = ty.is_vector() || listing_axis(params, position).is_some();
            (!may_be_ids || is_file()).then_some(path)
        }
        Given::Scalar(_)
        | Given::Filled(_)
        | Given::Ids(_)
        | Given::Columns { .. }
        | Given::Matrix(_)
        | Given::Frame(_)
        | Given::Graph(_) => None,
    }
}

impl<'a> Input<'a> {
    pub fn read(
        name: &'a str,
        params: &[Type],
        position: usize,
        given: &'a Given,
        wanted: &Wanted,
        reading: &mut Reading,
    ) -> Result<Input<'a>, Error> {
        let ty = params[position];
        let path = file_of(given, params, position);
        let content = match (given, path) {
            (_, Some(path)) => match readers::read(path, wanted, reading)? {
                Entries::Placed(placed) => Content::Placed(placed),
                Entries::Keyed(table) => Content::Keyed(table),
            },
            (Given::Matrix(built), _) => Content::Built(built.clone()),
            (Given::Graph(graph), _) if ty.is_matrix() => Content::Built(Built {
                matrix: graph.matrix(name, wanted.weights, reading)?,
                ids: [graph.ids.clone(), graph.ids.clone()],
            }),
            _ if ty.is_scalar() => Content::Scalar(given.scalar(name, ty.ring).map_err(Error::new)?),
            (Given::Filled(word), _) => Content::Filled(*word),
            (Given::Frame(frame), _) => Content::Keyed(arrow::read_frame(frame, wanted, reading)?),
            (Given::Text(text), _) => match listing_axis(params, position) {
                Some(axis) => Content::Lines {
                    ids: listed_ids(text).into_iter().map(String::from).collect(),
                    axis,
                    text: Some(text),
                },
                None => Content::Listed(text),
            },
            (Given::Ids(ids), _) if ty.is_vector() => Content::Ids(ids),
            (Given::Ids(ids), _) if let Some(axis) = listing_axis(params, position) => {
                Content::Lines { ids: ids.texts(), axis, text: None }
            }
            (Given::Columns { ids, values }, _) if ids.len() == wanted.ids() => {
                Content::Keyed(Table::from_columns(wanted, ids, values.as_ref())?)
            }
            _ => {
                let wanted = if ty.is_matrix() { "matrix" } else { "vector" };
                return Err(Error::new(format!("`{name}` is a {wanted}, but is given {}", given.kind())));
            }
        };
        let input = Input { name, ty, weights: wanted.weights, path, content };
        input.check_fits_type()?;
        Ok(input)
    }

    fn check_fits_type(&self) -> Result<(), Error> {
        let Input { name, ty, .. } = *self;
        match &self.content {
            Content::Built(Built { matrix, .. }) if matrix.ring != ty.ring => {
                Err(Error::new(format!("`{name}` is over `{}`, but is given `{}`", ty.ring, matrix.ring)))
            }
            Content::Built(Built { matrix, .. }) if ty.is_square() && matrix.rows() != matrix.cols() => {
                Err(Error::new(format!(
                    "`{name}` must be square, but is given {} × {}",
                    matrix.rows(),
                    matrix.cols()
                )))
            }
            Content::Ids(ids) => {
                ids.id_type().map(drop).map_err(|why| Error::new(format!("in `{name}`, {why}")))
            }
            Content::Placed(Placed { size: [rows, cols], size_line, .. }) => {
                let wanted = if ty.is_vector() && *rows != 1 && *cols != 1 {
                    "a vector"
                } else if ty.is_square() && rows != cols {
                    "square"
                } else {
                    return Ok(());
                };
                Err(error_at(
                    &self.origin(),
                    *size_line,
                    format!("`{name}` must be {wanted}, but this is {rows} × {cols}"),
                ))
            }
            Content::Scalar(_)
            | Content::Filled(_)
            | Content::Lines { .. }
            | Content::Keyed(_)
            | Content::Listed(_)
            | Content::Built(_) => Ok(()),
        }
    }

    /// The name of its file, or else of its parameter.
    pub fn origin(&self) -> String {
        self.path.map_or(self.name.to_string(), display_name)
    }

    /// Both, for a message.
    pub fn describe(&self) -> String {
        match self.path {
            Some(path) => format!("`{}` ({})", self.name, display_name(path)),
            None => format!("`{}`", self.name),
        }
    }
}
