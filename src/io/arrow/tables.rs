//! Reads a frame, a file or a folder: its first rows settle the columns, and then all rows are loaded.

use std::path::Path;

use super::frame::Frame;
use super::loader::Loader;
use super::sample::{SAMPLED_ROWS, Sample};
use super::source::Source;
use super::{adjacency, candidates, file, folder};
use crate::diagnostic::Error;
use crate::io::keyed::{Origin, Table};
use crate::io::reading::{Reading, display_name};
use crate::io::stream::Stream;
use crate::io::wanted::Wanted;

pub(in crate::io) fn read_frame(
    frame: &Frame,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let name = format!("`{}`", wanted.parameter);
    let first = frame.batches.iter().find(|batch| batch.num_rows() > 0);
    let start = first.map(|batch| batch.slice(0, batch.num_rows().min(SAMPLED_ROWS)));
    let start = Frame { schema: frame.schema.clone(), batches: Vec::from_iter(start) };
    read_one(&name, Origin::Frame, &start, frame, wanted, reading)
}

pub(in crate::io) fn read_file(
    stream: Stream,
    path: &Path,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let name = stream.name.clone();
    let source = file::open(stream, path)?;
    read_one(&name, Origin::Files(Vec::new()), &*source, &*source, wanted, reading)
}

/// Reads a table that has one `source`, whose first rows are those of `start`.
fn read_one(
    name: &str,
    mut origin: Origin,
    start: &dyn Source,
    source: &dyn Source,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let mut sample = Sample::default();
    sample.add(name, start, &[])?;
    if let Some(row_names) = adjacency::row_names(&sample, wanted) {
        origin.begin_file(name, 0);
        return adjacency::read(name, origin, source, row_names, wanted);
    }
    let chosen = candidates::choose(name, &sample.columns, wanted, reading)?;
    let mut loader = Loader::new(name, origin, chosen, wanted);
    loader.add_all(name, source, &[], reading)?;
    Ok(loader.table)
}

pub(in crate::io) fn read_folder(
    path: &Path,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let name = display_name(path);
    let members = folder::members(path, reading)?;
    let open = |path: &Path, reading: &Reading| file::open(Stream::open(path, None, reading)?, path);
    let mut sample = Sample::default();
    let mut schemas = Vec::new();
    for member in &members {
        let source = open(&member.path, reading)?;
        sample.add(&display_name(&member.path), &*source, &member.partitions)?;
        schemas.push(source.schema());
    }
    let chosen = candidates::choose(&name, &sample.columns, wanted, reading)?;
    let mut loader = Loader::new(&name, Origin::Files(Vec::new()), chosen, wanted);
    for (member, schema) in members.iter().zip(&schemas) {
        loader.inspect(&display_name(&member.path), schema, &member.partitions)?;
    }
    for member in &members {
        let source = open(&member.path, reading)?;
        loader.add_all(&display_name(&member.path), &*source, &member.partitions, reading)?;
    }
    Ok(loader.table)
}
