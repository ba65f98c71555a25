//! What an editor asks of a file: what each name stands for, and what may be typed at a place.

mod built_ins;
mod completion;
mod description;
mod index;
mod names;

pub(crate) use completion::complete;
pub(crate) use description::describe;
pub(crate) use index::Index;
pub use index::{Description, Mention};
pub use names::NameKind;
