//! Inputs whose entries name their vertices by id, whatever their format.

mod columns;
mod dictionary;
mod origin;
mod rows;
mod spellings;
mod table;

pub(super) use dictionary::{Dictionary, Lookups, Mention, Unknown};
pub(super) use origin::Origin;
pub(super) use rows::Rows;
pub(super) use table::Table;
