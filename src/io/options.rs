//! How to read the inputs.

use std::path::PathBuf;
use std::str::FromStr;

/// How to read the inputs. What is left open is found from the files themselves.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Each edge of a square input also stands for its reverse.
    pub undirected: bool,
    /// Each edge is read as it is listed, even if its file calls it undirected or its ends of two kinds.
    pub directed: bool,
    /// The value of an edge that has none, for each matrix that is not `bool`.
    pub missing: Option<String>,
    /// Parameters, each with the layout of its file.
    pub layouts: Vec<(String, Layout)>,
    /// Size symbols with their sizes. The ids of such a symbol are 0 to its size less one.
    pub sizes: Vec<(String, usize)>,
    /// Size symbols, each with a file that has its ids, one a line.
    pub vertices: Vec<(String, PathBuf)>,
    /// Whether an edge list's first row names its columns.
    pub header: Option<bool>,
    /// The columns of an edge list: from, to, and perhaps the value. Each is a name, or counts from 1.
    /// One that is empty is found from the input. In a format such as GraphML, the third names an attribute.
    pub columns: Vec<String>,
    /// The attribute of the vertices that holds their ids, in a format such as GraphML.
    pub id_attribute: Option<String>,
    /// What parts the fields of an edge list. A space stands for any run of blanks.
    pub delimiter: Option<u8>,
    /// The decimal mark of values. The other mark then groups thousands.
    pub decimal: Option<Decimal>,
    /// The encoding of files that are neither UTF-8 nor UTF-16.
    pub encoding: Option<Encoding>,
}

impl ReadOptions {
    /// Whether the caller has named a column that holds an end of the edges.
    pub(super) fn names_an_end(&self) -> bool {
        self.columns.iter().take(2).any(|name| !name.is_empty())
    }

    /// Those that hold for a file of any shape.
    pub(super) fn without_layout(&self) -> ReadOptions {
        ReadOptions { decimal: self.decimal, encoding: self.encoding, ..ReadOptions::default() }
    }
}

/// How a table of text holds a matrix. It is parsed from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// `edges`: a row for each entry.
    Edges,
    /// `grid`: the matrix written out in rows, with or without names.
    Grid,
    /// `adjlist`: a row for each vertex, with its id and then those of its neighbours.
    AdjacencyList,
}

impl Layout {
    pub(super) fn name(self) -> &'static str {
        match self {
            Layout::Edges => "edges",
            Layout::Grid => "grid",
            Layout::AdjacencyList => "adjlist",
        }
    }
}

impl FromStr for Layout {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Layout, &'static str> {
        let mut all = [Layout::Edges, Layout::Grid, Layout::AdjacencyList].into_iter();
        all.find(|layout| layout.name() == name).ok_or("expected edges, grid or adjlist")
    }
}

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in `0.5`.
    Point,
    /// As in `0,5`.
    Comma,
}

impl Decimal {
    pub(super) fn mark(self) -> char {
        match self {
            Decimal::Point => '.',
            Decimal::Comma => ',',
        }
    }
}

/// An encoding of text. It is parsed from a name such as `windows-1251`, `latin2` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Encoding, &'static str> {
        let known = encoding_rs::Encoding::for_label_no_replacement(name.as_bytes());
        known.map(Encoding).ok_or("expected a name such as windows-1251, latin2, gbk or shift_jis")
    }
}
