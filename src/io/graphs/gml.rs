//! GML: lists of keys and values, as in `graph [ node [ id 0 label "a" ] edge [ source 0 target 1 ] ]`.

use super::Lines;
use crate::diagnostic::Error;
use crate::io::network::{Edge, Network};
use crate::io::placed::Entries;
use crate::io::reading::{Reading, error_at};
use crate::io::stream::{Stream, Text};
use crate::io::wanted::Wanted;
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
        let is_key = |word: &str| {
            word.starts_with(char::is_alphabetic) && word.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        loop {
            match self.pair() {
                Ok(Some(("graph", None))) => return true,
                Ok(Some((key, None))) if is_key(key) && self.attributes().is_ok() => {}
                Ok(Some((key, Some(_)))) if is_key(key) => {}
                _ => return false,
            }
        }
    }
}

pub(in crate::io) fn recognizes(_: &Stream, first_lines: &str) -> bool {
    Tokens { text: first_lines, at: 0 }.enter_graph()
}

/// An edge as it is listed, which may be before its nodes and before the graph's own `directed`.
struct Listed<'a> {
    ends: [&'a str; 2],
    is_directed: Option<bool>,
    line: usize,
}

#[derive(Default)]
struct Graph<'a> {
    network: Network,
    is_directed: bool,
    edges: Vec<Listed<'a>>,
}

fn is_true(flag: &str) -> bool {
    flag != "0" && !flag.eq_ignore_ascii_case("false")
}

impl<'a> Graph<'a> {
    fn parse(tokens: &mut Tokens<'a>) -> Result<Graph<'a>, String> {
        let mut graph = Graph::default();
        let mut lines = Lines::new(tokens.text);
        tokens.enter_graph();
        while let Some((key, value)) = tokens.pair()? {
            match value {
                Some(value) => graph.is_directed |= key == "directed" && is_true(value),
                None => graph.add(key, lines.at(tokens.at), &tokens.attributes()?)?,
            }
        }
        if tokens.enter_graph() {
            return Err("this file holds more than one graph".to_string());
        }
        Ok(graph)
    }

    /// Adds a list of the `kind` node or edge, and passes over any other.
    fn add(&mut self, kind: &str, line: usize, attributes: &[(&'a str, &'a str)]) -> Result<(), String> {
        let get = |name: &str| attributes.iter().find(|(own, _)| *own == name).map(|&(_, value)| value);
        let need = |name: &str| get(name).ok_or_else(|| format!("this {kind} has no `{name}`"));
        let Network { vertices, attributes: of_edges, .. } = &mut self.network;
        let (store, row, built_in): (_, _, &[&str]) = match kind {
            "node" => {
                let id = need("id")?;
                if vertices.find(id).is_some() {
                    return Err(format!("two nodes have the id `{}`", excerpt(id)));
                }
                let row = vertices.add(id) as usize;
                (&mut vertices.attributes, row, &["id"])
            }
            "edge" => {
                let ends = [need("source")?, need("target")?];
                self.edges.push(Listed { ends, is_directed: get("directed").map(is_true), line });
                (of_edges, self.edges.len() - 1, &["source", "target", "directed"])
            }
            _ => return Ok(()),
        };
        for (name, value) in attributes.iter().filter(|(name, _)| !built_in.contains(name)) {
            // Letters outside ASCII are written as in HTML. A bare `&` is common too, and stays.
            store.set(row, name, &html_escape::decode_html_entities(value));
        }
        Ok(())
    }
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let text = Text::new(stream, wanted.options.encoding, reading).whole(reading)?;
    let mut tokens = Tokens { text: &text, at: 0 };
    let graph =
        Graph::parse(&mut tokens).map_err(|why| error_at(&name, Lines::new(&text).at(tokens.at), why))?;

    let mut network = Network { labels: &["label", "name"], ..graph.network };
    for Listed { ends, is_directed, line } in graph.edges {
        let position = |id| {
            let unknown = || error_at(&name, line, format!("no node has the id `{}`", excerpt(id)));
            network.vertices.find(id).ok_or_else(unknown)
        };
        let ends = [position(ends[0])?, position(ends[1])?];
        network.edges.push(Edge { ends, goes_both_ways: !is_directed.unwrap_or(graph.is_directed), line });
    }
    network.into_table(&name, wanted, reading).map(Entries::Keyed)
}
