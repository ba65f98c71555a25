//! A data frame that another library holds, by way of Arrow's C stream interface.

use std::ffi::c_void;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{ArrayRef, RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::SchemaRef;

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
        let frame = guarded(|| {
            let reader = RecordBatchStreamReader::try_new(stream)?;
            let schema = reader.schema();
            reader.collect::<Result<_, _>>().map(|batches| Frame { schema, batches })
        });
        frame.map_err(|why| Error::new(format!("cannot read the data frame: {why}")))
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
