//! A table from columns that are in memory.

use super::dictionary::Mention;
use super::rows::Rows;
use super::table::Table;
use crate::diagnostic::Error;
use crate::io::column::Column;
use crate::io::reading::error_at;
use crate::io::values::Values;
use crate::io::wanted::Wanted;

impl Table {
    /// A message gives a row, counted from 1, as its line.
    pub fn from_columns(wanted: &Wanted, ids: &[Column], values: Option<&Column>) -> Result<Table, Error> {
        let name = wanted.parameter;
        let wanted = &if matches!(values, Some(Column::Int(_))) { wanted.for_integers() } else { *wanted };
        let len = ids[0].len();
        if let Some(other) = ids.iter().chain(values).find(|column| column.len() != len) {
            return Err(Error::new(format!(
                "the columns of `{name}` differ in length: {len} and {}",
                other.len()
            )));
        }
        let mut table = Table::new(name, wanted);
        for (id_type, column) in table.id_types.iter_mut().zip(ids) {
            *id_type = Some(column.id_type().map_err(|why| Error::new(format!("in `{name}`, {why}")))?);
        }
        let mut reader = Values::new(wanted);
        let mut rows = Rows::default();
        for row in 0..len {
            let refuse = |why: String| error_at(name, row + 1, why);
            let mut keys = [0; 2];
            for (key, column) in keys.iter_mut().zip(ids) {
                let mention =
                    Mention::of_item(column.item(row)).map_err(|why| refuse(format!("this id {why}")))?;
                *key = table.dictionary.add(&mention);
            }
            let word = match values {
                Some(values) => reader.typed(values.item(row)).map_err(refuse)?,
                None => wanted.weights.missing,
            };
            rows.push(keys, word, wanted.ring().one(), row + 1);
        }
        table.check_room()?;
        table.tally = reader.tally;
        table.parts.push(rows);
        Ok(table)
    }
}
