//! The columns of a table with their first rows, from which their meaning is told where names do not say.

use arrow_schema::{DataType, Field, FieldRef};

use super::implied::{Implied, PandasIndex};
use super::items::{is_readable, items};
use super::source::{Source, column, unreadable};
use crate::diagnostic::Error;

pub(super) const SAMPLED_ROWS: usize = 1000;

pub(super) struct SampledColumn {
    pub field: FieldRef,
    /// The types that the column has in other files of the folder.
    other_types: Vec<DataType>,
    /// The column's first rows, as text.
    pub cells: Vec<String>,
    /// The column is a level of a pandas index.
    pub is_index: bool,
    pub is_partition: bool,
}

impl SampledColumn {
    fn of(field: &FieldRef) -> SampledColumn {
        SampledColumn {
            field: field.clone(),
            other_types: Vec::new(),
            cells: Vec::new(),
            is_index: false,
            is_partition: false,
        }
    }

    /// Whether its type passes `test` in every file that has it.
    pub fn has_only(&self, test: fn(&DataType) -> bool) -> bool {
        test(self.field.data_type()) && self.other_types.iter().all(test)
    }
}

/// The columns that any file of a table has, in the order in which they were met.
#[derive(Default)]
pub(super) struct Sample {
    pub columns: Vec<SampledColumn>,
    /// The index of a frame, if that has no name. It holds no edges, but may name the rows of a matrix.
    pub unnamed_index: Option<SampledColumn>,
}

impl Sample {
    /// Adds a file's columns. Its rows are read only if it has a column that has no cells yet.
    pub fn add(&mut self, name: &str, source: &dyn Source, partitions: &[Implied]) -> Result<(), Error> {
        let schema = source.schema();
        let index = PandasIndex::of(&schema);
        let implied = [partitions, index.range.as_slice()].concat();
        let implied_fields = implied
            .iter()
            .filter(|own| schema.index_of(&own.name).is_err())
            .map(|own| FieldRef::new(Field::new(&own.name, own.to_array(0..0).data_type().clone(), true)));
        let fields: Vec<FieldRef> = schema.fields().iter().cloned().chain(implied_fields).collect();

        let known = self.columns.len();
        let mut blank = Vec::new();
        for field in fields.iter().filter(|field| !index.unnamed.contains(field.name())) {
            let position = self.columns[..known].iter().position(|own| own.field.name() == field.name());
            let position = position.unwrap_or_else(|| {
                let is_partition = partitions.iter().any(|own| own.name == *field.name());
                self.columns.push(SampledColumn {
                    is_index: index.levels.contains(field.name()),
                    is_partition: is_partition && schema.index_of(field.name()).is_err(),
                    ..SampledColumn::of(field)
                });
                self.columns.len() - 1
            });
            let column = &mut self.columns[position];
            if column.field.data_type() != field.data_type()
                && !column.other_types.contains(field.data_type())
            {
                column.other_types.push(field.data_type().clone());
            }
            // Spark starts with a file of no rows where its first task had none.
            if column.cells.is_empty() && is_readable(field) {
                blank.push(position);
            }
        }
        if let [only] = &index.unnamed[..]
            && let Some((_, field)) = schema.fields().find(only)
        {
            self.unnamed_index.get_or_insert(SampledColumn { is_index: true, ..SampledColumn::of(field) });
        }
        if blank.is_empty() {
            return Ok(());
        }
        self.fill(&blank, source, &implied).map_err(|why| unreadable(name, why))
    }

    /// Gives the columns at `positions` the cells of the first batch that has rows.
    fn fill(&mut self, positions: &[usize], source: &dyn Source, implied: &[Implied]) -> Result<(), String> {
        let at_positions = self.columns.iter_mut().enumerate().filter(|(at, _)| positions.contains(at));
        let index =
            self.unnamed_index.iter_mut().filter(|own| own.cells.is_empty() && is_readable(&own.field));
        let columns: Vec<&mut SampledColumn> = at_positions.map(|(_, column)| column).chain(index).collect();
        let names: Vec<String> = columns.iter().map(|column| column.field.name().clone()).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let mut batches = source.batches(&names, SAMPLED_ROWS)?;
        let Some(batch) = batches.find(|batch| !batch.as_ref().is_ok_and(|batch| batch.num_rows() == 0))
        else {
            return Ok(());
        };
        let batch = batch?;
        let batch = batch.slice(0, batch.num_rows().min(SAMPLED_ROWS));
        for sampled in columns {
            let Some(array) = column(sampled.field.name(), &batch, &source.schema(), implied, 0) else {
                continue;
            };
            if let Some(item) = items(&array) {
                sampled.cells = (0..array.len()).map(|row| item(row).to_string()).collect();
            }
        }
        Ok(())
    }
}
