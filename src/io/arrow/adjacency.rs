//! A table of typed columns that is an adjacency matrix: one column names the rows, by the names of the others.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::implied::PandasIndex;
use super::items::{id_type, is_readable, items};
use super::sample::{SAMPLED_ROWS, Sample};
use super::source::{Source, column, unreadable};
use crate::diagnostic::Error;
use crate::io::item::Item;
use crate::io::keyed::{Origin, Rows, Table};
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::text::excerpt;

/// The column that names the rows, if the table is an adjacency matrix.
pub(super) fn row_names<'a>(sample: &'a Sample, wanted: &Wanted) -> Option<&'a str> {
    let index = sample.unnamed_index.as_ref().or(sample.columns.iter().find(|column| column.is_index));
    let labels = index.or(sample.columns.first())?;
    let others =
        sample.columns.iter().map(|column| column.field.name()).filter(|&name| name != labels.field.name());
    let vertices: FxHashSet<&String> = others.collect();
    let named: FxHashSet<&String> = labels.cells.iter().collect();
    // Rows of `0, 1, 2` under the names `0, 1, 2` may be edges whose first column counts up by chance.
    let may_be_edges = index.is_none() && labels.field.name().parse::<usize>().is_ok();
    let is_square = named.len() == labels.cells.len() && named.len() == vertices.len().min(SAMPLED_ROWS);
    let fewest = if sample.unnamed_index.is_some() { 1 } else { 2 };
    let is_adjacency = vertices.len() >= fewest && is_square && named.is_subset(&vertices) && !may_be_edges;
    let is_free = wanted.is_matrix() && wanted.options.columns.iter().all(String::is_empty);
    (is_adjacency && is_free).then(|| labels.field.name().as_str())
}

/// pandas has NaN for an empty cell.
fn is_absent(cell: Item) -> bool {
    cell == Item::Null || matches!(cell, Item::Real(real) if real.is_nan())
}

/// Reads the table `name`, whose column `row_names` names its rows.
pub(super) fn read(
    name: &str,
    origin: Origin,
    source: &dyn Source,
    row_names: &str,
    wanted: &Wanted,
) -> Result<Table, Error> {
    let schema = source.schema();
    let implied = PandasIndex::of(&schema).range;
    let stored: Vec<&str> = schema.fields().iter().map(|field| field.name().as_str()).collect();
    let vertices: Vec<Cow<str>> =
        stored.iter().filter(|&&own| own != row_names).map(|&own| own.into()).collect();
    let mut unseen: FxHashMap<&str, u32> = vertices.iter().map(|vertex| &**vertex).zip(0..).collect();
    if let Some(field) = schema.fields().iter().find(|field| !is_readable(field)) {
        let cause = format!("the column `{}` is of type {}", excerpt(field.name()), field.data_type());
        return Err(Error::new(format!("in {name}, {cause}")));
    }

    let mut values = Values::new(wanted);
    let mut rows = Rows::default();
    let mut height = 0;
    for batch in source.batches(&stored, SAMPLED_ROWS).map_err(|why| unreadable(name, why))? {
        let batch = batch.map_err(|why| unreadable(name, why))?;
        let array = |own: &str| {
            column(own, &batch, &schema, implied.as_slice(), height).expect("it is in the schema")
        };
        let labels = array(row_names);
        let label = items(&labels).expect("its type was checked");
        let arrays: Vec<_> = vertices.iter().map(|vertex| array(vertex)).collect();
        let cells: Vec<_> = arrays.iter().map(|array| items(array).expect("its type was checked")).collect();
        for at in 0..batch.num_rows() {
            let line = height + at + 1;
            let refuse = |cause: String| origin.error_at(name, line, cause);
            let vertex = label(at).to_string();
            let row = unseen.remove(vertex.as_str());
            let row = row
                .ok_or_else(|| refuse(format!("`{}` names no column, or a second row", excerpt(&vertex))))?;
            for (col, cell) in (0..).zip(&cells).filter(|(_, cell)| !is_absent(cell(at))) {
                let in_column =
                    |why| refuse(format!("in the column `{}`, {why}", excerpt(&vertices[col as usize])));
                let word = values.cell(cell(at)).map_err(in_column)?;
                if word != wanted.ring().zero() {
                    rows.push([row, col], word, wanted.ring().one(), line);
                }
            }
        }
        height += batch.num_rows();
    }
    if height != vertices.len() {
        return Err(Error::new(format!(
            "{name} has {height} rows, but {} columns of values",
            vertices.len()
        )));
    }
    let label_type = schema.field_with_name(row_names).ok().and_then(|field| id_type(field.data_type()));
    Ok(Table {
        origin,
        id_types: [label_type; 2],
        tally: values.tally,
        ..Table::of_labels(name, wanted, rows, [&vertices; 2])
    })
}
