//! Works out from a table's first lines its delimiter, its header and which column is which.

use super::fields::{Fields, WHITESPACE, is_comment};
use super::header::{column_with, find_column, is_known_header, preamble};
use super::names::{Role, role};
use super::sample::{Line, delimiter, is_number, is_value, split};
use super::{Kind, Notes};
use crate::diagnostic::{Error, Message, Setting, message};
use crate::io::options::ReadOptions;
use crate::io::reading::error_at;
use crate::semiring::Semiring;
use crate::text::excerpt;

/// The rows that the layout is told from. Enough of them lie past any title and header.
const SAMPLE: usize = 60;

pub(super) struct Layout {
    pub delimiter: u8,
    /// Where the rows start, in bytes and in lines.
    pub start: usize,
    pub lines_before: usize,
    pub header: Vec<String>,
    pub ids: Vec<usize>,
    pub value: Option<usize>,
    pub most_fields: usize,
    pub doubt: Option<Doubt>,
}

/// A first row that only the rest of the file can show to be a header or an edge.
pub(super) struct Doubt {
    pub line: usize,
    pub ids: Vec<String>,
    pub is_taken_as_header: bool,
}

pub(super) fn detect(
    path: &str,
    text: &str,
    kind: Kind,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Layout, Error> {
    let mut lines = Vec::new();
    let mut comments = Vec::new();
    let mut declared = None;
    let mut end = 0;
    for (number, text) in (1..).zip(text.split_inclusive('\n')) {
        end += text.len();
        let line = Line { number, end, text, fields: Fields::new() };
        match text.trim_end_matches(['\r', '\n']).trim_matches('"').strip_prefix("sep=").map(str::as_bytes) {
            Some(&[delimiter]) if lines.is_empty() => declared = Some((delimiter, number, end)),
            _ if is_comment(text) => comments.extend(lines.is_empty().then_some(line)),
            _ if text.trim_matches(|c: char| c.is_whitespace() || ",;\"".contains(c)).is_empty() => {}
            _ if lines.len() == SAMPLE => break,
            _ => lines.push(line),
        }
    }
    let delimiter =
        options.delimiter.or(declared.map(|declared| declared.0)).unwrap_or_else(|| delimiter(&lines, kind));
    for line in &mut lines {
        line.fields = split(line.text, delimiter);
    }
    let (lines_before, start) = declared.map_or((0, 0), |(_, line, end)| (line, end));
    let ids = (0..kind.ids()).collect();
    let value = (kind != Kind::Vertices).then_some(kind.ids());
    let most_fields = kind.ids() + 1;
    let mut layout =
        Layout { delimiter, start, lines_before, header: Vec::new(), ids, value, most_fields, doubt: None };

    let (titles, has_header) =
        if options.header == Some(false) { (0, false) } else { preamble(&lines, kind, options) };
    notes.extend(
        lines[..titles].iter().map(|line| {
            (line.number, format!("`{}` is skipped as a title", excerpt(line.text.trim())).into())
        }),
    );
    let (above, rows) = lines.split_at(titles + usize::from(has_header));
    if let Some(last) = above.last() {
        (layout.start, layout.lines_before) = (last.end, last.number);
    }
    let width = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
    // NumPy writes its header as a comment.
    let commented = comments
        .last()
        .filter(|_| options.header != Some(false))
        .map(|line| (line.number, split(line.text.trim_start_matches(['#', '%', ' ']), delimiter)));
    let header = match above.last().filter(|_| has_header) {
        Some(line) => Some((line.number, line.fields.clone())),
        None => {
            commented.filter(|(_, fields)| fields.len() == width && is_known_header(fields, kind, options))
        }
    };
    let line = header.as_ref().map_or(rows.first().map_or(1, |row| row.number), |header| header.0);
    if let Some((_, fields)) = &header {
        layout.header = fields.iter().map(|name| name.to_string()).collect();
        layout.most_fields = fields.len();
    }

    if !options.columns.is_empty() {
        layout.choose_columns(&options.columns, kind).map_err(|why| error_at(path, line, why))?;
    } else if header.is_some() {
        let usage = if kind.ids() == 2 { "FROM,TO[,VALUE]" } else { "ID[,VALUE]" };
        layout.name_columns(kind, rows, line, notes).map_err(|why| {
            error_at(path, line, why).help(message!["name them with ", Setting::Columns, ", as ", usage])
        })?;
        if has_header && options.header.is_none() && !is_known_header(&lines[titles].fields, kind, options) {
            notes
                .push((line, format!("`{}` is read as a header", excerpt(lines[titles].text.trim())).into()));
        }
    } else if comments.first().is_some_and(|first| first.text.starts_with('%')) && delimiter == WHITESPACE {
        // KONECT's fourth column is a time.
        layout.most_fields = 4;
    }
    if kind.ids() == 2 && options.header.is_none() {
        layout.doubt = lines.get(titles).and_then(|first| layout.doubt_about(first, has_header));
        notes.extend(says_undirected(&comments, rows).filter(|_| !options.undirected).map(|line| {
            (
                line,
                message![
                    "the file calls its edges undirected, but without ",
                    Setting::Undirected,
                    " each goes one way"
                ],
            )
        }));
    }
    Ok(layout)
}

fn says_undirected<'a>(comments: &[Line<'a>], rows: &[Line<'a>]) -> Option<usize> {
    let comment =
        comments.iter().find(|line| line.text.starts_with("% sym") || line.text.starts_with("# Undirected"));
    comment
        .or(rows.iter().find(|row| row.fields.iter().skip(2).any(|field| field == "Undirected")))
        .map(|line| line.number)
}

