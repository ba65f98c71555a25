//! Matrices that a program builds in memory, or gets back.

use std::sync::Arc;

use cranelift_entity::EntityRef;

use super::ids::Ids;
use super::scalar::Scalar;
use crate::diagnostic::{Error, Setting};
use crate::io::{ArrowStream, Built, Column, IdSet, Listing, Loaded, to_frame};
use crate::ir::{self, Dim};
use crate::limits;
use crate::semiring::Semiring;
use crate::sparse::{self, Data, Listed, Mirror, Triples};

/// A sparse matrix over a semiring. A vector has one column, and a scalar one row as well.
/// Clones share their entries, and a transpose that one run makes is kept for the next.
#[derive(Clone, Debug)]
pub struct Matrix {
    stored: sparse::Matrix,
    row_ids: Option<Ids>,
    col_ids: Option<Ids>,
}

pub(super) fn check_size(rows: usize, cols: usize) -> Result<(), Error> {
    if rows.max(cols) > limits::DIMENSION {
        return Err(Error::new(format!(
            "{rows} × {cols} is past the limit of {} rows or columns",
            limits::DIMENSION
        )));
    }
    Ok(())
}

pub(super) fn check_csr(
    cols: usize,
    offsets: &[usize],
    indices: &[u32],
    values: Option<&Column>,
) -> Result<(), Error> {
    let entries = indices.len();
    if offsets.first() != Some(&0) || offsets.last() != Some(&entries) || !offsets.is_sorted() {
        return Err(Error::new(format!(
            "the offsets must ascend from 0 to the number of entries, {entries}"
        )));
    }
    check_size(offsets.len() - 1, cols)?;
    let is_outside = |col: u32| col as usize >= cols;
    // The greatest is found several times as fast as the first.
    if is_outside(indices.iter().copied().fold(0, u32::max))
        && let Some(at) = indices.iter().copied().position(is_outside)
    {
        return Err(at_entry(
            offsets,
            at,
            format!("column {} is outside a matrix of {cols} columns", indices[at]),
        ));
    }
    match values {
        Some(values) if values.len() != entries => {
            Err(Error::new(format!("there are {} values for {entries} entries", values.len())))
        }
        _ => Ok(()),
    }
}

fn at_entry(offsets: &[usize], at: usize, why: String) -> Error {
    let row = offsets.partition_point(|&start| start <= at) - 1;
    Error::new(format!("entry {at}, in row {row}: {why}"))
}

impl Matrix {
    fn without_ids(stored: sparse::Matrix) -> Matrix {
        Matrix { stored, row_ids: None, col_ids: None }
    }

    /// A value of type `ty` over the ids of `loaded`.
    pub(super) fn of(data: &Data, ty: ir::Type, loaded: &Loaded) -> Matrix {
        let ids = |dim: Dim| (dim != Dim::ONE).then(|| Ids(loaded.ids[dim].clone()));
        let stored = data.to_matrix(ty.ring, ty.shape().map(|dim| loaded.ids[dim].len()));
        Matrix { stored, row_ids: ids(ty.rows), col_ids: ids(ty.cols) }
    }

