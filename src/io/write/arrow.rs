//! Results as typed columns: a data frame in memory, or a Parquet file.

use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::types::{
    ArrowPrimitiveType, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int64Array, PrimitiveArray, RecordBatch};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::listing::{Entry, IdColumn, Listing};
use crate::io::arrow::Frame;
use crate::io::id_type::IdType;
use crate::semiring::{Domain, Semiring, Word};

/// The rows of a batch, and of a row group. It is what Arrow's own writers use.
const BATCH: usize = 1 << 20;

/// The entries in batches. The first is always there, if only to give the types.
fn batches<'a>(listing: &'a Listing) -> impl Iterator<Item = RecordBatch> + 'a {
    let id_columns = listing.id_columns();
    let id_types: Vec<IdType> = id_columns.iter().map(|column| column.ids.id_type()).collect();
    let mut entries = listing.entries();
    let mut is_first = true;
    std::iter::from_fn(move || {
        let entries: Vec<Entry> = entries.by_ref().take(BATCH).collect();
        if !std::mem::take(&mut is_first) && entries.is_empty() {
            return None;
        }
        let mut arrays: Vec<ArrayRef> =
            id_columns.iter().zip(&id_types).map(|(column, &ty)| ids(column, ty, &entries)).collect();
        for (at, (_, ring)) in listing.value_columns().into_iter().enumerate() {
            arrays.push(values(ring, entries.iter().map(|&entry| listing.value(at, entry))));
        }
        let batch = RecordBatch::try_from_iter(listing.header().into_iter().zip(arrays));
        Some(batch.expect("the columns are of one length"))
    })
}

fn ids(column: &IdColumn, ty: IdType, entries: &[Entry]) -> ArrayRef {
    let IdType::Integer { bits, is_signed } = ty else {
        let mut texts = LargeStringBuilder::new();
        let mut buffer = itoa::Buffer::new();
        for &entry in entries {
            texts.append_value(column.text(entry, &mut buffer));
        }
        return Arc::new(texts.finish());
    };
    let numbers = entries.iter().map(|&entry| column.ids.integer(column.position(entry)));
    match (bits, is_signed) {
        (8, true) => integers::<Int8Type>(numbers),
        (16, true) => integers::<Int16Type>(numbers),
        (32, true) => integers::<Int32Type>(numbers),
        (_, true) => integers::<Int64Type>(numbers),
        (8, false) => integers::<UInt8Type>(numbers),
        (16, false) => integers::<UInt16Type>(numbers),
        (32, false) => integers::<UInt32Type>(numbers),
        (_, false) => integers::<UInt64Type>(numbers),
    }
}

fn integers<T: ArrowPrimitiveType<Native: TryFrom<i128>>>(numbers: impl Iterator<Item = i128>) -> ArrayRef {
    let narrowed = numbers.map(|number| number.try_into().ok().expect("the type holds all ids"));
    Arc::new(PrimitiveArray::<T>::from_iter_values(narrowed))
}

fn values(ring: Semiring, words: impl Iterator<Item = Word>) -> ArrayRef {
    match ring.domain() {
        Domain::Bool => Arc::new(BooleanArray::from(words.map(|word| word != 0).collect::<Vec<_>>())),
        Domain::Int => Arc::new(Int64Array::from_iter_values(words.map(|word| word as i64))),
        Domain::Real => Arc::new(Float64Array::from_iter_values(words.map(f64::from_bits))),
    }
}

pub(crate) fn to_frame(listing: &Listing) -> Frame {
    let batches: Vec<RecordBatch> = batches(listing).collect();
    Frame { schema: batches[0].schema(), batches }
}

pub(super) fn parquet(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    // A scalar has its row even if it is zero.
    let listing = Listing {
        zeros: listing.zeros || listing.ty.is_scalar(),
        columns: listing.columns.clone(),
        ..*listing
    };
    let mut batches = batches(&listing).peekable();
    let schema = batches.peek().expect("there is a first").schema();
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    // The writer wants a sink that can go to another thread, so it gets a buffer that is emptied after each group.
    let mut writer = ArrowWriter::try_new(Vec::new(), schema, Some(properties))?;
    for batch in batches {
        writer.write(&batch)?;
        writer.flush()?;
        out.write_all(&std::mem::take(writer.inner_mut()))?;
    }
    out.write_all(&writer.into_inner()?)
}
