//! The table of file formats that can be read. A new reader is one more line here.

use std::path::Path;

use super::market;
use super::options::ReadOptions;
use super::placed::Placed;
use super::reading::Reading;
use super::stream::Stream;
use super::table::{self, Kind, Table};
use crate::diagnostic::Error;

/// What a reader makes of a file.
pub(super) enum Entries {
    Placed(Placed),
    /// The entries name their vertices by id.
    Keyed(Table),
}

struct Reader {
    /// Whether the file is in this format, by its name and its first bytes.
    recognizes: fn(&Stream) -> bool,
    read: fn(Stream, Kind, &ReadOptions, &mut Reading) -> Result<Entries, Error>,
}

/// The first that recognizes a file reads it.
const READERS: &[Reader] = &[
    Reader {
        recognizes: market::recognizes,
        read: |stream, kind, _, reading| market::read(stream, kind, reading).map(Entries::Placed),
    },
    Reader {
        recognizes: |_| true,
        read: |stream, kind, options, reading| {
            table::read(stream, kind, options, reading).map(Entries::Keyed)
        },
    },
];

pub(super) fn read(
    path: &Path,
    kind: Kind,
    options: &ReadOptions,
    reading: &mut Reading,
) -> Result<Entries, Error> {
    let stream = Stream::open(path, reading)?;
    let reader = READERS.iter().find(|reader| (reader.recognizes)(&stream)).expect("the last takes any file");
    (reader.read)(stream, kind, options, reading)
}
