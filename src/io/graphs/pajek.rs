//! Pajek: `*Vertices N` with a line for each that has a label, and then sections of arcs and edges.

use super::position;
use crate::diagnostic::Error;
use crate::io::choice::is_word;
use crate::io::item::Item;
use crate::io::network::{Edge, Network, Vertices, WEIGHT};
use crate::io::placed::Entries;
use crate::io::reading::Reading;
use crate::io::stream::{Stream, Text};
use crate::io::wanted::{Shape, Wanted};
use crate::limits;
use crate::semiring::Semiring;
use crate::text::excerpt;

/// About what a vertex costs while it is read, with its label and its key.
const VERTEX_BYTES: usize = 128;

const LABEL: &str = "label";

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    Vertices,
    /// Lines of `FROM TO [VALUE]`.
    Pairs {
        both_ways: bool,
    },
    /// Lines of `FROM TO TO …`.
    Lists {
        both_ways: bool,
    },
    /// The matrix in full, with the rows that have been read.
    Matrix {
        rows: usize,
    },
    /// Partitions and vectors, which a project file has beside its network.
    Other,
}

struct Parser {
    most_vertices: usize,
    section: Section,
    /// In a two-mode network, the vertices of the first kind.
    first_mode: Option<usize>,
    network: Network,
}

/// Pajek's own comments start with `%`, and those of other writers with `#`.
fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with(['%', '#'])
}

pub(in crate::io) fn recognizes(_: &Stream, first_lines: &str) -> bool {
    let first =
        first_lines.lines().find(|line| !is_comment(line)).and_then(|line| line.split_whitespace().next());
    first
        .is_some_and(|word| ["*vertices", "*network", "*description"].contains(&word.to_lowercase().as_str()))
}

/// The words of `text`. A quote that is never closed takes the rest.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        let (word, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        words.push(word);
        rest = after.trim_start();
    }
    words
}

impl Parser {
    fn line(&mut self, text: &str, line: usize) -> Result<(), String> {
        if is_comment(text) {
            return Ok(());
        }
        let fields = words(text);
        if text.trim_start().starts_with('*') {
            self.section = self.next_section(&fields)?;
            return Ok(());
        }
        let vertices = self.network.vertices.len();
        match self.section {
            Section::Start => return Err("expected `*Vertices`".to_string()),
            Section::Vertices => self.label(text.trim())?,
            Section::Pairs { both_ways } => {
                let to = fields.get(1).ok_or("an edge has two vertices")?;
                self.add([position(fields[0], vertices)?, position(to, vertices)?], both_ways, line);
                self.add_attributes(&fields[2..]);
            }
            Section::Lists { both_ways } => {
                for to in &fields[1..] {
                    self.add([position(fields[0], vertices)?, position(to, vertices)?], both_ways, line);
                }
            }
            Section::Matrix { rows } => self.matrix_row(rows, &fields, line)?,
            Section::Other => {}
        }
        Ok(())
    }

    /// What follows the ends of an edge: perhaps its value, and then names with values, such as `c Blue`.
    fn add_attributes(&mut self, mut fields: &[&str]) {
        let is_name = |field: &str| field.starts_with(char::is_alphabetic) && is_word(field);
        if let [value, rest @ ..] = fields
            && !is_name(value)
        {
            self.network.set(WEIGHT, value);
            fields = rest;
        }
        for pair in fields.chunks_exact(2).take_while(|pair| is_name(pair[0])) {
            self.network.set(pair[0], pair[1]);
        }
    }

    fn next_section(&mut self, fields: &[&str]) -> Result<Section, String> {
        Ok(match (fields[0].to_lowercase().as_str(), self.section) {
            ("*network", Section::Start) => Section::Start,
            ("*description", section) => section,
            ("*vertices", Section::Start) => {
                let count = |at: usize| fields.get(at).and_then(|number| number.parse::<usize>().ok());
                let vertices = count(1).ok_or("`*Vertices` needs their number")?;
                if vertices > self.most_vertices {
                    return Err(format!(
                        "{vertices} vertices are past the limit: at most {} fit",
                        self.most_vertices
                    ));
                }
                self.network.vertices = Vertices::numbered(vertices);
                self.first_mode = count(2).filter(|&first| first < vertices);
                Section::Vertices
            }
            ("*partition" | "*vector" | "*permutation" | "*cluster", _) | ("*vertices", Section::Other) => {
                Section::Other
            }
            ("*network" | "*vertices", _) => return Err("this file holds more than one network".to_string()),
            ("*arcs", _) => Section::Pairs { both_ways: false },
            ("*edges", _) => Section::Pairs { both_ways: true },
            ("*arcslist", _) => Section::Lists { both_ways: false },
            ("*edgeslist", _) => Section::Lists { both_ways: true },
            ("*matrix", _) => Section::Matrix { rows: 0 },
            _ => return Err(format!("Pajek has no section `{}`", excerpt(fields[0]))),
        })
    }

    fn label(&mut self, text: &str) -> Result<(), String> {
        let (number, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let vertex = position(number, self.network.vertices.len())? as usize;
        let label = match rest.trim_start().strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').ok_or("a quote is never closed")?.0,
            None => rest.split_whitespace().next().unwrap_or(""),
        };
        self.network.vertices.attributes.set(vertex, LABEL, label);
        Ok(())
    }

    /// The matrix of a two-mode network has a row for each vertex of the first kind, and a column for each other.
    fn matrix_row(&mut self, row: usize, cells: &[&str], line: usize) -> Result<(), String> {
        let height = self.first_mode.unwrap_or(self.network.vertices.len());
        let first_column = self.first_mode.unwrap_or(0);
        let width = self.network.vertices.len() - first_column;
        if row >= height || cells.len() != width {
            return Err(format!("expected {height} rows of {width} values"));
        }
        for (at, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.parse() != Ok(0.0)) {
            // A cell says whether there is an edge, so every program reads it.
            Item::Text(cell).word(Semiring::Real)?;
            self.add([row as u32, (first_column + at) as u32], self.first_mode.is_some(), line);
            self.network.set(WEIGHT, cell);
        }
        self.section = Section::Matrix { rows: row + 1 };
        Ok(())
    }

    fn add(&mut self, ends: [u32; 2], goes_both_ways: bool, line: usize) {
        self.network.edges.push(Edge { ends, goes_both_ways, line });
    }
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let mut parser = Parser {
        most_vertices: (reading.memory_limit / VERTEX_BYTES).min(limits::DIMENSION),
        section: Section::Start,
        first_mode: None,
        network: Network { labels: &[LABEL], ..Network::default() },
    };
    Text::new(stream, wanted.options.encoding, reading)
        .each_line(reading, &mut |text, line| parser.line(text, line))?;

    let mut table = parser.network.into_table_of_all_vertices(&name, wanted, reading)?;
    if let Some(first_mode) = parser.first_mode.filter(|_| wanted.shape == Shape::Relation) {
        table.declared[0].truncate(first_mode);
        table.declared[1].drain(..first_mode);
    }
    Ok(Entries::Keyed(table))
}
