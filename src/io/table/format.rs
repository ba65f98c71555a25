//! Works out from the first records of an edge list or a vector file how its rows are to be read.

use super::fields::{Fields, WHITESPACE};
use super::header::{Preamble, is_known_header, preamble};
use super::sample::{Place, Record, Sample, comment_fields};
use crate::diagnostic::{Error, Message, message};
use crate::io::choice::{Asked, Attribute, Choice, Numbers, is_number, is_word, third_is_no_end};
use crate::io::options::Layout;
use crate::io::reading::{Reading, error_at};
use crate::io::wanted::{Shape, Wanted};
use crate::text::excerpt;

/// KONECT's rows may end in a weight and a time.
const KONECT_FIELDS: usize = 4;

pub(super) struct RowFormat {
    pub delimiter: u8,
    /// Where the rows start.
    pub start: Place,
    pub header: Vec<String>,
    pub choice: Choice,
    pub most_fields: usize,
    /// Only its place makes the third field the value, so a word there is an error even if values are not read.
    pub refuses_words: bool,
    pub is_undirected: bool,
    /// What the file calls the two ends, if it says that they are of different kinds.
    pub kinds: Option<[String; 2]>,
    /// It is a result that was written as `csv`, where an apostrophe keeps an id from being a formula.
    pub is_own_csv: bool,
    pub doubt: Option<Doubt>,
    /// What to try for a row with too many fields, or too few.
    pub other_layouts: Message,
}

/// A first row that only the rest of the file can show to be a header or an edge.
pub(super) struct Doubt {
    pub line: usize,
    pub ids: Vec<String>,
    pub is_taken_as_header: bool,
}

pub(super) fn detect(
    name: &str,
    sample: &Sample,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<RowFormat, Error> {
    let options = wanted.options;
    let Preamble { titles, has_header } = preamble(&sample.records, wanted);
    for title in &sample.records[..titles] {
        reading.note_at(name, title.line, format!("`{}` is skipped as a title", excerpt(title.text.trim())));
    }
    let (above, rows) = sample.records.split_at(titles + usize::from(has_header));
    let width = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
    let written = above.last().filter(|_| has_header);
    let header = written
        .map(|record| (record.line, record.fields.clone()))
        .or_else(|| commented_header(sample, width, wanted));
    let (line, names) = header.unwrap_or((rows.first().map_or(1, |row| row.line), Fields::new()));
    let mut header: Vec<String> = names.iter().map(|name| name.to_string()).collect();
    if !header.is_empty() && has_row_names(&header, rows) {
        header.insert(0, String::new());
    }
    if let Some(record) = written.filter(|_| options.header.is_none() && options.columns.is_empty())
        && !is_known_header(&record.fields, wanted)
    {
        reading.note_at(name, line, format!("`{}` is read as a header", excerpt(record.text.trim())));
    }

    let other_layouts = other_layouts(rows, wanted);
    let columns = columns(&header, rows, width);
    let numbers = if header.is_empty() { Numbers::OnlyCount } else { Numbers::CountFirst };
    let names: Vec<&str> = columns.iter().map(|column| column.name).collect();
    let asked = Asked::among(&names, "column", numbers, wanted).map_err(|why| error_at(name, line, why))?;
    let choice = if header.is_empty() {
        let is_even = rows.iter().all(|row| row.fields.len() == width);
        Choice::by_position(if is_even { &columns } else { &[] }, &asked, wanted)
    } else {
        // A column past the header counts only if the caller has asked for it.
        let known = (header.len()..width).rfind(|&at| asked.has(at)).map_or(header.len(), |last| last + 1);
        let help = Choice::advice(wanted).then(other_layouts.clone());
        Choice::of_columns(&columns[..known], &asked, wanted)
            .map_err(|why| error_at(name, line, why).help(help))?
    };
    if let Some(note) = choice.note(&header) {
        reading.note_at(name, line, note);
    }

    let is_graph = wanted.shape == Shape::Graph && !options.directed;
    let says = |start: &str| sample.comments.iter().any(|comment| comment.text.starts_with(start));
    let is_bipartite = says("% bip ") || says("%bip ");
    let konect_kinds = is_bipartite.then(|| ["left", "right"].map(String::from));
    Ok(RowFormat {
        delimiter: sample.delimiter,
        start: above.last().map_or(sample.start, |last| last.after),
        most_fields: most_fields(sample, &header, &choice, wanted),
        refuses_words: !wanted.weights.are_checked
            && header.is_empty()
            && options.columns.is_empty()
            && !third_is_no_end(&columns),
        is_undirected: is_bipartite
            || ["% sym ", "%sym ", "% sym\n", "% sym\r", "# Undirected"].into_iter().any(says),
        kinds: konect_kinds.or_else(|| id_spaces(&header, &choice)).filter(|_| is_graph),
        is_own_csv: sample.delimiter == b','
            && (header == ["row", "col", "value"] || header == ["id", "value"]),
        doubt: sample
            .records
            .get(titles)
            .filter(|_| options.header.is_none())
            .and_then(|first| doubt(first, &choice, has_header)),
        header,
        choice,
        other_layouts,
    })
}

/// The columns of `rows`, which have up to `width` fields. Those past the `header` have no name.
fn columns<'a>(header: &'a [String], rows: &'a [Record], width: usize) -> Vec<Attribute<'a>> {
    let column = |at: usize| {
        let cells = rows.iter().filter_map(|row| row.fields.get(at)).map(|cell| &**cell).collect();
        Attribute::new(header.get(at).map_or("", String::as_str), cells)
    };
    (0..width.max(header.len())).map(column).collect()
}

/// NumPy writes its header as a comment.
fn commented_header<'a>(sample: &Sample<'a>, width: usize, wanted: &Wanted) -> Option<(usize, Fields<'a>)> {
    let comment = sample.comments.last().filter(|_| wanted.options.header != Some(false))?;
    let fields = comment_fields(comment.text, sample.delimiter);
    (fields.len() == width && is_known_header(&fields, wanted)).then_some((comment.line, fields))
}

