//! The flags that say how to read the inputs.

use std::path::PathBuf;

use crate::commands::common::flags::assignment;
use crate::{Decimal, Encoding, Layout, ReadOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Inputs")]
pub struct ReadFlags {
    /// Each edge of a square input also stands for its reverse
    #[arg(long)]
    undirected: bool,
    /// Read each edge as it is listed, even if its file calls it undirected or its ends of two kinds
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// The value of an edge that has none
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Option<String>,
    /// Whether the file of a parameter is an edge list, a matrix written out in rows, or adjacency lists
    #[arg(long, value_name = "NAME=edges|grid|adjlist", value_parser = assignment::<Layout>)]
    layout: Vec<(String, Layout)>,
    /// Fix a size symbol; its ids in edge lists are 0 to N - 1
    #[arg(long, value_name = "SYMBOL=N", value_parser = assignment::<usize>)]
    dim: Vec<(String, usize)>,
    /// The ids of a size symbol, one a line
    #[arg(long, value_name = "SYMBOL=FILE", value_parser = assignment::<PathBuf>)]
    vertices: Vec<(String, PathBuf)>,
    /// An edge list's first row names its columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// An edge list's first row is an edge
    #[arg(long)]
    no_header: bool,
    /// The columns of an edge list, by name or counted from 1; `,,NAME` also chooses an attribute of GraphML or GML
    #[arg(long, value_name = "FROM,TO[,VALUE]", value_delimiter = ',')]
    columns: Vec<String>,
    /// The attribute of the vertices that holds their ids, in GraphML, GML or Pajek
    #[arg(long, value_name = "NAME")]
    id_attribute: Option<String>,
    /// What parts the fields of an edge list: one character, `tab` or `space`
    #[arg(long, value_parser = delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark of an edge list's values; the other mark then groups thousands
    #[arg(long, value_enum)]
    decimal: Option<Mark>,
    /// The encoding of files that are neither UTF-8 nor UTF-16; by default it is guessed
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mark {
    Point,
    Comma,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text {
        "tab" | "\\t" => Ok(b'\t'),
        "space" | "whitespace" => Ok(b' '),
        "comma" => Ok(b','),
        "semicolon" => Ok(b';'),
        _ if text.len() == 1 && !text.contains(['"', '\n', '\r']) => Ok(text.as_bytes()[0]),
        _ => Err("expected one character, `tab` or `space`"),
    }
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            undirected: self.undirected,
            directed: self.directed,
            missing: self.missing.clone(),
            layouts: self.layout.clone(),
            sizes: self.dim.clone(),
            vertices: self.vertices.clone(),
            header: (self.header || self.no_header).then_some(self.header),
            columns: self.columns.clone(),
            id_attribute: self.id_attribute.clone(),
            delimiter: self.delimiter,
            decimal: self.decimal.map(|mark| match mark {
                Mark::Point => Decimal::Point,
                Mark::Comma => Decimal::Comma,
            }),
            encoding: self.encoding,
        }
    }
}
