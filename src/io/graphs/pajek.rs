//! Pajek: `*Vertices N` with a line for each that has a label, and then sections of arcs and edges.

use std::borrow::Cow;

use super::{are_distinct, position};
use crate::diagnostic::Error;
use crate::io::keyed::{Rows, Table};
use crate::io::placed::Entries;
use crate::io::reading::Reading;
use crate::io::stream::{Stream, Text};
use crate::io::values::Values;
use crate::io::wanted::{Shape, Wanted};
use crate::limits;
use crate::semiring::Word;
use crate::text::excerpt;

/// About what a vertex costs while it is read, with its label and its key.
const VERTEX_BYTES: usize = 128;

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

struct Network<'a> {
    wanted: &'a Wanted<'a>,
    most_vertices: usize,
    section: Section,
    labels: Vec<Cow<'static, str>>,
    /// In a two-mode network, the vertices of the first kind.
    first_mode: Option<usize>,
    rows: Rows,
    values: Values,
}

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with('%')
}

pub(in crate::io) fn recognizes(_: &Stream, first_lines: &str) -> bool {
    let first =
        first_lines.lines().find(|line| !is_comment(line)).and_then(|line| line.split_whitespace().next());
    first.is_some_and(|word| ["*vertices", "*network"].contains(&word.to_lowercase().as_str()))
}

fn numbers(count: usize) -> Vec<Cow<'static, str>> {
    (1..=count).map(|number| number.to_string().into()).collect()
}

impl Network<'_> {
    fn line(&mut self, text: &str, line: usize) -> Result<(), String> {
        if is_comment(text) {
            return Ok(());
        }
        let fields: Vec<&str> = text.split_whitespace().collect();
        if fields[0].starts_with('*') {
            self.section = self.next_section(&fields)?;
            return Ok(());
        }
        let vertices = self.labels.len();
        match self.section {
            Section::Start => return Err("expected `*Vertices`".to_string()),
            Section::Vertices => self.label(text.trim())?,
            Section::Pairs { both_ways } => {
                let to = fields.get(1).ok_or("an edge has two vertices")?;
                // What follows the vertices may also say how to draw the edge, as `c Blue` does.
                let value = fields.get(2).copied().filter(|field| !field.starts_with(char::is_alphabetic));
                let word = self.values.optional(value, line)?;
                self.add([position(fields[0], vertices)?, position(to, vertices)?], word, both_ways, line);
            }
            Section::Lists { both_ways } => {
                for to in &fields[1..] {
                    let word = self.values.missing(line);
                    self.add(
                        [position(fields[0], vertices)?, position(to, vertices)?],
                        word,
                        both_ways,
                        line,
                    );
                }
            }
            Section::Matrix { rows } => self.matrix_row(rows, &fields, line)?,
            Section::Other => {}
        }
        Ok(())
    }

    fn next_section(&mut self, fields: &[&str]) -> Result<Section, String> {
        Ok(match (fields[0].to_lowercase().as_str(), self.section) {
            ("*network", Section::Start) => Section::Start,
            ("*vertices", Section::Start) => {
                let count = |at: usize| fields.get(at).and_then(|number| number.parse::<usize>().ok());
                let vertices = count(1).ok_or("`*Vertices` needs their number")?;
                if vertices > self.most_vertices {
                    return Err(format!(
                        "{vertices} vertices are past the limit: at most {} fit",
                        self.most_vertices
                    ));
                }
                self.labels = numbers(vertices);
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
        let vertex = position(number, self.labels.len())? as usize;
        let label = match rest.trim_start().strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').ok_or("a quote is never closed")?.0,
            None => rest.split_whitespace().next().unwrap_or(""),
        };
        if !label.is_empty() {
            self.labels[vertex] = label.to_string().into();
        }
        Ok(())
    }

    /// That of a two-mode network has a row for each vertex of the first kind, and a column for each other.
    fn matrix_row(&mut self, row: usize, cells: &[&str], line: usize) -> Result<(), String> {
        let height = self.first_mode.unwrap_or(self.labels.len());
        let first_column = self.first_mode.unwrap_or(0);
        let width = self.labels.len() - first_column;
        if row >= height || cells.len() != width {
            return Err(format!("expected {height} rows of {width} values"));
        }
        for (at, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.parse() != Ok(0.0)) {
            let word = self.values.listed(cell)?;
            self.add([row as u32, (first_column + at) as u32], word, self.first_mode.is_some(), line);
        }
        self.section = Section::Matrix { rows: row + 1 };
        Ok(())
    }

    fn add(&mut self, ends: [u32; 2], word: Word, both_ways: bool, line: usize) {
        self.rows.push(ends, word, self.wanted.ring().one(), line);
        if both_ways {
            self.rows.mark_both_ways();
        }
    }
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let mut network = Network {
        wanted,
        most_vertices: (reading.memory_limit / VERTEX_BYTES).min(limits::DIMENSION),
        section: Section::Start,
        labels: Vec::new(),
        first_mode: None,
        rows: Rows::default(),
        values: Values::new(wanted),
    };
    Text::new(stream, wanted.options.encoding, reading)
        .each_line(reading, &mut |text, line| network.line(text, line))?;

    let Network { mut labels, rows, values, first_mode, .. } = network;
    if !are_distinct(&labels, &name, reading) {
        labels = numbers(labels.len());
    }
    let mut table = Table::of_labels(&name, wanted, rows, [&labels; 2]);
    if let Some(first_mode) = first_mode.filter(|_| wanted.shape == Shape::Relation) {
        table.declared[0].truncate(first_mode);
        table.declared[1].drain(..first_mode);
    }
    table.tally = values.tally;
    Ok(Entries::Keyed(table))
}
