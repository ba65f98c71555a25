//! Tells a matrix that is written out in rows, and adjacency lists, from an edge list.

use rustc_hash::FxHashSet;

use super::header::is_known_header;
use super::sample::{PREAMBLE, Record, Sample};
use crate::io::choice::roles::{Role, columns_with, role};
use crate::io::choice::{is_fraction, is_number, is_value};
use crate::io::options::Layout;
use crate::io::wanted::{Shape, Wanted};

/// The most fields of an edge without a header: two ends and a value.
const EDGE_FIELDS: usize = 3;

pub(super) enum Guess {
    Is(Layout),
    /// An edge list, unless the caller says that it is a grid. That gets a note.
    LikelyEdges,
    /// It could as well be either.
    EdgesOrGrid,
}

pub(super) fn guess(sample: &Sample, ending: &str, wanted: &Wanted) -> Guess {
    let edges = Guess::Is(Layout::Edges);
    let records = &sample.records[titles(sample)..];
    let Some((first, rest)) = records.split_first() else { return edges };
    let has_konect_banner = sample.comments.first().is_some_and(|comment| comment.text.starts_with('%'));
    if first.fields.is_empty()
        || !wanted.is_matrix()
        || sample.has_dicts
        || wanted.options.columns.iter().any(|name| !name.is_empty())
        || is_known_header(&first.fields, wanted)
    {
        return edges;
    }
    if ending == "adjlist" || is_adjacency_list(sample, has_konect_banner) {
        return Guess::Is(Layout::AdjacencyList);
    }
    if names_match(first, rest) || (wanted.shape == Shape::Graph && numbers_columns(first, rest)) {
        return Guess::Is(Layout::Grid);
    }
    let has_header = !are_values(first, 0) && wanted.options.header != Some(false);
    let rows = if has_header { rest } else { records };
    let is_even = rows.iter().all(|row| row.fields.len() == first.fields.len());
    if rows.is_empty() || !is_even || has_konect_banner || !rows.iter().all(|row| are_values(row, 1)) {
        return edges;
    }
    match wanted.shape {
        Shape::Graph if rows.iter().all(|row| are_values(row, 0)) => {
            square(rows, has_header, sample.is_whole)
        }
        // A table of features, in the place of a graph.
        Shape::Graph if has_header && role(&first.fields[0]) == Some(Role::Id) && has_fraction(rows, 1) => {
            Guess::EdgesOrGrid
        }
        Shape::Relation if has_header && !are_values(first, 1) => features(first, rows),
        Shape::Relation if [0, 1].into_iter().all(|column| has_fraction(rows, column)) => Guess::EdgesOrGrid,
        Shape::Relation if has_header && first.fields[0].is_empty() => Guess::EdgesOrGrid,
        _ => edges,
    }
}

/// How many records at the top are a title: words in one field.
pub(super) fn titles(sample: &Sample) -> usize {
    let is_title = |record: &&Record| matches!(&record.fields[..], [only] if !is_value(only));
    sample.records.iter().take(PREAMBLE).take_while(is_title).count()
}

/// Whether the fields from `first` on are all values.
pub(super) fn are_values(record: &Record, first: usize) -> bool {
    record.fields.iter().skip(first).all(|cell| cell.is_empty() || is_value(cell))
}

fn has_fraction(rows: &[Record], column: usize) -> bool {
    rows.iter().filter_map(|row| row.fields.get(column)).any(|cell| is_fraction(cell))
}

fn have_distinct_starts(rows: &[Record]) -> bool {
    let mut seen = FxHashSet::default();
    rows.iter().all(|row| seen.insert(row.fields.first()))
}

/// Whether `header` names the vertices that start the rows below it, as in an adjacency matrix.
pub(super) fn names_match(header: &Record, rows: &[Record]) -> bool {
    let Some(width) = rows.iter().map(|row| row.fields.len()).max() else { return false };
    let Some(corner) = header.fields.first() else { return false };
    // Numbers alone may be a first edge, whose ends start the next rows by chance.
    let is_edge = is_number(corner) && !header.text.starts_with('"');
    let names = &header.fields[usize::from(width <= header.fields.len())..];
    let known: FxHashSet<_> = names.iter().collect();
    let is_named_row =
        |row: &Record| row.fields.first().is_some_and(|name| known.contains(name)) && are_values(row, 1);
    if is_edge || names.len() < 2 || rows.len() < 2 || !have_distinct_starts(rows) {
        return false;
    }
    // With words for names most rows are enough, so that a slip in one is reported and not misread.
    let words: FxHashSet<String> =
        names.iter().filter(|name| !is_value(name)).map(|name| name.to_lowercase()).collect();
    let is_like_named_row = |row: &&Record| {
        let has_value = row.fields.get(1).is_some_and(|cell| is_value(cell));
        has_value && words.contains(&row.fields[0].to_lowercase())
    };
    rows.iter().all(is_named_row) || 2 * rows.iter().filter(is_like_named_row).count() >= rows.len().max(3)
}

