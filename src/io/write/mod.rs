//! Results as files.

mod arrow;
mod delimited;
mod dot;
mod file;
mod formats;
mod json;
mod listing;
mod market;
mod terminal;

pub(crate) use arrow::to_frame;
pub(crate) use file::write_whole;
pub use formats::{Format, WriteOptions};
pub(crate) use listing::{Listing, ValueColumn};
