//! A table from columns that are in memory.

use rustc_hash::FxHashMap;

use super::rows::Rows;
use super::{Kind, Table};
use crate::diagnostic::Error;
use crate::io::column::Column;
use crate::io::reading::error_at;
use crate::semiring::{Semiring, Word};

impl Table {
    /// `name` is that of the parameter. A message gives a row, counted from 1, as its line.
    pub fn from_columns(
        name: &str,
        kind: Kind,
        ids: &[Column],
        values: Option<&Column>,
    ) -> Result<Table, Error> {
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
        let ring = kind.ring();
        let mut rows = Rows::default();
        let mut known = FxHashMap::default();
        let mut zero_weights = 0;
        for row in 0..len {
            rows.lines += 1;
            let mut keys = <[_; 2]>::default();
            for (key, column) in keys.iter_mut().zip(ids) {
                *key = match column.plain_number(row) {
                    Some(number) => number.into(),
                    None => rows.key_for(&column.text(row), &mut known),
                };
            }
            let mut word = ring.one();
            if let Some(values) = values {
                word = values.word(row, ring).map_err(|why| error_at(name, row + 1, why))?;
                if is_edge_of_weight_zero(kind, values, word) {
                    zero_weights += 1;
                    word = ring.one();
                }
            }
            rows.push(keys, word, ring.one());
        }
        Ok(Table { path: name.to_string(), kind, pieces: vec![rows], zero_weights })
    }
}

/// As `bool`, a listed edge is true whatever its weight. Only a truth value can be false.
fn is_edge_of_weight_zero(kind: Kind, values: &Column, word: Word) -> bool {
    kind == Kind::Edges(Semiring::Bool) && word == 0 && !matches!(values, Column::Bool(_))
}
