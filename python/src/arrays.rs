//! NumPy's buffers, copied before anything is checked, since another thread may write to them at any time.

use graphalg::Column;
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::budget::check_room;
use crate::faults;

/// About what a short text takes, with its own block.
const TEXT_BYTES: usize = 64;

/// Room for `len` items, or an error where there is none.
fn reserved<T>(len: usize) -> PyResult<Vec<T>> {
    check_room(len as u128 * size_of::<T>() as u128, "a copy of the data")?;
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|error| faults::out_of_memory(format!("error: {error}")))?;
    Ok(items)
}

fn copied<T: Element + Copy, U>(
    array: &PyReadonlyArray1<'_, T>,
    convert: impl Fn(T) -> U,
) -> PyResult<Vec<U>> {
    let items = array.as_slice()?;
    let mut copy = reserved(items.len())?;
    copy.extend(items.iter().copied().map(convert));
    Ok(copy)
}

/// Ids or values. An array is contiguous, and truths come as bytes, since NumPy lets those be other than 0 and 1.
#[derive(FromPyObject)]
pub enum Items<'py> {
    Real(PyReadonlyArray1<'py, f64>),
    Int(PyReadonlyArray1<'py, i64>),
    Unsigned(PyReadonlyArray1<'py, u64>),
    Truth(PyReadonlyArray1<'py, u8>),
    Text(Bound<'py, PyList>),
}

impl Items<'_> {
    fn bytes_each(&self) -> usize {
        match self {
            Items::Real(_) | Items::Int(_) | Items::Unsigned(_) => size_of::<u64>(),
            Items::Truth(_) => size_of::<bool>(),
            Items::Text(_) => TEXT_BYTES,
        }
    }

    pub fn to_column(&self) -> PyResult<Column> {
        Ok(match self {
            Items::Real(array) => Column::Real(copied(array, |item| item)?),
            Items::Int(array) => Column::Int(copied(array, |item| item)?),
            Items::Unsigned(array) => Column::Unsigned(copied(array, |item| item)?),
            Items::Truth(array) => Column::Bool(copied(array, |item| item != 0)?),
            Items::Text(list) => {
                check_room((list.len() * TEXT_BYTES) as u128, "a copy of the data")?;
                Column::Text(list.extract()?)
            }
        })
    }
}

#[derive(FromPyObject)]
pub enum Indices<'py> {
    Narrow(PyReadonlyArray1<'py, i32>),
    Wide(PyReadonlyArray1<'py, i64>),
}

impl Indices<'_> {
    /// Each must be below `size`, which is that of the `axis`.
    pub fn to_positions(&self, size: usize, axis: &str) -> PyResult<Vec<u32>> {
        // No size is this large, so what does not fit stays out of range.
        let narrowed = |index: i64| u32::try_from(index).unwrap_or(u32::MAX);
        let positions = match self {
            Indices::Narrow(array) => copied(array, |index| narrowed(index.into()))?,
            Indices::Wide(array) => copied(array, narrowed)?,
        };
        let is_outside = |position: u32| position as usize >= size || position == u32::MAX;
        if is_outside(positions.iter().copied().fold(0, u32::max))
            && let Some(at) = positions.iter().copied().position(is_outside)
        {
            let index = self.get(at);
            return Err(faults::invalid(format!(
                "entry {at} has the {axis} {index}, which is outside a matrix of {size} {axis}s"
            )));
        }
        Ok(positions)
    }

    /// A negative one becomes so large that the offsets no longer ascend to their end.
    pub fn to_offsets(&self) -> PyResult<Vec<usize>> {
        match self {
            Indices::Narrow(array) => copied(array, |offset| offset as usize),
            Indices::Wide(array) => copied(array, |offset| offset as usize),
        }
    }

    fn get(&self, at: usize) -> i64 {
        match self {
            Indices::Narrow(array) => array.as_array()[at].into(),
            Indices::Wide(array) => array.as_array()[at],
        }
    }
}

/// Entries in any order, within a matrix of `shape`.
pub struct Coordinates {
    shape: [usize; 2],
    rows: Vec<u32>,
    cols: Vec<u32>,
    values: Column,
}

/// What `from_csr` takes.
pub struct Compressed {
    pub cols: usize,
    pub offsets: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Column,
}

impl Coordinates {
    pub fn new(shape: [usize; 2], rows: &Indices, cols: &Indices, values: &Items) -> PyResult<Coordinates> {
        check_room(shape[0] as u128 * size_of::<usize>() as u128, "a matrix of so many rows")?;
        let value_bytes = values.bytes_each();
        let rows = rows.to_positions(shape[0], "row")?;
        let cols = cols.to_positions(shape[1], "column")?;
        let values = values.to_column()?;
        if rows.len() != cols.len() || rows.len() != values.len() {
            let [rows, cols, values] = [rows.len(), cols.len(), values.len()];
            return Err(faults::invalid(format!(
                "there are {rows} rows, {cols} columns and {values} values for the entries"
            )));
        }
        // Compressing takes an offset and a cursor for each row, and a second copy of columns and values.
        let compressed = shape[0] as u128 * 2 * size_of::<usize>() as u128
            + cols.len() as u128 * (size_of::<u32>() + value_bytes) as u128;
        check_room(compressed, &format!("a matrix of {} rows and {} entries", shape[0], cols.len()))?;
        Ok(Coordinates { shape, rows, cols, values })
    }

    /// A counting sort, which keeps the order within each row.
    pub fn compress(self) -> Compressed {
        let mut offsets = vec![0; self.shape[0] + 1];
        for &row in &self.rows {
            offsets[row as usize + 1] += 1;
        }
        for row in 0..self.shape[0] {
            offsets[row + 1] += offsets[row];
        }
        let values = match &self.values {
            Column::Bool(items) => Column::Bool(self.by_row(&offsets, items)),
            Column::Int(items) => Column::Int(self.by_row(&offsets, items)),
            Column::Unsigned(items) => Column::Unsigned(self.by_row(&offsets, items)),
            Column::Real(items) => Column::Real(self.by_row(&offsets, items)),
            Column::Text(items) => Column::Text(self.by_row(&offsets, items)),
            _ => unreachable!("`Items` has no other kind"),
        };
        Compressed { cols: self.shape[1], indices: self.by_row(&offsets, &self.cols), offsets, values }
    }

    fn by_row<T: Clone + Default>(&self, offsets: &[usize], items: &[T]) -> Vec<T> {
        let mut cursors = offsets.to_vec();
        let mut sorted = vec![T::default(); items.len()];
        for (&row, item) in self.rows.iter().zip(items) {
            sorted[cursors[row as usize]] = item.clone();
            cursors[row as usize] += 1;
        }
        sorted
    }
}
