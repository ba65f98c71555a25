//! Delimited text. Its first records settle how it is laid out, and the rest is streamed. What could
//! be read in two ways is refused.

mod adjacency;
mod attributes;
mod blocks;
mod edges;
mod fields;
mod format;
mod grid;
mod header;
mod pairs;
mod rows;
mod sample;
mod shape;

use blocks::Blocks;
use sample::{Place, SAMPLED_BYTES, Sample};
use shape::Guess;

use super::options::Layout;
use super::placed::Entries;
use super::reading::{Reading, error_at};
use super::stream::{Stream, Text};
use super::wanted::Wanted;
use crate::diagnostic::{Error, message};

pub(super) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let ending = stream.ending.clone();
    let mut text = Text::new(stream, wanted.options.encoding, reading);
    let mut first = text.next_block()?;
    while text.has_more && first.len() < SAMPLED_BYTES {
        first += &text.next_block()?;
    }
    text.tell_guess(reading);

    let mut sample = Sample::new(&first, !text.has_more, wanted);
    header::uncomment(&mut sample, wanted);
    let layout = match wanted.layout() {
        Some(layout) => layout,
        None => guess_layout(&name, &ending, &sample, wanted, reading)?,
    };
    let from = |start: Place| Blocks::new(text, first[start.bytes..].to_string(), sample.delimiter);
    match layout {
        Layout::Edges if sample.has_dicts && wanted.is_matrix() => {
            // A value that the caller names is in the dicts, and no column.
            let mut options = wanted.options.clone();
            options.columns.truncate(if options.names_an_end() { wanted.ids() } else { 0 });
            let format = format::detect(&name, &sample, &Wanted { options: &options, ..*wanted }, reading)?;
            attributes::read(from(format.start), &format, wanted, reading).map(Entries::Keyed)
        }
        Layout::Edges => {
            let format = format::detect(&name, &sample, wanted, reading)?;
            edges::read(from(format.start), &format, wanted, reading).map(Entries::Keyed)
        }
        Layout::Grid => {
            let format = grid::detect(&sample, wanted);
            grid::read(from(format.start), &format, wanted, reading)
        }
        Layout::AdjacencyList => {
            let header = sample.records.first().filter(|_| wanted.options.header == Some(true));
            let start = header.map_or(sample.start, |header| header.after);
            adjacency::read(from(start), start.lines, wanted, reading).map(Entries::Keyed)
        }
    }
}

fn guess_layout(
    name: &str,
    ending: &str,
    sample: &Sample,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Layout, Error> {
    let line = sample.records.first().map_or(1, |first| first.line);
    let [as_edges, as_grid] = [Layout::Edges, Layout::Grid].map(|layout| wanted.setting(layout));
    let (layout, note) = match shape::guess(sample, ending, wanted) {
        Guess::Is(Layout::Edges) => return Ok(Layout::Edges),
        Guess::Is(Layout::AdjacencyList) if ending == "adjlist" => return Ok(Layout::AdjacencyList),
        Guess::Is(Layout::AdjacencyList) => (
            Layout::AdjacencyList,
            message!["each row is read as a vertex and its neighbours; ", as_edges, " reads it as an edge"],
        ),
        Guess::Is(Layout::Grid) => (
            Layout::Grid,
            message![
                "this is read as a matrix written out in rows; ",
                as_edges,
                " reads each row as an edge"
            ],
        ),
        Guess::LikelyEdges => (
            Layout::Edges,
            message!["each row is read as an edge; ", as_grid, " reads this as a matrix written out in rows"],
        ),
        Guess::EdgesOrGrid => {
            let error = error_at(name, line, "this may be an edge list, or a matrix written out in rows");
            return Err(error.help(message!["say which: ", as_edges, " or ", as_grid]));
        }
    };
    reading.note_at(name, line, note);
    Ok(layout)
}
