//! The named attributes of a file's edges or vertices, as text.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::io::choice::{Attribute, is_value};
use crate::text::excerpt;

/// All values of one attribute. A file may have many attributes of few rows each, so only what is given is kept.
#[derive(Default)]
struct Values {
    name: String,
    /// A row, and where its value is in `Attributes::text`.
    cells: Vec<(usize, Range<usize>)>,
    default: Option<String>,
    is_numeric: bool,
}

#[derive(Default)]
pub(in crate::io) struct Attributes {
    all: Vec<Values>,
    positions: FxHashMap<String, usize>,
    text: String,
}

/// A row that has two different values for one attribute.
pub(super) struct Conflict {
    pub row: usize,
    pub cause: String,
}

impl Attributes {
    fn values(&mut self, name: &str, text: &str) -> &mut Values {
        let position = self.position(name).unwrap_or_else(|| {
            self.positions.insert(name.to_string(), self.all.len());
            self.all.push(Values { name: name.to_string(), ..Values::default() });
            self.all.len() - 1
        });
        let values = &mut self.all[position];
        values.is_numeric = values.is_numeric || is_value(text);
        values
    }

    pub fn set(&mut self, row: usize, name: &str, text: &str) {
        let start = self.text.len();
        self.text += text;
        self.values(name, text).cells.push((row, start..start + text.len()));
    }

    /// Gives a value to the rows that have none of their own.
    pub fn set_default(&mut self, name: &str, text: &str) {
        self.values(name, text).default = Some(text.to_string());
    }

    /// Gives the rows of the attribute `other` its values under `name` too, if no row has both.
    /// Returns whether it did.
    pub fn adopt_if_disjoint(&mut self, name: &str, other: &str) -> bool {
        let Some((own, other)) = self.position(name).zip(self.position(other)) else { return false };
        let rows: FxHashSet<usize> = self.all[own].cells.iter().map(|&(row, _)| row).collect();
        let cells = self.all[other].cells.clone();
        let are_disjoint = cells.iter().all(|(row, _)| !rows.contains(row));
        if are_disjoint {
            self.all[own].cells.extend(cells);
        }
        are_disjoint
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn names(&self) -> Vec<&str> {
        self.all.iter().map(|values| values.name.as_str()).collect()
    }

    /// Each attribute with its first value, in the order in which they were met.
    pub(super) fn described(&self) -> impl Iterator<Item = Attribute<'_>> {
        self.all.iter().map(|values| {
            let first = values.cells.first().map(|(_, range)| &self.text[range.clone()]);
            Attribute { name: &values.name, cells: Vec::from_iter(first), is_numeric: values.is_numeric }
        })
    }

    /// The value of the attribute at `position` in each of so many `rows`.
    pub(super) fn column(&self, position: usize, rows: usize) -> Result<Vec<Option<&str>>, Conflict> {
        let Values { name, cells, default, .. } = &self.all[position];
        let mut column = vec![None; rows];
        for (row, range) in cells {
            let text = &self.text[range.clone()];
            if let Some(earlier) = column[*row].replace(text).filter(|&earlier| earlier != text) {
                let [name, earlier, text] = [name, earlier, text].map(excerpt);
                return Err(Conflict {
                    row: *row,
                    cause: format!("`{name}` is both `{earlier}` and `{text}`"),
                });
            }
        }
        Ok(column.into_iter().map(|cell| cell.or(default.as_deref())).collect())
    }
}
