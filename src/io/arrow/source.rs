//! What frames and files have in common.

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use crate::diagnostic::Error;

pub(super) type Batches<'a> = Box<dyn Iterator<Item = Result<RecordBatch, String>> + Send + 'a>;

pub(super) trait Source {
    fn schema(&self) -> SchemaRef;

    /// Its rows, best in batches of `rows`, with at least those of these columns that it has.
    fn batches(&self, columns: &[&str], rows: usize) -> Result<Batches<'_>, String>;
}

pub(super) fn unreadable(name: &str, why: String) -> Error {
    Error::new(format!("cannot read {name}: {why}"))
}
