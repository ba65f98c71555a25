//! Vertex ids, outside the engine.

use std::fmt;
use std::sync::Arc;

use crate::diagnostic::Error;
use crate::io::{Column, IdSet, IdType};
use crate::text::excerpt;

/// The ids of the rows, or of the columns, of a matrix, in order. Clones share them.
#[derive(Clone, Debug)]
pub struct Ids(pub(super) Arc<IdSet>);

impl Ids {
    /// These integers or strings, in this order. None may occur twice.
    pub fn new(ids: impl Into<Column>) -> Result<Ids, Error> {
        let column = ids.into();
        let id_type = column.id_type().map_err(Error::new)?;
        match IdSet::in_order(column.texts()) {
            Ok(ids) => Ok(Ids(Arc::new(ids.with_type(Some(id_type))))),
            Err(repeated) => Err(Error::new(format!("the id `{}` occurs twice", excerpt(&repeated)))),
        }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The id of a position, counted from 0.
    pub fn get(&self, position: usize) -> Option<Id<'_>> {
        (position < self.len()).then_some(Id { ids: &self.0, position })
    }

    /// All ids, in the type that they were given in. Those of a text file are integers if all can be.
    pub fn to_column(&self) -> Column {
        let integers = || (0..self.len()).map(|position| self.0.integer(position));
        match self.0.id_type() {
            IdType::Text => Column::Text(self.iter().map(|id| id.to_string()).collect()),
            IdType::UNSIGNED => Column::Unsigned(integers().map(|id| id as u64).collect()),
            IdType::Integer { .. } => Column::Int(integers().map(|id| id as i64).collect()),
        }
    }

    /// All ids, in order of position.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Id<'_>> {
        (0..self.len()).map(|position| Id { ids: &self.0, position })
    }
}

/// One vertex id. It displays as it was given.
#[derive(Clone, Copy)]
pub struct Id<'a> {
    ids: &'a IdSet,
    position: usize,
}

impl Id<'_> {
    /// The integer that it is, if it is one.
    pub fn to_integer(self) -> Option<i128> {
        self.ids.text(self.position, &mut itoa::Buffer::new()).parse().ok()
    }
}

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.ids.text(self.position, &mut itoa::Buffer::new()))
    }
}

impl fmt::Debug for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ids.name(self.position).fmt(f)
    }
}
