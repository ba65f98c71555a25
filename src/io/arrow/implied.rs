//! Columns that a file does not store: the partitions of its folder, and a pandas index that counts.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, NullArray, StringArray, UInt64Array};
use arrow_schema::Schema;
use serde::Deserialize;

/// What pandas calls an index that has no name.
const UNNAMED_INDEX: &str = "__index_level_";

#[derive(Clone)]
pub(super) struct Implied {
    pub name: String,
    pub values: ImpliedValues,
}

#[derive(Clone)]
pub(super) enum ImpliedValues {
    Null,
    Signed(i64),
    Unsigned(u64),
    Real(f64),
    Text(String),
    Counting { start: i64, step: i64 },
}

impl Implied {
    /// The column's values in these rows of its file.
    pub fn to_array(&self, rows: Range<usize>) -> ArrayRef {
        let len = rows.len();
        match self.values {
            ImpliedValues::Null => Arc::new(NullArray::new(len)),
            ImpliedValues::Signed(number) => Arc::new(Int64Array::from_value(number, len)),
            ImpliedValues::Unsigned(number) => Arc::new(UInt64Array::from_value(number, len)),
            ImpliedValues::Real(number) => Arc::new(Float64Array::from_value(number, len)),
            ImpliedValues::Text(ref text) => Arc::new(StringArray::new_repeated(text, len)),
            ImpliedValues::Counting { start, step } => {
                let at = |row: usize| start.checked_add(step.checked_mul(row as i64)?);
                Arc::new(rows.map(at).collect::<Int64Array>())
            }
        }
    }
}

/// The part of a schema's metadata `pandas` that describes the index.
#[derive(Deserialize)]
struct Metadata {
    index_columns: Vec<Level>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Level {
    Stored(String),
    Range { name: Option<String>, start: i64, step: i64 },
}

/// The index of a table that pandas has written.
#[derive(Default)]
pub(super) struct PandasIndex {
    /// The names of its levels, stored or not.
    pub levels: Vec<String>,
    /// A level that has a name, and that is kept only as a start and a step.
    pub range: Option<Implied>,
    /// The columns of the levels that have no name.
    pub unnamed: Vec<String>,
}

impl PandasIndex {
    pub fn of(schema: &Schema) -> PandasIndex {
        let names = schema.fields().iter().map(|field| field.name());
        let unnamed = names.filter(|name| name.starts_with(UNNAMED_INDEX)).cloned().collect();
        let mut index = PandasIndex { unnamed, ..PandasIndex::default() };
        let metadata =
            schema.metadata().get("pandas").and_then(|text| serde_json::from_str::<Metadata>(text).ok());
        for level in metadata.into_iter().flat_map(|metadata| metadata.index_columns) {
            match level {
                Level::Stored(name) => index.levels.push(name),
                Level::Range { name: Some(name), start, step } if schema.index_of(&name).is_err() => {
                    index.levels.push(name.clone());
                    index.range = Some(Implied { name, values: ImpliedValues::Counting { start, step } });
                }
                Level::Range { .. } => {}
            }
        }
        index
    }
}
