//! A data frame that another library holds, by way of Arrow's C stream interface.

use std::ffi::c_void;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{Array, ArrayReader, ArrayRef, RecordBatch, RecordBatchIterator, RecordBatchOptions};
use arrow_schema::{ArrowError, DataType, Schema, SchemaRef};

use super::guard::guarded;
use super::source::{Batches, Source};
use crate::diagnostic::Error;
use crate::sparse::parallel;

/// The struct `ArrowArrayStream` of [Arrow's C stream interface], with the same layout. Data frames
/// of any library and version pass through it without a copy. It is released when it is dropped.
///
/// [Arrow's C stream interface]: https://arrow.apache.org/docs/format/CStreamInterface.html
#[derive(Debug)]
#[repr(transparent)]
pub struct ArrowStream(FFI_ArrowArrayStream);

impl ArrowStream {
    /// Moves a stream out of `stream`, which is left marked as released.
    ///
    /// # Safety
    ///
    /// `stream` must point to an `ArrowArrayStream` that keeps the rules of the interface, and that
    /// nothing else uses during the call.
    pub unsafe fn from_raw(stream: *mut c_void) -> ArrowStream {
        // SAFETY: the caller vouches for the pointer.
        ArrowStream(unsafe { FFI_ArrowArrayStream::from_raw(stream.cast()) })
    }

    pub(crate) fn of(Frame { schema, batches }: Frame) -> ArrowStream {
        let reader = RecordBatchIterator::new(batches.into_iter().map(Ok), schema);
        ArrowStream(FFI_ArrowArrayStream::new(Box::new(reader)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub schema: SchemaRef,
    pub batches: Vec<RecordBatch>,
}

impl Frame {
    pub fn collect(ArrowStream(stream): ArrowStream) -> Result<Frame, Error> {
        guarded(|| ArrayStreamReader::try_new(stream).and_then(Frame::of_structs).map_err(without_prefix))
            .map_err(|why| Error::new(format!("cannot read the data frame: {why}")))
    }

    /// A frame crosses the interface as arrays of structs. Arrow's reader of batches would pass over their own nulls.
    fn of_structs(reader: ArrayStreamReader) -> Result<Frame, ArrowError> {
        let root = reader.field().clone();
        let DataType::Struct(fields) = root.data_type() else {
            return Err(ArrowError::InvalidArgumentError(format!(
                "it is one column, of type {}",
                root.data_type()
            )));
        };
        let schema = Arc::new(Schema::new_with_metadata(fields.clone(), root.metadata().clone()));
        let mut batches = Vec::new();
        let mut rows_before = 0;
        for array in reader {
            let rows = array?.as_struct().clone();
            if let Some(row) = rows.nulls().and_then(|nulls| nulls.iter().position(|is_valid| !is_valid)) {
                let index = rows_before + row;
                return Err(ArrowError::InvalidArgumentError(format!(
                    "row {} (at index {index}) is null",
                    index + 1
                )));
            }
            rows_before += rows.len();
            let options = RecordBatchOptions::new().with_row_count(Some(rows.len()));
            batches.push(RecordBatch::try_new_with_options(schema.clone(), rows.into_parts().1, &options)?);
        }
        Ok(Frame { schema, batches })
    }
}

fn without_prefix(error: ArrowError) -> String {
    match error {
        ArrowError::InvalidArgumentError(cause) => cause,
        other => other.to_string(),
    }
}

impl Source for Frame {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn batches(&self, columns: &[&str], _: usize) -> Result<Batches<'_>, String> {
        let positions: Vec<usize> =
            columns.iter().filter_map(|name| self.schema.index_of(name).ok()).collect();
        // Nothing has checked what another library has made.
        let checked = move |batch: &RecordBatch| {
            let batch = batch.project(&positions).map_err(|error| error.to_string())?;
            let check = |array: &ArrayRef| guarded(|| array.to_data().validate_full());
            parallel::map(batch.columns().iter().collect(), check).into_iter().collect::<Result<(), _>>()?;
            Ok(batch)
        };
        Ok(Box::new(self.batches.iter().map(checked)))
    }
}
