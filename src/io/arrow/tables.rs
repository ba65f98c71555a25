//! Reads a frame, a file or a folder: its first rows settle the columns, and then all rows are loaded.

use std::path::Path;

use arrow_array::RecordBatch;

use super::choice::{Candidates, Choice, SAMPLED_ROWS};
use super::file;
use super::folder;
use super::frame::Frame;
use super::items::is_readable;
use super::loader::Loader;
use super::source::{Source, unreadable};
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
    let choice = choose(&name, &start, wanted, reading)?;
    let mut loader = Loader::new(&name, Origin::Frame, choice, wanted);
    loader.add_all(&name, frame, &[], reading)?;
    Ok(loader.table)
}

pub(in crate::io) fn read_file(
    stream: Stream,
    path: &Path,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let name = stream.name.clone();
    let source = file::open(stream, path)?;
    let choice = choose(&name, &*source, wanted, reading)?;
    let mut loader = Loader::new(&name, Origin::Files(Vec::new()), choice, wanted);
    loader.add_all(&name, &*source, &[], reading)?;
    Ok(loader.table)
}

pub(in crate::io) fn read_folder(
    path: &Path,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let name = display_name(path);
    let members = folder::members(path)?;
    let open = |path: &Path, reading: &Reading| file::open(Stream::open(path, None, reading)?, path);
    // Spark starts with a file of no rows where its first task had none.
    let mut sampled = None;
    for member in &members {
        let source = open(&member.path, reading)?;
        let rows = sample(&display_name(&member.path), &*source)?;
        let has_rows = rows.is_some();
        if has_rows || sampled.is_none() {
            sampled = Some((member, source.schema(), rows));
        }
        if has_rows {
            break;
        }
    }
    let (member, schema, rows) = sampled.expect("a folder has a member");
    let candidates =
        Candidates { table: &name, schema: &schema, partitions: &member.partitions, sample: rows.as_ref() };
    let choice = candidates.choose(wanted, reading)?;
    let mut loader = Loader::new(&name, Origin::Files(Vec::new()), choice, wanted);
    for member in &members {
        let source = open(&member.path, reading)?;
        loader.add_all(&display_name(&member.path), &*source, &member.partitions, reading)?;
    }
    Ok(loader.table)
}

/// The first batch that has rows, with the columns that can be read.
fn sample(name: &str, source: &dyn Source) -> Result<Option<RecordBatch>, Error> {
    let schema = source.schema();
    let readable = schema.fields().iter().filter(|field| is_readable(field.data_type()));
    let columns: Vec<&str> = readable.map(|field| field.name().as_str()).collect();
    let mut batches = source.batches(&columns, SAMPLED_ROWS).map_err(|why| unreadable(name, why))?;
    let first = batches.find(|batch| !batch.as_ref().is_ok_and(|batch| batch.num_rows() == 0));
    first.transpose().map_err(|why| unreadable(name, why))
}

fn choose(name: &str, source: &dyn Source, wanted: &Wanted, reading: &mut Reading) -> Result<Choice, Error> {
    let sample = sample(name, source)?;
    Candidates { table: name, schema: &source.schema(), partitions: &[], sample: sample.as_ref() }
        .choose(wanted, reading)
}
