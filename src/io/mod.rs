//! File formats and vertex ids.

mod argument;
mod binding;
mod column;
mod compression;
mod foreign;
mod formulas;
mod graphs;
mod id_sets;
mod id_type;
mod ids;
mod input;
mod item;
mod keyed;
mod market;
mod options;
mod placed;
mod readers;
mod reading;
mod roles;
mod stream;
mod table;
mod values;
mod wanted;
mod weights;
mod write;

pub(crate) use argument::{Built, Given};
pub(crate) use binding::{Loaded, Loader};
pub use column::Column;
pub(crate) use id_type::IdType;
pub(crate) use ids::IdSet;
pub use options::{Decimal, Encoding, Layout, ReadOptions};
pub(crate) use reading::{Reading, display_name};
pub(crate) use stream::read_text;
pub(crate) use weights::{Authority, Weights};
pub use write::{Format, WriteOptions};
pub(crate) use write::{Listing, ValueColumn, write_whole};
