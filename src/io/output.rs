//! Results as files.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use super::{Ids, dot, terminal};
use crate::diagnostic::Error;
use crate::ir::{Dim, Type};
use crate::semiring::{Domain, Semiring, Word};
use crate::sparse::{Data, Matrix};

/// The version of the JSON form of a result.
const JSON_FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// A line for each entry, with no header
    Tsv,
    /// With a header, for spreadsheets
    Csv,
    Json,
    /// Matrix Market
    Mtx,
    /// The graph, coloured by the result, for Graphviz
    Dot,
    /// Aligned and cut short, as on a terminal
    Table,
}

impl Format {
    pub fn of_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?.to_lowercase();
        clap::ValueEnum::from_str(if extension == "gv" { "dot" } else { &extension }, true).ok()
    }
}

pub(super) type Entry = (usize, usize, Word);

/// A result, and which of its entries to show.
pub(crate) struct Listing<'a> {
    pub data: &'a Data,
    pub ty: Type,
    pub ids: [&'a Ids; 2],
    pub zeros: bool,
    pub top: Option<usize>,
    /// The input that the rows are the vertices of, if there is one.
    pub graph: Option<&'a Matrix>,
}

impl Listing<'_> {
    /// How many entries there are before `top` cuts them short.
    pub fn total(&self) -> u128 {
        let cells = self.ids[0].len() as u128 * self.ids[1].len() as u128;
        match self.data {
            _ if self.zeros => cells,
            Data::Scalar(word) => u128::from(*word != self.ty.ring.zero()),
            Data::Vector(vector) => vector.non_zero() as u128,
            Data::Matrix(matrix) if matrix.is_over_zero() => matrix.stored() as u128,
            Data::Matrix(matrix) => {
                let matrix = matrix.by_rows();
                let stored = (0..self.ids[0].len()).flat_map(|row| matrix.row(row));
                cells - stored.filter(|entry| entry.1 == self.ty.ring.zero()).count() as u128
            }
        }
    }

    fn in_order(&self) -> Box<dyn Iterator<Item = Entry> + '_> {
        let (zero, is_row) = (self.ty.ring.zero(), self.ty.rows == Dim::ONE);
        let all: Box<dyn Iterator<Item = Entry>> = match self.data {
            Data::Scalar(word) => Box::new(std::iter::once((0, 0, *word))),
            Data::Vector(vector) => {
                let entries = if self.zeros {
                    vector.words().iter().copied().enumerate().collect()
                } else {
                    vector.non_zero_entries()
                };
                Box::new(
                    entries
                        .into_iter()
                        .map(move |(at, word)| if is_row { (0, at, word) } else { (at, 0, word) }),
                )
            }
            Data::Matrix(matrix) => Box::new(matrix.entries(self.zeros)),
        };
        Box::new(all.filter(move |entry| self.zeros || entry.2 != zero))
    }

    /// In order of position, or with `top` the greatest values first.
    pub(super) fn entries(&self) -> Box<dyn Iterator<Item = Entry> + '_> {
        let Some(top) = self.top else { return self.in_order() };
        let mut best = std::collections::BinaryHeap::new();
        for (row, col, word) in self.in_order() {
            best.push((!self.ty.ring.sort_key(word), row, col, word));
            if best.len() > top {
                best.pop();
            }
        }
        Box::new(best.into_sorted_vec().into_iter().map(|(_, row, col, word)| (row, col, word)))
    }

    /// The name of each column of ids, and the axis that it stands for.
    pub(super) fn id_columns(&self) -> Vec<(&'static str, usize)> {
        match self.ty.shape().map(|dim| dim != Dim::ONE) {
            [true, true] => vec![("row", 0), ("col", 1)],
            [false, false] => vec![],
            [_, is_row] => vec![("id", usize::from(is_row))],
        }
    }

    pub fn check(&self, format: Format) -> Result<(), Error> {
        if format == Format::Dot
            && self.graph.is_none()
            && !(self.ty.is_matrix() && self.ty.rows == self.ty.cols)
        {
            return Err(Error::usage(
                "`--format dot` needs a result for each vertex of a square input, or a square result",
            ));
        }
        Ok(())
    }

    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match (format, self.data) {
            (Format::Tsv | Format::Table, Data::Scalar(word)) => {
                writeln!(out, "{}", self.ty.ring.show(*word))
            }
            (Format::Csv, Data::Scalar(word)) => writeln!(out, "value\n{}", self.ty.ring.show(*word)),
            (Format::Tsv, _) => self.tsv(out),
            (Format::Csv, _) => self.csv(out),
            (Format::Json, _) => self.json(out),
            (Format::Mtx, _) => self.market(out),
            (Format::Dot, _) => dot::write(self, out),
            (Format::Table, _) => terminal::write(self, out),
        }
    }

    fn tsv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (columns, mut line, mut buffer) = (self.id_columns(), String::new(), itoa::Buffer::new());
        self.entries().try_for_each(|(row, col, word)| {
            line.clear();
            for &(_, axis) in &columns {
                match self.ids[axis].text([row, col][axis], &mut buffer) {
                    id if id.bytes().any(|byte| byte < b' ') => line += &terminal::printable(id),
                    id => line += id,
                }
                line.push('\t');
            }
            self.ty.ring.write(word, &mut line);
            line.push('\n');
            out.write_all(line.as_bytes())
        })
    }

    fn csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (columns, mut writer, mut buffer) =
            (self.id_columns(), csv::Writer::from_writer(out), itoa::Buffer::new());
        let written =
            writer.write_record(columns.iter().map(|column| column.0).chain(["value"])).and_then(|()| {
                self.entries().try_for_each(|(row, col, word)| {
                    for &(_, axis) in &columns {
                        writer.write_field(
                            as_text(self.ids[axis].text([row, col][axis], &mut buffer)).as_bytes(),
                        )?;
                    }
                    writer.write_record([self.ty.ring.show(word)])
                })
            });
        match written.map_err(csv::Error::into_kind) {
            Ok(()) => writer.flush(),
            Err(csv::ErrorKind::Io(error)) => Err(error),
            Err(other) => Err(io::Error::other(format!("{other:?}"))),
        }
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (ring, columns, are_integers) =
            (self.ty.ring, self.id_columns(), self.ids.map(Ids::are_integers));
        // JSON has no numbers for these.
        let value = |word: Word| match ring.show(word) {
            text if text.ends_with("inf") || text == "nan" => format!("\"{text}\""),
            text => text,
        };
        write!(out, "{{\"format\": {JSON_FORMAT}, \"semiring\": \"{ring}\", ")?;
        if let Data::Scalar(word) = self.data {
            return writeln!(out, "\"value\": {}}}", value(*word));
        }
        write!(out, "\"rows\": {}, \"cols\": {}, \"entries\": [", self.ids[0].len(), self.ids[1].len())?;
        for (position, (row, col, word)) in self.entries().enumerate() {
            write!(out, "{}\n  {{", if position == 0 { "" } else { "," })?;
            for &(name, axis) in &columns {
                let id = self.ids[axis].name([row, col][axis]);
                write!(
                    out,
                    "\"{name}\": {}, ",
                    if are_integers[axis] { id } else { serde_json::to_string(&id)? }
                )?;
            }
            write!(out, "\"value\": {}}}", value(word))?;
        }
        writeln!(out, "\n]}}")
    }

    fn market(&self, out: &mut dyn Write) -> io::Result<()> {
        let (ring, is_pattern) = (self.ty.ring, self.ty.ring == Semiring::Bool);
        // Whatever a pattern lists is true, and a file of integers has no infinity.
        let listing = Listing {
            zeros: self.zeros && !is_pattern && !(ring.is_tropical() && ring.domain() == Domain::Int),
            ..*self
        };
        let field = ["pattern", "integer", "real"][ring.domain() as usize];
        let count = listing.total().min(self.top.map_or(u128::MAX, |top| top as u128));
        writeln!(
            out,
            "%%MatrixMarket matrix coordinate {field} general\n{} {} {count}",
            self.ids[0].len(),
            self.ids[1].len()
        )?;
        listing.entries().try_for_each(|(row, col, word)| match is_pattern {
            true => writeln!(out, "{} {}", row + 1, col + 1),
            false => writeln!(out, "{} {} {}", row + 1, col + 1, ring.show(word)),
        })
    }
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe precedes it.
fn as_text(id: &str) -> Cow<'_, str> {
    let is_formula = id.starts_with(['\t', '\r', '\n']) || id.trim_start().starts_with(['=', '+', '-', '@']);
    let is_negative_number = id.starts_with('-') && id.parse::<i128>().is_ok();
    if is_formula && !is_negative_number { format!("'{id}").into() } else { id.into() }
}

/// Writes to a new file beside `path`, and puts that in its place only once it is whole.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let buffered = |file: &std::fs::File| {
        let mut out = io::BufWriter::with_capacity(1 << 16, file);
        write(&mut out).and_then(|()| out.flush())
    };
    let (existing, target) = (path.metadata().ok(), path.canonicalize().unwrap_or(path.to_path_buf()));
    let written = || {
        if existing.as_ref().is_some_and(|file| !file.is_file())
            || path.starts_with("/dev") && path.is_symlink()
        {
            return buffered(&std::fs::OpenOptions::new().append(true).open(path)?);
        }
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |path: &Path| std::fs::File::create_new(path);
        let file = tempfile::Builder::new().prefix(".graphalg-").make_in(folder, create)?;
        existing.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        buffered(file.as_file())?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    written().map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}
