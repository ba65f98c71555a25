//! What frames and files have in common.

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Schema, SchemaRef};

use super::declared::retyped;
use super::implied::Implied;
use super::items::{is_uuid, spell_uuids};
use crate::diagnostic::Error;

pub(super) type Batches<'a> = Box<dyn Iterator<Item = Result<RecordBatch, String>> + Send + 'a>;

pub(super) trait Source {
    fn schema(&self) -> SchemaRef;

    /// Its rows, best in batches of `rows`, with at least those of these columns that it has.
    fn batches(&self, columns: &[&str], rows: usize) -> Result<Batches<'_>, String>;
}

/// The column `name` of a batch that starts at the row `start` of a source, in a type that has items if it can.
pub(super) fn column(
    name: &str,
    batch: &RecordBatch,
    schema: &Schema,
    implied: &[Implied],
    start: usize,
) -> Option<ArrayRef> {
    let Some((array, field)) = batch.column_by_name(name).zip(schema.field_with_name(name).ok()) else {
        let implied = implied.iter().find(|own| own.name == name)?;
        return Some(implied.to_array(start..start + batch.num_rows()));
    };
    Some(if is_uuid(field) { spell_uuids(array) } else { retyped(array.clone(), field.data_type()) })
}

pub(super) fn unreadable(name: &str, why: String) -> Error {
    Error::new(format!("cannot read {name}: {why}"))
}
