//! Arrow streams: those in Python's capsules, and those that are made here of plain columns.

use std::ffi::CStr;
use std::sync::Arc;

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{ArrowPrimitiveType, Float16Type};
use arrow_array::{
    ArrayRef, BooleanArray, DictionaryArray, DurationMicrosecondArray, DurationNanosecondArray, Float16Array,
    Float32Array, Float64Array, Int64Array, LargeStringArray, RecordBatch, RecordBatchIterator, StructArray,
    UInt64Array,
};
use arrow_schema::{ArrowError, DataType, Field, Schema};
use graphalg::{ArrowStream, Column};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::arrays::Items;

/// The name that Arrow's PyCapsule interface gives a stream.
const STREAM: &CStr = c"arrow_array_stream";

pub fn from_capsule(capsule: &Bound<'_, PyCapsule>) -> PyResult<ArrowStream> {
    let pointer = capsule.pointer_checked(Some(STREAM))?;
    // SAFETY: a capsule of this name holds a stream, which its consumer is to move out. The GIL keeps out others.
    Ok(unsafe { ArrowStream::from_raw(pointer.as_ptr()) })
}

pub fn to_capsule(py: Python<'_>, stream: ArrowStream) -> PyResult<Bound<'_, PyCapsule>> {
    PyCapsule::new_with_value(py, stream, STREAM)
}

/// A column as Python hands it over.
#[derive(FromPyObject)]
pub enum Given<'py> {
    Plain(Items<'py>),
    /// The name of a type of NumPy's that the items would not show, and the items.
    Typed(String, Items<'py>),
    /// The position of each row among the distinct items, which is negative for a null.
    Coded(Items<'py>, Items<'py>),
    /// The name of a type that holds neither ids nor values.
    Foreign(String),
}

pub enum Copied {
    Plain(Column),
    Typed(String, Column),
    Coded { codes: Column, distinct: Column },
    Foreign(String),
}

impl Given<'_> {
    pub fn copy(&self) -> PyResult<Copied> {
        Ok(match self {
            Given::Plain(items) => Copied::Plain(items.to_column()?),
            Given::Typed(name, items) => Copied::Typed(name.clone(), items.to_column()?),
            Given::Coded(codes, distinct) => {
                Copied::Coded { codes: codes.to_column()?, distinct: distinct.to_column()? }
            }
            Given::Foreign(name) => Copied::Foreign(name.clone()),
        })
    }
}

fn plain_array(column: Column) -> ArrayRef {
    match column {
        Column::Bool(items) => Arc::new(BooleanArray::from(items)),
        Column::Int(items) => Arc::new(Int64Array::from(items)),
        Column::Unsigned(items) => Arc::new(UInt64Array::from(items)),
        Column::Real(items) => Arc::new(Float64Array::from(items)),
        Column::Text(items) => Arc::new(LargeStringArray::from(items)),
        _ => unreachable!("`Items` has no other kind"),
    }
}

fn typed_array(name: &str, column: Column) -> Result<ArrayRef, ArrowError> {
    /// How NumPy stores a duration that is missing.
    const NOT_A_TIME: i64 = i64::MIN;
    let durations = |ticks: Vec<i64>| ticks.into_iter().map(|ticks| (ticks != NOT_A_TIME).then_some(ticks));
    Ok(match (name, column) {
        ("float16", Column::Real(items)) => {
            let narrowed = items.into_iter().map(<Float16Type as ArrowPrimitiveType>::Native::from_f64);
            Arc::new(Float16Array::from_iter_values(narrowed))
        }
        ("float32", Column::Real(items)) => {
            Arc::new(Float32Array::from_iter_values(items.into_iter().map(|item| item as f32)))
        }
        ("timedelta64[us]", Column::Int(ticks)) => {
            Arc::new(DurationMicrosecondArray::from_iter(durations(ticks)))
        }
        ("timedelta64[ns]", Column::Int(ticks)) => {
            Arc::new(DurationNanosecondArray::from_iter(durations(ticks)))
        }
        _ => return Err(ArrowError::InvalidArgumentError(format!("these items are no {name}"))),
    })
}

fn array(column: Copied, rows: usize) -> Result<ArrayRef, ArrowError> {
    Ok(match column {
        Copied::Plain(column) => plain_array(column),
        Copied::Typed(name, column) => typed_array(&name, column)?,
        Copied::Coded { codes: Column::Int(codes), distinct } => {
            let keys: Int64Array = codes.into_iter().map(|code| (code >= 0).then_some(code)).collect();
            Arc::new(DictionaryArray::try_new(keys, plain_array(distinct))?)
        }
        Copied::Coded { .. } => {
            return Err(ArrowError::InvalidArgumentError("codes are integers".to_string()));
        }
        Copied::Foreign(name) => {
            Arc::new(StructArray::new_null(vec![Field::new(name, DataType::Null, true)].into(), rows))
        }
    })
}

/// A frame of these columns. What is wrong with them is reported by whoever reads it.
pub fn of_columns(columns: Vec<(String, Copied)>, rows: usize, pandas: Option<String>) -> ArrowStream {
    let arrays = columns.into_iter().map(|(name, column)| Ok((name, array(column, rows)?, true)));
    let batch =
        arrays.collect::<Result<Vec<_>, ArrowError>>().and_then(RecordBatch::try_from_iter_with_nullable);
    let batch = batch.map(|mut batch| {
        batch.schema_metadata_mut().extend(pandas.map(|metadata| ("pandas".to_string(), metadata)));
        batch
    });
    let schema = batch.as_ref().map_or(Arc::new(Schema::empty()), RecordBatch::schema);
    let mut stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new([batch], schema)));
    // SAFETY: it is a stream that Arrow's own crate has just made.
    unsafe { ArrowStream::from_raw((&raw mut stream).cast()) }
}
