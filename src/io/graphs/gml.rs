//! GML: lists of keys and values, as in `graph [ node [ id 0 label "a" ] edge [ source 0 target 1 ] ]`.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Lines, are_distinct};
use crate::diagnostic::Error;
use crate::io::keyed::{Rows, Table};
use crate::io::placed::Entries;
use crate::io::reading::{Reading, error_at};
use crate::io::roles::weight_among;
use crate::io::stream::{Stream, Text};
use crate::io::values::Values;
use crate::io::wanted::{Shape, Wanted};
use crate::semiring::Word;
use crate::text::excerpt;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    /// A key, a number, or a string without its quotes.
    Word(&'a str),
    End,
}

struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Tokens<'a> {
    fn next(&mut self) -> Result<Token<'a>, String> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, next)| next.trim_start());
        }
        self.at = self.text.len() - rest.len();
        let (token, len) = match rest.chars().next() {
            None => (Token::End, 0),
            Some('[') => (Token::Open, 1),
            Some(']') => (Token::Close, 1),
            Some('"') => {
                let (inner, _) = rest[1..].split_once('"').ok_or("a quote is never closed")?;
                (Token::Word(inner), inner.len() + 2)
            }
            Some(_) => {
                let len =
                    rest.find(|c: char| c.is_whitespace() || c == '[' || c == ']').unwrap_or(rest.len());
                (Token::Word(&rest[..len]), len)
            }
        };
        self.at += len;
        Ok(token)
    }

    /// The next key of a list, and its value, or `None` for a list that has now been opened.
    fn pair(&mut self) -> Result<Option<(&'a str, Option<&'a str>)>, String> {
        let key = match self.next()? {
            Token::Word(key) => key,
            Token::Close => return Ok(None),
            Token::Open => return Err("expected a key, found `[`".to_string()),
            Token::End => return Err("the file ends before its last `]`".to_string()),
        };
        match self.next()? {
            Token::Word(value) => Ok(Some((key, Some(value)))),
            Token::Open => Ok(Some((key, None))),
            Token::Close | Token::End => Err(format!("`{}` has no value", excerpt(key))),
        }
    }

    /// The plain values of the list that has just been opened. Lists within it are skipped.
    fn attributes(&mut self) -> Result<Vec<(&'a str, &'a str)>, String> {
        let mut attributes = Vec::new();
        let mut depth = 1;
        while depth > 0 {
            match self.pair()? {
                Some((key, Some(value))) if depth == 1 => attributes.push((key, value)),
                Some((_, Some(_))) => {}
                Some((_, None)) => depth += 1,
                None => depth -= 1,
            }
        }
        Ok(attributes)
    }

    /// Goes past keys such as `Creator`, into the list of the graph.
    fn enter_graph(&mut self) -> bool {
        loop {
            match self.pair() {
                Ok(Some((key, None))) => return key == "graph",
                Ok(Some(("Creator" | "Version" | "creator" | "version" | "comment", _))) => {}
                _ => return false,
            }
        }
    }
}

pub(in crate::io) fn recognizes(_: &Stream, first_lines: &str) -> bool {
    Tokens { text: first_lines, at: 0 }.enter_graph()
}

struct Edge<'a> {
    ends: [&'a str; 2],
    word: Word,
    line: usize,
}

#[derive(Default)]
struct Graph<'a> {
    is_directed: bool,
    positions: FxHashMap<&'a str, u32>,
    ids: Vec<Cow<'a, str>>,
    labels: Vec<Cow<'a, str>>,
    /// They may come before their nodes.
    edges: Vec<Edge<'a>>,
}

impl<'a> Graph<'a> {
    fn parse(tokens: &mut Tokens<'a>, values: &mut Values) -> Result<Graph<'a>, String> {
        let mut graph = Graph::default();
        let mut lines = Lines::new(tokens.text);
        tokens.enter_graph();
        while let Some((key, value)) = tokens.pair()? {
            if let Some(value) = value {
                graph.is_directed |= key == "directed" && value != "0";
                continue;
            }
            let line = lines.at(tokens.at);
            let attributes = tokens.attributes()?;
            let get = |name: &str| attributes.iter().find(|(own, _)| *own == name).map(|&(_, value)| value);
            let need = |name: &str| get(name).ok_or_else(|| format!("this {key} has no `{name}`"));
            if key == "node" {
                graph.add_node(need("id")?, get("label").or(get("name")))?;
            } else if key == "edge" {
                let word = values.optional(weight_among(&attributes), line)?;
                graph.edges.push(Edge { ends: [need("source")?, need("target")?], word, line });
            }
        }
        if tokens.enter_graph() {
            return Err("this file holds more than one graph".to_string());
        }
        Ok(graph)
    }

    fn add_node(&mut self, id: &'a str, label: Option<&'a str>) -> Result<(), String> {
        if self.positions.insert(id, self.ids.len() as u32).is_some() {
            return Err(format!("two nodes have the id `{}`", excerpt(id)));
        }
        let label = label.filter(|label| !label.is_empty()).unwrap_or(id);
        // Letters outside ASCII are written as in XML, but a bare `&` is common too.
        self.labels.push(quick_xml::escape::unescape(label).unwrap_or(label.into()));
        self.ids.push(id.into());
        Ok(())
    }
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let text = Text::new(stream, wanted.options.encoding, reading).whole(reading)?;
    let mut values = Values::new(wanted);
    let mut tokens = Tokens { text: &text, at: 0 };
    let graph = Graph::parse(&mut tokens, &mut values)
        .map_err(|why| error_at(&name, Lines::new(&text).at(tokens.at), why))?;

    let mut rows = Rows::default();
    for Edge { ends, word, line } in graph.edges {
        let position = |id| {
            let unknown = || error_at(&name, line, format!("no node has the id `{}`", excerpt(id)));
            graph.positions.get(id).copied().ok_or_else(unknown)
        };
        rows.push([position(ends[0])?, position(ends[1])?], word, wanted.ring().one(), line);
    }
    let ids = if are_distinct(&graph.labels, &name, reading) { &graph.labels } else { &graph.ids };
    let mut table = Table::of_labels(&name, wanted, rows, [ids; 2]);
    if wanted.shape == Shape::Relation {
        table.declared = Default::default();
    }
    table.is_undirected = !graph.is_directed;
    table.tally = values.tally;
    Ok(Entries::Keyed(table))
}
