//! A result's entries, in the order and number in which they are to be shown.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::diagnostic::Spelling;
use crate::io::ids::IdSet;
use crate::ir::{Dim, Type};
use crate::semiring::Word;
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
    /// The entry's id. A number is spelled into `buffer`.
    pub fn text<'a>(&'a self, entry: Entry, buffer: &'a mut itoa::Buffer) -> &'a str {
        self.ids.text(if self.of_cols { entry.col } else { entry.row }, buffer)
    }
}

/// A result, and which of its entries to show.
#[derive(Clone, Copy)]
pub(crate) struct Listing<'a> {
    pub data: &'a Data,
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
    /// The result's text, if it is a scalar.
    pub(super) fn scalar(&self) -> Option<String> {
        let Data::Scalar(word) = self.data else { return None };
        Some(self.ty.ring.show(*word))
    }

    /// How many entries there are before `top` cuts them short.
    pub fn total(&self) -> u128 {
        let cells = self.row_ids.len() as u128 * self.col_ids.len() as u128;
        let zero = self.ty.ring.zero();
        match self.data {
            _ if self.zeros => cells,
            Data::Scalar(word) => u128::from(*word != zero),
            Data::Vector(vector) => vector.non_zero() as u128,
            Data::Matrix(matrix) if matrix.is_over_zero() => matrix.stored() as u128,
            Data::Matrix(matrix) => {
                let matrix = matrix.by_rows();
                let stored = (0..matrix.rows()).flat_map(|row| matrix.row(row));
                cells - stored.filter(|&(_, word)| word == zero).count() as u128
            }
        }
    }

    fn in_order(&self) -> Entries<'a> {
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
            Data::Matrix(matrix) => {
                Box::new(matrix.entries(self.zeros).map(|(row, col, word)| Entry { row, col, word }))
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
    pub(super) fn header(&self) -> Vec<&'static str> {
        self.id_columns().iter().map(|column| column.name).chain(["value"]).collect()
    }
}
