//! The table of file formats that can be read. A new reader is one more line here.

use std::path::Path;

use super::graphs::{dimacs, gml, graphml, metis, pajek};
use super::placed::Entries;
use super::reading::{Reading, is_standard_input};
use super::stream::Stream;
use super::wanted::{Shape, Wanted};
use super::{arrow, foreign, market, table};
use crate::diagnostic::Error;

struct Reader {
    /// Whether the file is in this format, by its ending and its first lines.
    recognizes: fn(&Stream, &str) -> bool,
    read: fn(Stream, &Wanted, &mut Reading) -> Result<Entries, Error>,
}

/// The formats of whole graphs. The first that recognizes a file reads it, and any other is a table.
const READERS: &[Reader] = &[
    Reader { recognizes: graphml::recognizes, read: graphml::read },
    Reader { recognizes: gml::recognizes, read: gml::read },
    Reader { recognizes: pajek::recognizes, read: pajek::read },
    Reader { recognizes: dimacs::recognizes, read: dimacs::read },
    Reader { recognizes: metis::recognizes, read: metis::read },
];

pub(super) fn read(path: &Path, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let options = wanted.options;
    if path.is_dir() && !is_standard_input(path) {
        return arrow::read_folder(path, wanted, reading).map(Entries::Keyed);
    }
    let stream = Stream::open(path, options.encoding, reading)?;
    if arrow::recognizes(&stream) {
        return arrow::read_file(stream, path, wanted, reading).map(Entries::Keyed);
    }
    foreign::check_binary(&stream)?;
    if wanted.shape == Shape::Vertices {
        return table::read(stream, wanted, reading);
    }
    if market::recognizes(&stream) && wanted.layout().is_none() {
        return market::read(stream, wanted, reading).map(Entries::Placed);
    }
    let is_said_to_be_a_table =
        wanted.layout().is_some() || !options.columns.is_empty() || options.delimiter.is_some();
    if !is_said_to_be_a_table {
        let first_lines = stream.first_lines();
        if wanted.is_matrix()
            && let Some(reader) = READERS.iter().find(|reader| (reader.recognizes)(&stream, &first_lines))
        {
            return (reader.read)(stream, wanted, reading);
        }
        foreign::check_text(&stream)?;
    }
    table::read(stream, wanted, reading)
}
