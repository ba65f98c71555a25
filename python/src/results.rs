//! Matrices and ids, on their way out to NumPy and Arrow.

use graphalg::{Column, Scalar, Semiring};
use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::arrays::{Compressed, Coordinates, Indices, Items};
use crate::budget::check_room;
use crate::{faults, frames, workers};

/// A row, a column and a value.
const ENTRY_BYTES: u128 = 24;

fn to_python(py: Python<'_>, column: Column) -> PyResult<Py<PyAny>> {
    match column {
        Column::Bool(items) => items.into_pyarray(py).into_py_any(py),
        Column::Int(items) => items.into_pyarray(py).into_py_any(py),
        Column::Unsigned(items) => items.into_pyarray(py).into_py_any(py),
        Column::Real(items) => items.into_pyarray(py).into_py_any(py),
        Column::Text(items) => items.into_py_any(py),
        _ => Err(faults::invalid("a column has an unknown type")),
    }
}

#[pyclass(frozen, from_py_object, module = "graphalg._engine")]
#[derive(Clone)]
pub struct Ids(pub graphalg::Ids);

#[pymethods]
impl Ids {
    #[new]
    fn new(py: Python<'_>, ids: Items) -> PyResult<Ids> {
        let column = ids.to_column()?;
        workers::run(py, move |_| graphalg::Ids::new(column)).map(Ids)
    }

    fn items(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        let ids = self.0.clone();
        to_python(py, workers::run(py, move |_| Ok(ids.to_column()))?)
    }
}

#[pyclass(frozen, module = "graphalg._engine")]
pub struct Matrix(pub graphalg::Matrix);

type Positions<'py> = Bound<'py, PyArray1<i64>>;

struct Entries {
    rows: Vec<i64>,
    cols: Vec<i64>,
    values: Column,
}

/// The first `count` entries, of which there are as many.
fn entries(matrix: &graphalg::Matrix, count: usize) -> Entries {
    let mut rows = Vec::with_capacity(count);
    let mut cols = Vec::with_capacity(count);
    let mut values = match matrix.semiring() {
        Semiring::Bool => Column::Bool(Vec::with_capacity(count)),
        Semiring::Int | Semiring::TropInt | Semiring::TropMaxInt => Column::Int(Vec::with_capacity(count)),
        Semiring::Real | Semiring::TropReal | Semiring::TropMaxReal => {
            Column::Real(Vec::with_capacity(count))
        }
    };
    for (row, col, value) in matrix.entries().take(count) {
        rows.push(row as i64);
        cols.push(col as i64);
        match (&mut values, value) {
            (Column::Bool(items), Scalar::Bool(item)) => items.push(item),
            (Column::Int(items), Scalar::Int(item)) => items.push(item),
            (Column::Real(items), Scalar::Real(item)) => items.push(item),
            _ => unreachable!("the values of a semiring have one type"),
        }
    }
    Entries { rows, cols, values }
}

#[pymethods]
impl Matrix {
    #[new]
    fn new(
        py: Python<'_>,
        semiring: &str,
        shape: [usize; 2],
        rows: Indices,
        cols: Indices,
        values: Items,
    ) -> PyResult<Matrix> {
        let Some(semiring) = Semiring::named(semiring) else {
            return Err(faults::invalid(format!("there is no semiring `{semiring}`")));
        };
        let coordinates = Coordinates::new(shape, &rows, &cols, &values)?;
        let build = move |_: &_| {
            let Compressed { cols, offsets, indices, values } = coordinates.compress();
            graphalg::Matrix::from_csr(semiring, cols, offsets, indices, Some(values))
        };
        workers::run(py, build).map(Matrix)
    }

    fn with_ids(&self, rows: Option<&Ids>, cols: Option<&Ids>) -> PyResult<Matrix> {
        let mut matrix = self.0.clone();
        if let Some(Ids(ids)) = rows {
            matrix = matrix.with_row_ids(ids).map_err(faults::of_error)?;
        }
        if let Some(Ids(ids)) = cols {
            matrix = matrix.with_col_ids(ids).map_err(faults::of_error)?;
        }
        Ok(Matrix(matrix))
    }

    #[getter]
    fn semiring(&self) -> &'static str {
        self.0.semiring().name()
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        (self.0.rows(), self.0.cols())
    }

    #[getter]
    fn ids(&self) -> (Option<Ids>, Option<Ids>) {
        (self.0.row_ids().cloned().map(Ids), self.0.col_ids().cloned().map(Ids))
    }

    #[getter]
    fn entry_count(&self) -> u128 {
        self.0.entry_count()
    }

    /// The value at the first position.
    fn scalar(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match (self.0.semiring(), self.0.get(0, 0)) {
            (Semiring::TropInt, Some(Scalar::Int(i64::MAX))) => f64::INFINITY.into_py_any(py),
            (Semiring::TropMaxInt, Some(Scalar::Int(i64::MIN))) => f64::NEG_INFINITY.into_py_any(py),
            (_, Some(Scalar::Bool(truth))) => truth.into_py_any(py),
            (_, Some(Scalar::Int(integer))) => integer.into_py_any(py),
            (_, Some(Scalar::Real(real))) => real.into_py_any(py),
            (_, None) => Ok(py.None()),
        }
    }

    #[pyo3(signature = (most = None))]
    fn entries<'py>(
        &self,
        py: Python<'py>,
        most: Option<u128>,
    ) -> PyResult<(Positions<'py>, Positions<'py>, Py<PyAny>)> {
        let count = self.0.entry_count().min(most.unwrap_or(u128::MAX));
        check_room(count * ENTRY_BYTES, &format!("a list of {count} entries"))?;
        let matrix = self.0.clone();
        let Entries { rows, cols, values } = workers::run(py, move |_| Ok(entries(&matrix, count as usize)))?;
        Ok((rows.into_pyarray(py), cols.into_pyarray(py), to_python(py, values)?))
    }

    fn to_arrow<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let count = self.0.entry_count();
        check_room(count * ENTRY_BYTES, &format!("a frame of {count} entries"))?;
        let matrix = self.0.clone();
        frames::to_capsule(py, workers::run(py, move |_| Ok(matrix.to_arrow()))?)
    }
}
