//! A matrix that is written out in rows: an adjacency matrix, or a table of features. Its columns
//! may have names above them, and its rows names before them.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::blocks::Blocks;
use super::fields::Fields;
use super::sample::{Place, Sample};
use super::shape::{are_values, names_match, numbers_columns, titles};
use crate::diagnostic::{Error, Message};
use crate::io::choice::roles::{self, Role, role};
use crate::io::choice::{is_fraction, is_value};
use crate::io::item::Item;
use crate::io::keyed::{Rows, Table};
use crate::io::placed::{Entries, Placed};
use crate::io::reading::{Reading, error_at};
use crate::io::values::Values;
use crate::io::wanted::{Shape, Wanted};
use crate::sparse::Mirror;
use crate::text::excerpt;

type Labels = Vec<Cow<'static, str>>;

pub(super) struct GridFormat {
    pub start: Place,
    delimiter: u8,
    first_line: usize,
    /// Empty if they have none.
    column_names: Labels,
    has_row_names: bool,
    width: usize,
}

pub(super) fn detect(sample: &Sample, wanted: &Wanted) -> GridFormat {
    let (above, records) = sample.records.split_at(titles(sample));
    let mut format = GridFormat {
        start: above.last().map_or(sample.start, |title| title.after),
        delimiter: sample.delimiter,
        first_line: 1,
        column_names: Vec::new(),
        has_row_names: false,
        width: 0,
    };
    let Some((first, rest)) = records.split_first() else { return format };
    let corner = first.fields.first().map_or("", |corner| corner);
    let is_adjacency = names_match(first, rest);
    let is_id = role(corner) == Some(Role::Id) && !is_value(corner);
    let is_numbered = wanted.shape == Shape::Graph && numbers_columns(first, rest);
    let has_header =
        wanted.options.header.unwrap_or(is_adjacency || is_numbered || is_id || !are_values(first, 1));
    let rows = if has_header { rest } else { records };
    let widest = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
    let starts = || rows.iter().filter_map(|row| row.fields.first());

    // R leaves the corner out.
    let lacks_corner = has_header && widest == first.fields.len() + 1;
    let names_ids =
        has_header && (is_id || roles::is_key(corner)) && !starts().any(|start| is_fraction(start));
    format.has_row_names = is_adjacency
        || lacks_corner
        || names_ids
        || starts().any(|start| !start.is_empty() && !is_value(start));
    format.first_line = first.line;
    format.width = widest.saturating_sub(usize::from(format.has_row_names));
    if has_header {
        let names = first.fields.iter().skip(usize::from(format.has_row_names && !lacks_corner));
        format.column_names = names.map(|name| name.to_string().into()).collect();
        format.width = format.column_names.len();
        format.start = first.after;
    }
    format
}

struct Grid<'a> {
    format: &'a GridFormat,
    wanted: &'a Wanted<'a>,
    rows: Rows,
    values: Values,
    row_names: Labels,
    height: usize,
}

impl Grid<'_> {
    fn add_row(&mut self, fields: &Fields, text: &str, line: usize) -> Result<(), Message> {
        let format = self.format;
        let ring = self.wanted.ring();
        let (name, cells) = fields.split_at(usize::from(format.has_row_names));
        let ends_in_blanks = text.trim_end_matches(['\r', '\n']).ends_with(format.delimiter as char)
            && format.delimiter != b' ';
        if cells.len() > format.width || (cells.len() < format.width && !ends_in_blanks) {
            return Err(format!(
                "this row has {} values, but the matrix has {} columns",
                cells.len(),
                format.width
            )
            .into());
        }
        self.row_names.extend(name.iter().map(|name| Cow::Owned(name.to_string())));
        for (col, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let number = self.values.normalized(cell, line);
            let word = self.values.cell(Item::Text(&number))?;
            if word != ring.zero() {
                self.rows.push([self.height as u32, col as u32], word, ring.one(), line);
            }
        }
        self.height += 1;
        Ok(())
    }
}

fn numbers(count: usize) -> Labels {
    (1..=count).map(|number| number.to_string().into()).collect()
}

fn check_names(names: &Labels, what: &str) -> Result<(), String> {
    let mut seen = FxHashSet::default();
    match names.iter().find(|&name| name.is_empty() || !seen.insert(name)) {
        Some(name) if name.is_empty() => Err(format!("one of the {what} has no name")),
        Some(name) => Err(format!("two {what} of this matrix are called `{}`", excerpt(name))),
        None => Ok(()),
    }
}

pub(super) fn read(
    blocks: Blocks,
    format: &GridFormat,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Entries, Error> {
    let name = blocks.text.name().to_string();
    let mut grid = Grid {
        format,
        wanted,
        rows: Rows::default(),
        values: Values::new(wanted),
        row_names: Vec::new(),
        height: 0,
    };
    blocks.each_record(format.start.lines, reading, &mut |fields, text, line| {
        grid.add_row(fields, text, line)
    })?;
    grid.values.check_marks(&name, format.delimiter)?;

    let Grid { rows, values, row_names, height, .. } = grid;
    let size = [height, format.width];
    let column_names = &format.column_names;
    if row_names.is_empty() && column_names.is_empty() {
        let parts = vec![rows.triples];
        return Ok(Entries::Placed(Placed {
            size,
            size_line: format.first_line,
            parts,
            mirror: Mirror::None,
            tally: values.tally,
        }));
    }
    let at_start = |why: String| error_at(&name, format.first_line, why);
    check_names(&row_names, "rows").and(check_names(column_names, "columns")).map_err(at_start)?;
    if wanted.shape == Shape::Graph && height != format.width {
        return Err(at_start(format!(
            "`{}` must be square, but this is {height} × {}",
            wanted.parameter, format.width
        )));
    }
    // In a graph, the names of one side serve for both.
    let either = if row_names.is_empty() { column_names } else { &row_names };
    let labels = |own: &Labels, count: usize| match wanted.shape {
        _ if !own.is_empty() => own.clone(),
        Shape::Graph => either.clone(),
        _ => numbers(count),
    };
    let labels = [labels(&row_names, height), labels(column_names, format.width)];
    let mut table = Table::of_labels(&name, wanted, rows, [&labels[0], &labels[1]]);
    if wanted.shape == Shape::Graph && table.dictionary.len() != height {
        return Err(at_start(format!(
            "`{}` must be square, but its rows and columns have different names",
            wanted.parameter
        )));
    }
    table.review_ids(reading)?;
    table.tally = values.tally;
    Ok(Entries::Keyed(table))
}
