//! The table of file formats that can be read. A new reader is one more line here.

use std::path::Path;

use super::choice::roles::{Role, role};
use super::graphs::{dimacs, gml, graphml, metis, pajek, sif};
use super::placed::Entries;
use super::reading::{Reading, is_standard_input};
use super::stream::Stream;
use super::wanted::{Shape, Wanted};
use super::weights::Weights;
use super::{arrow, foreign, market, table};
use crate::diagnostic::{Error, Setting, message};
use crate::semiring::Semiring;
use crate::text::excerpt;

type Read = fn(Stream, &Wanted, &mut Reading) -> Result<Entries, Error>;

struct Reader {
    /// Whether the file is in this format, by its ending and its first lines.
    recognizes: fn(&Stream, &str) -> bool,
    read: Read,
    /// No table starts as the format's files do. A file of any other format is a table if the caller names its ends.
    has_signature: bool,
    /// The format's edges have named attributes. Those of other formats have one value at the most.
    has_attributes: bool,
}

/// The formats of whole graphs. The first that recognizes a file reads it, and any other is a table.
const READERS: &[Reader] = &[
    Reader {
        recognizes: graphml::recognizes,
        read: graphml::read,
        has_signature: true,
        has_attributes: true,
    },
    Reader { recognizes: gml::recognizes, read: gml::read, has_signature: true, has_attributes: true },
    Reader { recognizes: pajek::recognizes, read: pajek::read, has_signature: true, has_attributes: true },
    Reader {
        recognizes: dimacs::recognizes,
        read: dimacs::read,
        has_signature: false,
        has_attributes: false,
    },
    Reader { recognizes: metis::recognizes, read: metis::read, has_signature: false, has_attributes: false },
    Reader { recognizes: sif::recognizes, read: sif::read, has_signature: false, has_attributes: true },
];

pub(super) fn read(path: &Path, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let options = wanted.options;
    if path.is_dir() && !is_standard_input(path) {
        note_idle_id_attribute(wanted, reading);
        return arrow::read_folder(path, wanted, reading).map(Entries::Keyed);
    }
    let stream = Stream::open(path, options.encoding, reading)?;
    if arrow::recognizes(&stream) {
        note_idle_id_attribute(wanted, reading);
        return arrow::read_file(stream, path, wanted, reading).map(Entries::Keyed);
    }
    foreign::check_binary(&stream)?;
    if wanted.shape == Shape::Vertices {
        return table::read(stream, wanted, reading);
    }
    if market::recognizes(&stream) && wanted.layout().is_none() {
        let read: Read = |stream, wanted, reading| market::read(stream, wanted, reading).map(Entries::Placed);
        return read_without_attributes(read, stream, wanted, reading);
    }
    if wanted.layout().is_none() && options.delimiter.is_none() {
        let first_lines = stream.first_lines();
        let is_its_format = |reader: &&Reader| {
            (reader.has_signature || !options.names_an_end()) && (reader.recognizes)(&stream, &first_lines)
        };
        match READERS.iter().filter(|_| wanted.is_matrix()).find(is_its_format) {
            Some(reader) if reader.has_attributes => return (reader.read)(stream, wanted, reading),
            Some(reader) => return read_without_attributes(reader.read, stream, wanted, reading),
            None if !options.names_an_end() => foreign::check_text(&stream)?,
            None => {}
        }
    }
    note_idle_id_attribute(wanted, reading);
    table::read(stream, wanted, reading)
}

fn note_idle_id_attribute(wanted: &Wanted, reading: &mut Reading) {
    if let Some(name) = wanted.options.id_attribute.clone().filter(|_| wanted.shape == Shape::Graph) {
        let cause = format!(" does nothing for `{}`, whose vertices have no attributes", wanted.parameter);
        reading.note(message![Setting::IdAttribute(name), cause]);
    }
}

/// Reads a format whose entries have one value, which the caller can take or leave.
fn read_without_attributes(
    read: Read,
    stream: Stream,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Entries, Error> {
    note_idle_id_attribute(wanted, reading);
    let is_the_value = |name: &str| name.is_empty() || name == "3" || role(name) == Some(Role::Value);
    match &wanted.options.columns[..] {
        _ if wanted.drops_values() => {
            // As `bool`, just the entries that are edges are true.
            let weights = Weights { are_checked: false, ..Weights::plain(Semiring::Bool) };
            let Entries::Placed(placed) = read(stream, &Wanted { weights, ..*wanted }, reading)? else {
                unreachable!("these formats have no ids")
            };
            return Ok(Entries::Placed(placed.without_values(wanted.weights)));
        }
        [_, _, name] if !is_the_value(name) && wanted.weights.are_checked => {
            let start = format!("{} has no attribute `{}`", stream.name, excerpt(name));
            reading.note(format!("{start}, so the one value that its entries have is read"));
        }
        _ => {}
    }
    read(stream, wanted, reading)
}
