//! What an op remembers of an operand, to tell later what has changed.

use std::sync::Arc;

use crate::semiring::Word;
use crate::sparse::journal::{Changes, Version};
use crate::sparse::list::{List, union};
use crate::sparse::vector::Store;
use crate::sparse::{Data, Vector};

#[derive(Clone)]
pub(super) enum Seen {
    Uniform(Word),
    List(Arc<List>),
    /// The array itself is not held, so that it can still be updated in place.
    Array(Version),
}

impl Seen {
    /// `data` is a scalar or a vector.
    pub fn of(data: &Data) -> Seen {
        if let Data::Vector(vector) = data { Seen::of_vector(vector) } else { Seen::Uniform(data.scalar()) }
    }

    pub fn of_vector(vector: &Vector) -> Seen {
        match &vector.store {
            Store::List(list) => Seen::List(list.clone()),
            Store::Dense(array) => Seen::Array(array.journal.version()),
        }
    }

    /// How `now` differs, if that is known and at no more than `most` positions.
    pub fn changes(&self, now: &Data, most: usize) -> Option<Changes> {
        match (self, now) {
            (_, Data::Vector(vector)) => self.changes_in(vector, most),
            (Seen::Uniform(old), Data::Scalar(new)) if old == new => Some(Changes::default()),
            _ => None,
        }
    }

    pub fn changes_in(&self, now: &Vector, most: usize) -> Option<Changes> {
        match (self, &now.store) {
            (Seen::Array(version), Store::Dense(array)) => array.journal.since(*version, most),
            (Seen::List(old), Store::List(new)) if Arc::ptr_eq(old, new) => Some(Changes::default()),
            (Seen::List(old), Store::List(new)) if old.background == new.background => {
                between_lists(old, new, most)
            }
            _ => None,
        }
    }
}

fn between_lists(old: &List, new: &List, most: usize) -> Option<Changes> {
    if old.indices.len().abs_diff(new.indices.len()) > most {
        return None;
    }
    let mut indices = union([&old.indices[..], &new.indices[..]]);
    let mut olds = old.gather(&indices);
    let mut kept = 0;
    for (at, new) in new.gather(&indices).into_iter().enumerate() {
        indices[kept] = indices[at];
        olds[kept] = olds[at];
        kept += usize::from(olds[at] != new);
    }
    indices.truncate(kept);
    olds.truncate(kept);
    (kept <= most).then_some(Changes { indices, olds })
}
