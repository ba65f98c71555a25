//! Storage formats and kernels. Nothing here knows the IR.
//!
//! A value is stored entries over a background, which is usually zero, so cost follows the entries.
//! Work is split at places that do not depend on the number of threads, so neither do results.

mod assemble;
mod blocks;
mod context;
mod data;
pub(crate) mod dispatch;
mod forms;
mod groups;
pub(crate) mod incremental;
mod journal;
mod lanes;
mod list;
mod listed;
mod matrix;
mod ordering;
mod oriented;
pub(crate) mod parallel;
pub(crate) mod parts;
mod pattern;
pub(crate) mod pointwise;
pub(crate) mod product;
mod recast;
mod rows;
pub(crate) mod schedule;
mod segments;
mod slices;
mod structure;
mod team;
mod trace;
mod triples;
mod variants;
mod vector;

pub(crate) use assemble::{Mirror, assemble};
pub(crate) use context::{Context, ENTRY_BYTES, Fallible, Stop};
pub(crate) use data::Data;
pub(crate) use journal::Version;
pub(crate) use listed::Listed;
pub(crate) use matrix::Matrix;
pub(crate) use recast::Uncast;
pub(crate) use trace::{Rounds, Trace};
pub(crate) use triples::Triples;
pub(crate) use variants::{Tally, Variant};
pub(crate) use vector::Vector;