/// Whether `header` is 0, 1, 2, … above a square that is too wide for edges, as a data frame writes one.
pub(super) fn numbers_columns(header: &Record, rows: &[Record]) -> bool {
    let width = header.fields.len();
    let counts = header.fields.iter().enumerate().all(|(at, name)| name.parse() == Ok(at));
    counts && width > EDGE_FIELDS && rows.len() == width && rows.iter().all(|row| row.fields.len() == width)
}

/// Rows of numbers, for a square matrix.
fn square(rows: &[Record], has_header: bool, is_whole: bool) -> Guess {
    let width = rows[0].fields.len();
    let is_square = if is_whole { rows.len() == width } else { rows.len() <= width };
    if !is_square || width < EDGE_FIELDS {
        return Guess::Is(Layout::Edges);
    }
    let number =
        |row: usize, col: usize| rows[row].fields[col].replace(',', ".").parse::<f64>().unwrap_or(f64::NAN);
    let places = || (0..rows.len()).flat_map(|row| (0..rows.len()).map(move |col| (row, col)));
    let is_binary = places().all(|(row, col)| [0.0, 1.0].contains(&number(row, col)));
    let is_symmetric = places().all(|(row, col)| number(row, col) == number(col, row));
    let has_no_loops = (0..rows.len()).all(|at| number(at, at) == 0.0);
    if width > EDGE_FIELDS {
        // Four rows of from, to, weight and time are square by chance.
        let has_zero = places().any(|(row, col)| number(row, col) == 0.0 && col >= 2);
        let is_grid = has_zero || is_symmetric || (!has_header && has_fraction(rows, 0));
        return Guess::Is(if is_grid { Layout::Grid } else { Layout::Edges });
    }
    let has_zero_weight = (0..rows.len()).any(|row| number(row, 2) == 0.0);
    let has_odd_ids = has_fraction(rows, 0) || has_fraction(rows, 1);
    let has_equal_ends = (0..rows.len()).any(|row| number(row, 0) == number(row, 1));
    let is_unlike_edges = is_symmetric || has_odd_ids || has_equal_ends;
    if (is_binary && has_zero_weight) || (has_no_loops && is_unlike_edges) {
        return Guess::Is(Layout::Grid);
    }
    if has_no_loops || has_odd_ids { Guess::LikelyEdges } else { Guess::Is(Layout::Edges) }
}

/// Rows of numbers under names, for a matrix of two size symbols.
fn features(header: &Record, rows: &[Record]) -> Guess {
    let has_role = |role| !columns_with(&header.fields, role).is_empty();
    if has_role(Role::From) || has_role(Role::To) {
        return Guess::Is(Layout::Edges);
    }
    if !have_distinct_starts(rows) {
        let has_odd_ids = has_fraction(rows, 0) && has_fraction(rows, 1);
        return if has_odd_ids { Guess::EdgesOrGrid } else { Guess::Is(Layout::Edges) };
    }
    let starts_with_id = role(&header.fields[0]) == Some(Role::Id);
    let has_named_rows = !rows.iter().all(|row| are_values(row, 0));
    // In an edge list a column called `id` numbers the rows, and the ends are the next two.
    let has_odd_ends = has_fraction(rows, 1) || (starts_with_id && has_fraction(rows, 2));
    let is_wide = header.fields.len() > EDGE_FIELDS + 1;
    if has_odd_ends || (starts_with_id && (has_named_rows || is_wide)) {
        return Guess::Is(Layout::Grid);
    }
    if starts_with_id { Guess::LikelyEdges } else { Guess::Is(Layout::Edges) }
}

/// Whether each row has its own first id, and their lengths vary as those of edges cannot.
fn is_adjacency_list(sample: &Sample, has_konect_banner: bool) -> bool {
    let rows = &sample.records;
    let widths: FxHashSet<usize> = rows.iter().map(|row| row.fields.len()).collect();
    let is_by_networkx = sample.comments.iter().any(|comment| comment.text.starts_with("# GMT "));
    let are_numbers =
        rows.iter().all(|row| row.fields.iter().all(|id| id.trim_end_matches(':').parse::<u64>().is_ok()));
    let is_ragged = widths.len() >= 3 && widths.iter().any(|&width| width > EDGE_FIELDS);
    let are_lists = is_ragged && !has_konect_banner && (are_numbers || lists_vertices(rows));
    have_distinct_starts(rows) && (is_by_networkx || are_lists)
}

/// Whether most fields past the second start a row too, as the words of a label would not.
fn lists_vertices(rows: &[Record]) -> bool {
    let starts: FxHashSet<&str> =
        rows.iter().filter_map(|row| row.fields.first()).map(|id| id.trim_end_matches(':')).collect();
    let later: Vec<&str> = rows.iter().flat_map(|row| row.fields.iter().skip(2)).map(|id| &**id).collect();
    let known = later.iter().filter(|id| starts.contains(*id)).count();
    2 * known > later.len()
}