    pub(super) fn to_built(&self) -> Built {
        let ids = [&self.row_ids, &self.col_ids].map(|ids| ids.clone().map(|Ids(set)| set));
        Built { matrix: self.stored.clone(), ids }
    }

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
        check_size(rows, cols)?;
        let mut triples = Triples::default();
        for (row, col, value) in entries {
            if row >= rows || col >= cols {
                return Err(Error::new(format!("({row}, {col}) is outside a matrix of {rows} × {cols}")));
            }
            triples.push([row as u32, col as u32], value.into().word(semiring)?, semiring.one());
        }
        let (matrix, _) = sparse::assemble(semiring, [rows, cols], vec![triples], Mirror::None);
        Ok(Matrix::without_ids(matrix))
    }

    /// A matrix from compressed rows, whose arrays it takes over.
    ///
    /// Row `r` has the entries from `offsets[r]` up to `offsets[r + 1]`, and `indices` has their
    /// columns, in any order. Repeated entries are added up. Without `values`, each is the
    /// semiring's one; as `bool`, a value of 0 is absent.
    ///
    /// ```
    /// use graphalg::{Matrix, Scalar, Semiring};
    ///
    /// let matrix = Matrix::from_csr(Semiring::Real, 3, vec![0, 2, 2], vec![2, 0], Some([0.5, 4.0].into()))?;
    /// assert_eq!(matrix.get(0, 2), Some(Scalar::Real(0.5)));
    /// # Ok::<(), graphalg::Error>(())
    /// ```
    pub fn from_csr(
        semiring: Semiring,
        cols: usize,
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Option<Column>,
    ) -> Result<Matrix, Error> {
        check_csr(cols, &offsets, &indices, values.as_ref())?;
        let mut words = Vec::new();
        if let Some(values) = values {
            words.reserve_exact(indices.len());
            for at in 0..indices.len() {
                words.push(values.word(at, semiring).map_err(|why| at_entry(&offsets, at, why))?);
            }
        }
        let (matrix, _) =
            Listed { ring: semiring, offsets, indices, words, is_mirrored: false }.into_matrix(cols);
        Ok(Matrix::without_ids(matrix))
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

    /// The matrix with an id for each row. Other arguments may then name its vertices by those, and
    /// results carry them. Without ids, the vertices are called 0, 1, 2 and so on.
    pub fn with_row_ids(self, ids: &Ids) -> Result<Matrix, Error> {
        Ok(Matrix { row_ids: Some(fitting(ids, self.rows(), "rows")?), ..self })
    }

    /// The matrix with an id for each column. A square parameter needs only those of the rows.
    pub fn with_col_ids(self, ids: &Ids) -> Result<Matrix, Error> {
        Ok(Matrix { col_ids: Some(fitting(ids, self.cols(), "columns")?), ..self })
    }

    /// The ids of the rows, if it has any. A result has them unless its type has one row.
    pub fn row_ids(&self) -> Option<&Ids> {
        self.row_ids.as_ref()
    }

    /// The ids of the columns, likewise.
    pub fn col_ids(&self) -> Option<&Ids> {
        self.col_ids.as_ref()
    }

    /// The semiring of the values.
    pub fn semiring(&self) -> Semiring {
        self.stored.ring
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.stored.rows()
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.stored.cols()
    }

    /// The value at a position, zero included, or `None` outside the matrix.
    pub fn get(&self, row: usize, col: usize) -> Option<Scalar> {
        (row < self.rows() && col < self.cols())
            .then(|| Scalar::of(self.semiring(), self.stored.get(row, col)))
    }

    /// The number of entries that are not zero. Where most have one value, that can be far more than are stored.
    pub fn entry_count(&self) -> u128 {
        self.stored.non_zero()
    }

    /// The entries as a data frame, with the columns `id` and `value` or else `row`, `col` and `value`.
    pub fn to_arrow(&self) -> ArrowStream {
        let size = self.stored.size();
        let Built { matrix, ids } = self.to_built();
        let symbols = [0, 1].map(|axis| ids[axis].is_some() || size[axis] != 1);
        let [rows, cols] = symbols.map(|is_symbol| if is_symbol { Dim::new(1) } else { Dim::ONE });
        let [row_ids, col_ids] =
            [0, 1].map(|axis| ids[axis].clone().unwrap_or_else(|| Arc::new(IdSet::range(0, size[axis]))));
        let listing = Listing {
            data: &Data::Matrix(matrix),
            columns: Vec::new(),
            ty: ir::Type { rows, cols, ring: self.semiring() },
            row_ids: &row_ids,
            col_ids: &col_ids,
            zeros: symbols == [false; 2],
            top: None,
            graph: None,
            spreads_labels: false,
            spelling: Setting::in_rust,
        };
        ArrowStream::of(to_frame(&listing))
    }

    /// The entries that are not zero, as `(row, column, value)` in order of position.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, Scalar)> {
        self.stored.entries(false).map(|(row, col, word)| (row, col, Scalar::of(self.semiring(), word)))
    }
}

pub(super) fn fitting(ids: &Ids, size: usize, what: &str) -> Result<Ids, Error> {
    if ids.len() != size {
        return Err(Error::new(format!("there are {} ids for {size} {what}", ids.len())));
    }
    Ok(ids.clone())
}
