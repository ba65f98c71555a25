//! Cytoscape's SIF: each line is a vertex, and then perhaps a kind of interaction and the vertices that it goes to.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Error;
use crate::io::network::{Edge, Network};
use crate::io::placed::Entries;
use crate::io::reading::{Reading, error_at};
use crate::io::stream::{Stream, Text};
use crate::io::wanted::Wanted;
use crate::text::excerpt;

pub(in crate::io) fn recognizes(stream: &Stream, _: &str) -> bool {
    stream.ending == "sif"
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let text = Text::new(stream, wanted.options.encoding, reading).whole(reading)?;
    // A tab anywhere makes tabs the only delimiter, so that names may hold spaces.
    let delimiter = if text.contains('\t') { '\t' } else { ' ' };
    let mut network = Network::default();
    let mut kinds = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for (row, line) in text.lines().zip(1..).filter(|(row, _)| !row.starts_with("# ")) {
        let fields: Vec<&str> =
            row.split(delimiter).map(str::trim).filter(|field| !field.is_empty()).collect();
        match fields[..] {
            [] => {}
            [lone] => _ = network.vertices.add(lone),
            [_, _] => {
                let cause =
                    format!("expected a vertex, an interaction and its targets, found `{}`", excerpt(row));
                return Err(error_at(&name, line, cause));
            }
            [source, kind, ref targets @ ..] => {
                let count = kinds.len();
                let kind = *kinds.entry(kind).or_insert(count);
                for target in targets {
                    let ends = [source, target].map(|id| network.vertices.add(id));
                    // The format counts an interaction once, however often it is listed.
                    if seen.insert((ends, kind)) {
                        network.edges.push(Edge { ends, goes_both_ways: false, line });
                    }
                }
            }
        }
    }
    network.into_table(&name, wanted, reading).map(Entries::Keyed)
}