/// R starts each row with its number in quotes, and gives that column no place in the header.
fn has_row_names(header: &[String], rows: &[Record]) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let is_numbered = |row: &Record| {
        // Two quoted ids and a bare value are an edge whose header lacks a name.
        let is_weighted_edge =
            header.len() == 2 && row.text.matches('"').count() == 4 && !row.text.trim_end().ends_with('"');
        let number = row.fields.first().and_then(|first| first.parse::<u64>().ok());
        row.text.starts_with('"')
            && row.fields.len() == header.len() + 1
            && !is_weighted_edge
            && number.is_some_and(|number| seen.insert(number))
    };
    !rows.is_empty() && rows.iter().all(is_numbered)
}

fn most_fields(sample: &Sample, header: &[String], choice: &Choice, wanted: &Wanted) -> usize {
    let is_konect = sample.delimiter == WHITESPACE
        && sample.comments.first().is_some_and(|first| first.text.starts_with('%'));
    if !header.is_empty() {
        let last_used = choice.ids.iter().chain(&choice.value).max();
        header.len().max(last_used.map_or(0, |last| last + 1))
    } else if !wanted.options.columns.is_empty() {
        usize::MAX
    } else if is_konect {
        KONECT_FIELDS
    } else {
        wanted.ids() + 1
    }
}

/// The end of a hint, which names the other layouts that `rows` could have.
fn other_layouts(rows: &[Record], wanted: &Wanted) -> Message {
    if !wanted.is_matrix() || rows.is_empty() {
        return Message::default();
    }
    if rows.iter().any(|row| row.fields.len() != rows[0].fields.len()) {
        return message![
            "; if each row is a vertex and its neighbours, pass ",
            wanted.setting(Layout::AdjacencyList)
        ];
    }
    if rows.iter().all(|row| row.fields.iter().skip(1).all(|cell| is_number(cell))) {
        return message!["; if this is a matrix written out in rows, pass ", wanted.setting(Layout::Grid)];
    }
    Message::default()
}

/// Neo4j's `:START_ID(Person)` and `:END_ID(Film)`, if they differ.
fn id_spaces(header: &[String], choice: &Choice) -> Option<[String; 2]> {
    let [from, to] = choice.ids[..] else { return None };
    let space = |at: usize| Some(header.get(at)?.split_once("_ID(")?.1.strip_suffix(')')?.to_string());
    Some([space(from)?, space(to)?]).filter(|[from, to]| from != to)
}

fn doubt(first: &Record, choice: &Choice, is_taken_as_header: bool) -> Option<Doubt> {
    let ids: Vec<String> =
        choice.ids.iter().map(|&at| Some(first.fields.get(at)?.to_string())).collect::<Option<_>>()?;
    let value = choice.value.and_then(|at| first.fields.get(at));
    let has_value = value.is_some_and(|value| is_taken_as_header || !is_word(value));
    let is_doubtful = ids.len() == 2 && !has_value && !ids.iter().any(|id| is_number(id));
    is_doubtful.then_some(Doubt { line: first.line, ids, is_taken_as_header })
}