impl Layout {
    fn choose_columns(&mut self, asked: &[String], kind: Kind) -> Result<(), Message> {
        let ids = kind.ids();
        if asked.len() != ids && asked.len() != ids + 1 {
            let counts = format!(" names {} columns, but takes {ids} or {}", asked.len(), ids + 1);
            return Err(message![Setting::Columns, counts]);
        }
        let position = |name: &String| match (name.parse::<usize>(), find_column(&self.header, name)) {
            (Ok(0), _) => Err(message![Setting::Columns, " counts from 1"]),
            (Ok(number), _) if self.header.is_empty() || number <= self.header.len() => Ok(number - 1),
            (_, Some(column)) => Ok(column),
            _ if self.header.is_empty() => {
                Err(format!("no header has all the columns {}", asked.join(", ")).into())
            }
            _ => Err(format!(
                "there is no column `{name}`: the columns are {}",
                excerpt(&self.header.join(", "))
            )
            .into()),
        };
        self.ids = asked.iter().map(position).collect::<Result<_, _>>()?;
        self.value = self.ids.split_off(kind.ids()).pop();
        if self.header.is_empty() {
            self.most_fields = usize::MAX;
        }
        Ok(())
    }

    fn name_columns(
        &mut self,
        kind: Kind,
        rows: &[Line],
        line: usize,
        notes: &mut Notes,
    ) -> Result<(), String> {
        let header = &self.header;
        let unclear =
            |what: &str| format!("cannot tell which of the columns {} {what}", excerpt(&header.join(", ")));
        let with = |wanted: Role| column_with(header, wanted);
        let named_ids = match kind {
            Kind::Edges(_) => vec![with(Role::From), with(Role::To)],
            _ => vec![with(Role::Id).into_iter().filter(|&at| !header[at].is_empty()).take(1).collect()],
        };
        let values = [Role::Value, Role::Measure]
            .map(with)
            .into_iter()
            .find(|columns| !columns.is_empty())
            .unwrap_or_default();
        let numbers_rows = |at: &usize| {
            role(&header[*at]) == Some(Role::Id)
                && header.len() > kind.ids()
                && (kind.ids() == 2 || header[*at].is_empty())
        };
        let mut others: Vec<usize> = (0..header.len())
            .filter(|at| !values.contains(at) && !named_ids.concat().contains(at) && !numbers_rows(at))
            .collect();
        // Ends without a known name are the first of the other columns, if few enough are left.
        let unnamed = named_ids.iter().filter(|columns| columns.is_empty()).count();
        let spare = usize::from(values.is_empty());
        if named_ids.iter().any(|columns| columns.len() > 1)
            || (unnamed > 0 && !(unnamed..=unnamed + spare).contains(&others.len()))
        {
            return Err(unclear(if kind.ids() == 2 { "are the two ends" } else { "is the id" }));
        }
        self.ids = named_ids
            .iter()
            .map(|columns| columns.first().copied().unwrap_or_else(|| others.remove(0)))
            .collect();

        let is_numeric =
            |&at: &usize| rows.iter().filter_map(|row| row.fields.get(at)).any(|cell| is_value(cell));
        let is_needed = kind.ring() != Semiring::Bool || kind.ids() == 1;
        self.value = match (&values[..], &others.into_iter().filter(is_numeric).collect::<Vec<_>>()[..]) {
            _ if kind == Kind::Vertices => None,
            (&[value], _) => Some(value),
            ([], &[only]) if header.len() <= kind.ids() + 1 + usize::from(header[0].is_empty()) => {
                notes.extend(is_needed.then(|| {
                    (line, format!("the values are taken from column `{}`", excerpt(&header[only])).into())
                }));
                Some(only)
            }
            ([], []) => None,
            _ if is_needed => return Err(unclear("is the value")),
            _ => None,
        };
        Ok(())
    }

    fn doubt_about(&self, first: &Line, is_taken_as_header: bool) -> Option<Doubt> {
        let ids: Vec<String> =
            self.ids.iter().map(|&at| Some(first.fields.get(at)?.to_string())).collect::<Option<_>>()?;
        let has_value = self.value.is_some_and(|at| at < first.fields.len());
        (!has_value && !ids.iter().any(|id| is_number(id))).then_some(Doubt {
            line: first.number,
            ids,
            is_taken_as_header,
        })
    }
}
