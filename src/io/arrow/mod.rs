//! Tables of typed columns: data frames in memory, and Parquet and Arrow files.

mod adjacency;
mod candidates;
mod declared;
mod file;
mod folder;
mod footer;
mod frame;
mod guard;
mod implied;
mod items;
mod loader;
mod logs;
mod sample;
mod source;
mod tables;

pub(super) use file::recognizes;
pub use frame::ArrowStream;
pub(crate) use frame::Frame;
pub use guard::hide_caught_panics;
pub(super) use tables::{read_file, read_folder, read_frame};
