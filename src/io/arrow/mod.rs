//! Tables of typed columns: data frames in memory, and Parquet and Arrow files.

mod choice;
mod file;
mod folder;
mod frame;
mod guard;
mod items;
mod loader;
mod source;
mod tables;

pub(super) use file::recognizes;
pub use frame::ArrowStream;
pub(crate) use frame::Frame;
pub(super) use tables::{read_file, read_folder, read_frame};
