//! The types of a Parquet file's columns that Arrow's reader would lose: durations, intervals and UUIDs.
//!
//! Parquet has no type for a duration. Writers store integers, and keep the unit in metadata of their own.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Int64Type, IntervalMonthDayNano};
use arrow_array::{Array, ArrayRef, IntervalMonthDayNanoArray, make_array};
use arrow_schema::{DataType, Field, IntervalUnit, Schema, TimeUnit};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::basic::{ConvertedType, LogicalType, Type as PhysicalType};
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::{SchemaDescriptor, Type};

use super::items::{EXTENSION_KEY, UUID_EXTENSION};

const ARROW_SCHEMA_KEY: &str = "ARROW:schema";
const SPARK_SCHEMA_KEY: &str = "org.apache.spark.sql.parquet.row.metadata";

/// An interval is its months, its days and its milliseconds, each in four bytes.
const INTERVAL_BYTES: i32 = 12;

const NANOSECONDS_PER_MILLISECOND: i64 = 1_000_000;

fn is_interval(column: &Type) -> bool {
    column.is_primitive() && column.get_basic_info().converted_type() == ConvertedType::INTERVAL
}

/// The file's schema with its intervals as plain bytes, if it has any. Arrow's reader would drop their months.
pub(super) fn with_raw_intervals(file: &FileMetaData) -> Result<Option<SchemaDescriptor>, ParquetError> {
    let root = file.schema();
    if !root.get_fields().iter().any(|column| is_interval(column)) {
        return Ok(None);
    }
    let mut columns = root.get_fields().to_vec();
    for column in columns.iter_mut().filter(|column| is_interval(column)) {
        let raw = Type::primitive_type_builder(column.name(), PhysicalType::FIXED_LEN_BYTE_ARRAY)
            .with_repetition(column.get_basic_info().repetition())
            .with_length(INTERVAL_BYTES);
        *column = Arc::new(raw.build()?);
    }
    let root = Type::group_type_builder(root.name()).with_fields(columns).build()?;
    Ok(Some(SchemaDescriptor::new(Arc::new(root))))
}

/// The schema that Arrow's reader has made of `file`, with the types that the writer meant.
pub(super) fn schema(read: &Schema, file: &FileMetaData) -> Schema {
    let pairs = file.key_value_metadata().into_iter().flatten();
    let metadata: std::collections::HashMap<String, String> =
        pairs.filter_map(|pair| Some((pair.key.clone(), pair.value.clone()?))).collect();
    let mut units = metadata.get(ARROW_SCHEMA_KEY).and_then(|text| arrow_durations(text)).unwrap_or_default();
    units.extend(metadata.get(SPARK_SCHEMA_KEY).and_then(|text| spark_durations(text)).unwrap_or_default());

    let mut fields = Vec::new();
    for (field, column) in read.fields().iter().zip(file.schema().get_fields()) {
        let field = Field::clone(field);
        let unit =
            units.iter().find(|(name, _)| name == field.name() && *field.data_type() == DataType::Int64);
        fields.push(if let Some(&(_, unit)) = unit {
            field.with_data_type(DataType::Duration(unit))
        } else if is_interval(column) {
            field.with_data_type(DataType::Interval(IntervalUnit::MonthDayNano))
        } else if column.get_basic_info().logical_type_ref() == Some(&LogicalType::Uuid) {
            field.with_metadata([(EXTENSION_KEY.to_string(), UUID_EXTENSION.to_string())])
        } else {
            field
        });
    }
    Schema::new_with_metadata(fields, metadata)
}

/// The durations in an Arrow schema, with their units. Only those are decoded, since a writer's other
/// types may be unknown to Arrow's own crates.
fn arrow_durations(encoded: &str) -> Option<Vec<(String, TimeUnit)>> {
    let bytes = BASE64_STANDARD.decode(encoded).ok()?;
    // A marker and a length may precede the message.
    let message = if bytes.starts_with(&[0xff; 4]) { bytes.get(8..)? } else { &bytes };
    let fields = arrow_ipc::root_as_message(message).ok()?.header_as_schema()?.fields()?;
    let duration = |field: arrow_ipc::Field| {
        let unit = match field.type_as_duration()?.unit() {
            arrow_ipc::TimeUnit::SECOND => TimeUnit::Second,
            arrow_ipc::TimeUnit::MILLISECOND => TimeUnit::Millisecond,
            arrow_ipc::TimeUnit::MICROSECOND => TimeUnit::Microsecond,
            _ => TimeUnit::Nanosecond,
        };
        Some((field.name()?.to_string(), unit))
    };
    Some(fields.iter().filter_map(duration).collect())
}

/// The columns of a type such as `interval day to second` in Spark's schema, which are microseconds.
fn spark_durations(json: &str) -> Option<Vec<(String, TimeUnit)>> {
    let schema: serde_json::Value = serde_json::from_str(json).ok()?;
    let duration = |field: &serde_json::Value| {
        let name = field["name"].as_str()?.to_string();
        field["type"].as_str()?.starts_with("interval ").then_some((name, TimeUnit::Microsecond))
    };
    Some(schema["fields"].as_array()?.iter().filter_map(duration).collect())
}

/// `array` as it was read, in the type `declared` that [`schema`] has given its column.
pub(super) fn retyped(array: ArrayRef, declared: &DataType) -> ArrayRef {
    match (array.data_type(), declared) {
        (DataType::Int64, DataType::Duration(_)) => {
            let data = array.as_primitive::<Int64Type>().to_data().into_builder().data_type(declared.clone());
            make_array(data.build().expect("a duration is laid out as an integer is"))
        }
        (DataType::FixedSizeBinary(INTERVAL_BYTES), DataType::Interval(_)) => {
            let interval = |bytes: &[u8]| {
                let part = |at: usize| i32::from_le_bytes(bytes.as_chunks().0[at]);
                IntervalMonthDayNano::new(part(0), part(1), i64::from(part(2)) * NANOSECONDS_PER_MILLISECOND)
            };
            let intervals = array.as_fixed_size_binary().iter().map(|bytes| bytes.map(interval));
            Arc::new(intervals.collect::<IntervalMonthDayNanoArray>())
        }
        _ => array,
    }
}
