//! The table of formats that a result can be written in.

use std::io::{self, Write};
use std::path::Path;

use super::listing::Listing;
use super::{arrow, delimited, dot, json, market, terminal};
use crate::diagnostic::{Error, Setting, Spelling, message};
use crate::io::compression::Compression;

/// How to write a result. Start from `WriteOptions::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// By default it follows the ending of the file, and is else [`Format::Tsv`].
    pub format: Option<Format>,
    /// Lists only so many of the greatest values, greatest first.
    pub top: Option<usize>,
    /// Lists the absent entries too.
    pub zeros: bool,
    /// What a table that is cut short calls the settings that show the rest.
    pub spelling: Spelling,
}

impl Default for WriteOptions {
    fn default() -> WriteOptions {
        WriteOptions { format: None, top: None, zeros: false, spelling: Setting::in_rust }
    }
}

/// The endings of formats that a result is not written in. Any other unknown one, such as `txt`, gets TSV.
const FOREIGN_ENDINGS: &[&str] = &[
    // Pictures and documents.
    "bmp", "doc", "docx", "eps", "gif", "htm", "html", "jpeg", "jpg", "pdf", "png", "ps", "svg", "tif",
    "tiff", "webp", // Spreadsheets, databases and archives.
    "7z", "db", "duckdb", "ods", "rar", "sqlite", "sqlite3", "tar", "tgz", "xls", "xlsb", "xlsm", "xlsx",
    // Tables and arrays.
    "arrow", "avro", "dta", "feather", "geojson", "h5", "hdf5", "ipc", "jsonl", "mat", "ndjson", "npy", "npz",
    "orc", "pickle", "pkl", "rdata", "rds", "sav", "xml", "yaml", "yml", // Graphs.
    "dimacs", "gdf", "gephi", "gexf", "gml", "graphml", "gt", "metis", "net", "sif", "xgmml",
];

impl WriteOptions {
    /// The format in which [`Output::save`](crate::Output::save) writes to `path`. Unless the format is
    /// given, an ending such as `.png` is an error, since the file would not be what its name says.
    pub fn format_for(&self, path: &Path) -> Result<Format, Error> {
        if let Some(format) = self.format.or(Format::of_path(path)) {
            return Ok(format);
        }
        let Some(ending) = ending(path).filter(|ending| FOREIGN_ENDINGS.contains(&ending.as_str())) else {
            return Ok(Format::Tsv);
        };
        let error =
            Error::new(format!("cannot write {}: results are not written as `{ending}`", path.display()));
        let files = Format::ALL.iter().filter(|&&format| format != Format::Table);
        let endings: Vec<String> = files.map(|format| format!(".{}", format.name())).collect();
        Err(error.help(format!("end the name in one of {}", endings.join(", "))))
    }
}

/// The ending of a file's name in small letters, before that of a compression.
fn ending(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy();
    Some(Path::new(Compression::split_name(&name).0).extension()?.to_str()?.to_lowercase())
}

struct Writer {
    /// Also the ending of its files.
    name: &'static str,
    other_endings: &'static [&'static str],
    write: fn(&Listing, &mut dyn Write) -> io::Result<()>,
    /// It can list several results side by side.
    has_columns: bool,
    /// Refuses a result that it cannot hold.
    check: fn(&Listing) -> Result<(), Error>,
}

const fn writer(name: &'static str, write: fn(&Listing, &mut dyn Write) -> io::Result<()>) -> Writer {
    Writer { name, other_endings: &[], write, has_columns: true, check: |_| Ok(()) }
}

macro_rules! formats {
    ($(#[doc = $summary:literal] $format:ident = $writer:expr;)*) => {
        /// A format for results.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $(#[doc = $summary] $format,)*
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Format] = &[$(Format::$format),*];

            /// One sentence on what it holds.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Format::$format => $summary.trim_start(),)*
                }
            }

            fn writer(self) -> Writer {
                match self {
                    $(Format::$format => $writer,)*
                }
            }
        }
    };
}

formats! {
    /// A line for each entry, with no header.
    Tsv = writer("tsv", delimited::tsv);
    /// The same under a header, for spreadsheets.
    Csv = writer("csv", delimited::csv);
    /// An object with the semiring, the size and the entries.
    Json = writer("json", json::write);
    /// Matrix Market.
    Mtx = Writer { has_columns: false, ..writer("mtx", market::write) };
    /// The graph, coloured by the result, for Graphviz.
    Dot = Writer { other_endings: &["gv"], has_columns: false, check: dot::check, ..writer("dot", dot::write) };
    /// Aligned and cut short, as on a terminal.
    Table = writer("table", terminal::write);
    /// Parquet, with the columns of `csv`, in which ids keep their type.
    Parquet = Writer { other_endings: &["pq"], ..writer("parquet", arrow::parquet) };
}

impl Format {
    /// Its name, such as `csv`.
    pub fn name(self) -> &'static str {
        self.writer().name
    }

    /// The format that a file's ending stands for, before that of a compression.
    pub fn of_path(path: &Path) -> Option<Format> {
        let ending = ending(path)?;
        let has_ending =
            |format: &Format| format.name() == ending || format.writer().other_endings.contains(&&*ending);
        Format::ALL.iter().copied().find(has_ending)
    }

    pub(crate) fn check(self, listing: &Listing) -> Result<(), Error> {
        if !listing.columns.is_empty() && !self.writer().has_columns {
            return Err(Error::usage(message![
                Setting::Format(self.name()),
                " holds one result, and not several"
            ]));
        }
        (self.writer().check)(listing)
    }

    pub(crate) fn write(self, listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
        (self.writer().write)(listing, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ending_names_its_format_in_any_case() {
        assert_eq!(Format::of_path(Path::new("a.b/ranks.CSV")), Some(Format::Csv));
        assert_eq!(Format::of_path(Path::new("graph.gv")), Some(Format::Dot));
        assert_eq!(Format::of_path(Path::new("csv")), None);
    }
}
