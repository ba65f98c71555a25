//! A result's entries, in the order and number in which they are to be shown.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::diagnostic::Spelling;
use crate::io::ids::IdSet;
use crate::ir::{Dim, Type};
use crate::semiring::{Semiring, Word};
use crate::sparse::{Data, Matrix};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub row: usize,
    pub col: usize,
    pub word: Word,
}

/// A column of the output that holds ids.
#[derive(Clone, Copy)]
pub(super) struct IdColumn<'a> {
    pub name: &'static str,
    pub ids: &'a IdSet,
    /// Whether they are those of the entries' columns, and not of their rows.
    of_cols: bool,
}

impl IdColumn<'_> {
    pub fn position(&self, entry: Entry) -> usize {
        if self.of_cols { entry.col } else { entry.row }
    }

    /// The entry's id. A number is spelled into `buffer`.
    pub fn text<'a>(&'a self, entry: Entry, buffer: &'a mut itoa::Buffer) -> &'a str {
        self.ids.text(self.position(entry), buffer)
    }
}

/// One of several results that are shown side by side.
#[derive(Clone)]
pub(crate) struct ValueColumn<'a> {
    pub name: &'a str,
    /// In the shape of the first.
    pub values: Matrix,
}

/// A result, and which of its entries to show.
pub(crate) struct Listing<'a> {
    pub data: &'a Data,
    /// Empty, or several results of which `data` is the first. An entry is then a position at which any has one.
    pub columns: Vec<ValueColumn<'a>>,
    pub ty: Type,
    pub row_ids: &'a IdSet,
    pub col_ids: &'a IdSet,
    pub zeros: bool,
    pub top: Option<usize>,
    /// The input that the rows are the vertices of, if there is one.
    pub graph: Option<&'a Matrix>,
    /// The program gives each vertex a label of its own, and then lets it pick among others.
    pub spreads_labels: bool,
    pub spelling: Spelling,
}

type Entries<'a> = Box<dyn Iterator<Item = Entry> + 'a>;

impl<'a> Listing<'a> {
    /// The result's text, if it is one scalar.
    pub(super) fn scalar(&self) -> Option<String> {
        let Data::Scalar(word) = self.data else { return None };
        self.columns.is_empty().then(|| self.ty.ring.show(*word))
    }

    /// What each result holds at an entry.
    pub(super) fn values(&self, entry: Entry) -> impl Iterator<Item = (Semiring, Word)> {
        let others = self.columns.iter().skip(1);
        let others = others.map(move |column| (column.values.ring, column.values.get(entry.row, entry.col)));
        std::iter::once((self.ty.ring, entry.word)).chain(others)
    }

    /// What the result at `position` holds at an entry.
    pub(super) fn value(&self, position: usize, entry: Entry) -> Word {
        if position == 0 { entry.word } else { self.columns[position].values.get(entry.row, entry.col) }
    }

    /// The name and the semiring of each result.
    pub(super) fn value_columns(&self) -> Vec<(&'a str, Semiring)> {
        if self.columns.is_empty() {
            return vec![("value", self.ty.ring)];
        }
        self.columns.iter().map(|column| (column.name, column.values.ring)).collect()
    }

    /// Whether a square result gives vertices labels. One entry a row does not show that, since a matching
    /// or a tree of parents has that too. So the program must spread labels, or each label must be its own.
    pub(super) fn is_of_labels(&self) -> bool {
        if !self.ty.is_square() || !self.columns.is_empty() {
            return false;
        }
        let mut labels = vec![None; self.row_ids.len()];
        let mut weight = None;
        for entry in self.in_order() {
            if labels[entry.row].replace(entry.col).is_some()
                || *weight.get_or_insert(entry.word) != entry.word
            {
                return false;
            }
        }
        let is_partition = labels.iter().all(|label| label.is_some_and(|label| labels[label] == Some(label)));
        self.spreads_labels || (is_partition && self.ty.ring == Semiring::Bool)
    }

    /// How many entries there are before `top` cuts them short.
    pub fn total(&self) -> u128 {
        let cells = self.row_ids.len() as u128 * self.col_ids.len() as u128;
        let zero = self.ty.ring.zero();
        match self.data {
            _ if self.zeros => cells,
            _ if !self.columns.is_empty() => self.side_by_side().len() as u128,
            Data::Scalar(word) => u128::from(*word != zero),
            Data::Vector(vector) => vector.non_zero() as u128,
            Data::Matrix(_) | Data::Formed(_) => self.data.matrix().non_zero(),
        }
    }

    /// The positions at which any of several results has an entry. Scalars always have their one.
    fn side_by_side(&self) -> Vec<Entry> {
        let first = &self.columns[0].values;
        let mut entries = Vec::new();
        for column in &self.columns {
            let positions = column.values.entries(self.ty.is_scalar());
            entries.extend(positions.map(|(row, col, _)| Entry { row, col, word: first.get(row, col) }));
        }
        entries.sort();
        entries.dedup();
        entries
    }

    fn in_order(&self) -> Entries<'a> {
        if !self.columns.is_empty() && !self.zeros {
            return Box::new(self.side_by_side().into_iter());
        }
        let is_row = self.ty.rows == Dim::ONE;
        let of_vector = move |(at, word)| {
            if is_row { Entry { row: 0, col: at, word } } else { Entry { row: at, col: 0, word } }
        };
        match self.data {
            Data::Scalar(word) if !self.zeros && *word == self.ty.ring.zero() => Box::new(std::iter::empty()),
            Data::Scalar(word) => Box::new(std::iter::once(Entry { row: 0, col: 0, word: *word })),
            Data::Vector(vector) if self.zeros => {
                Box::new(vector.words().into_owned().into_iter().enumerate().map(of_vector))
            }
            Data::Vector(vector) => Box::new(vector.non_zero_entries().into_iter().map(of_vector)),
            Data::Matrix(_) | Data::Formed(_) => {
                Box::new(self.data.matrix().entries(self.zeros).map(|(row, col, word)| Entry {
                    row,
                    col,
                    word,
                }))
            }
        }
    }

    /// In order of position, or with `top` the greatest values first.
    pub(super) fn entries(&self) -> Entries<'a> {
        let Some(top) = self.top else { return self.in_order() };
        let mut best = BinaryHeap::new();
        for entry in self.in_order() {
            best.push((Reverse(self.ty.ring.sort_key(entry.word)), entry));
            if best.len() > top {
                best.pop();
            }
        }
        Box::new(best.into_sorted_vec().into_iter().map(|(_, entry)| entry))
    }

    pub(super) fn id_columns(&self) -> Vec<IdColumn<'a>> {
        let of_rows = |name| IdColumn { name, ids: self.row_ids, of_cols: false };
        let of_cols = |name| IdColumn { name, ids: self.col_ids, of_cols: true };
        match self.ty.shape() {
            [Dim::ONE, Dim::ONE] => vec![],
            [_, Dim::ONE] => vec![of_rows("id")],
            [Dim::ONE, _] => vec![of_cols("id")],
            [_, _] => vec![of_rows("row"), of_cols("col")],
        }
    }

    /// The names of all columns.
    pub(super) fn header(&self) -> Vec<&'a str> {
        let values = self.value_columns().into_iter().map(|(name, _)| name);
        self.id_columns().iter().map(|column| -> &str { column.name }).chain(values).collect()
    }
}
