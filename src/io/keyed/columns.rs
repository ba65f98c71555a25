//! A table from columns that are in memory.

use super::dictionary::{LONGEST_NAME, Mention};
use super::rows::Rows;
use super::table::Table;
use crate::diagnostic::Error;
use crate::io::column::Column;
use crate::io::reading::error_at;
use crate::io::wanted::Wanted;
use crate::semiring::Semiring;

impl Table {
    /// A message gives a row, counted from 1, as its line.
    pub fn from_columns(wanted: &Wanted, ids: &[Column], values: Option<&Column>) -> Result<Table, Error> {
        let name = wanted.parameter;
        let len = ids[0].len();
        if let Some(other) = ids.iter().chain(values).find(|column| column.len() != len) {
            return Err(Error::new(format!(
                "the columns of `{name}` differ in length: {len} and {}",
                other.len()
            )));
        }
        for column in ids {
            column.check_holds_ids().map_err(|why| Error::new(format!("in `{name}`, {why}")))?;
        }
        let ring = wanted.ring();
        // As `bool`, a listed edge is true whatever its weight. Only a truth value can be false.
        let zero_is_true =
            wanted.is_matrix() && ring == Semiring::Bool && !matches!(values, Some(Column::Bool(_)));
        let mut table = Table::new(name, wanted);
        let mut rows = Rows::default();
        for row in 0..len {
            let mut keys = [0; 2];
            for (key, column) in keys.iter_mut().zip(ids) {
                let mention =
                    mention(column, row).ok_or_else(|| error_at(name, row + 1, "this id is too long"))?;
                *key = table.dictionary.add(&mention);
            }
            let mut word = wanted.weights.missing;
            if let Some(values) = values {
                word = values.word(row, ring).map_err(|why| error_at(name, row + 1, why))?;
            }
            if zero_is_true && word == ring.zero() {
                table.tally.zero_weights += 1;
                word = ring.one();
            }
            rows.push(keys, word, ring.one(), row + 1);
        }
        table.check_room()?;
        table.tally.has_values = values.is_some();
        table.tally.has_weights = values.is_some_and(|values| !matches!(values, Column::Bool(_)));
        table.parts.push(rows);
        Ok(table)
    }
}

fn mention(column: &Column, row: usize) -> Option<Mention<'_>> {
    if let Some(number) = column.plain_number(row) {
        return Some(Mention::of_number(number));
    }
    let text = column.text(row);
    (text.len() <= LONGEST_NAME).then(|| Mention::new(text))
}
