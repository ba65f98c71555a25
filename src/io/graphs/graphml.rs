//! GraphML. The ids are those of its nodes, and the value is an edge's `weight` or an attribute like that.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::Lines;
use crate::diagnostic::Error;
use crate::io::keyed::{Key, Rows, Table};
use crate::io::placed::Entries;
use crate::io::reading::{Reading, error_at};
use crate::io::roles::weight_among;
use crate::io::stream::{Stream, Text};
use crate::io::values::Values;
use crate::io::wanted::Wanted;

pub(in crate::io) fn recognizes(_: &Stream, first_lines: &str) -> bool {
    first_lines.trim_start().starts_with('<') && first_lines.contains("<graphml")
}

/// The declaration of an attribute that edges may have.
#[derive(Default)]
struct Declaration {
    id: String,
    name: String,
    default: Option<String>,
}

struct Edge {
    ends: [Key; 2],
    is_undirected: bool,
    value: Option<String>,
    line: usize,
}

struct Document<'a> {
    wanted: &'a Wanted<'a>,
    table: Table,
    rows: Rows,
    values: Values,
    declarations: Vec<Declaration>,
    /// The position among those of the one that holds the values.
    weight: Option<usize>,
    /// For each graph that is open, whether its edges are undirected unless they say otherwise.
    graphs: Vec<bool>,
    has_had_graph: bool,
    is_in_declaration: bool,
    edge: Option<Edge>,
    /// The text of the element that is open, if it is wanted.
    content: Option<String>,
}

fn attribute<'a>(element: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>, String> {
    let Some(found) = element.try_get_attribute(name).map_err(|error| error.to_string())? else {
        return Ok(None);
    };
    found.normalized_value(XmlVersion::Implicit1_0).map(Some).map_err(|error| error.to_string())
}

fn required<'a>(element: &'a BytesStart, name: &str) -> Result<Cow<'a, str>, String> {
    let value = attribute(element, name)?.filter(|value| !value.is_empty());
    value.ok_or_else(|| format!("this {} has no `{name}`", element.local_name().into_inner()))
}

impl Document<'_> {
    fn open(&mut self, element: &BytesStart, line: usize) -> Result<(), String> {
        match element.local_name().into_inner() {
            "key" if matches!(attribute(element, "for")?.as_deref(), None | Some("edge" | "all")) => {
                let id = required(element, "id")?.into_owned();
                let name = attribute(element, "attr.name")?.map_or(id.clone(), Cow::into_owned);
                self.declarations.push(Declaration { id, name, default: None });
                self.is_in_declaration = true;
            }
            "default" if self.is_in_declaration => self.content = Some(String::new()),
            "graph" => self.open_graph(element)?,
            "node" => {
                let key = self.table.key(&required(element, "id")?);
                self.table.declare_vertex(key, self.wanted);
            }
            "edge" => {
                let ends = [
                    self.table.key(&required(element, "source")?),
                    self.table.key(&required(element, "target")?),
                ];
                let is_undirected = match attribute(element, "directed")? {
                    Some(directed) => directed == "false" || directed == "0",
                    None => self.graphs.last() == Some(&true),
                };
                self.edge = Some(Edge { ends, is_undirected, value: None, line });
            }
            "data" if self.edge.is_some() => {
                let key = attribute(element, "key")?;
                if self.weight.is_some_and(|at| key.as_deref() == Some(&self.declarations[at].id)) {
                    self.content = Some(String::new());
                }
            }
            "hyperedge" => return Err("a hyperedge is no entry of a matrix".to_string()),
            _ => {}
        }
        Ok(())
    }

    fn open_graph(&mut self, element: &BytesStart) -> Result<(), String> {
        if self.graphs.is_empty() {
            if std::mem::replace(&mut self.has_had_graph, true) {
                return Err("this file holds more than one graph".to_string());
            }
            let names: Vec<(&str, usize)> =
                self.declarations.iter().map(|declared| declared.name.as_str()).zip(0..).collect();
            self.weight = weight_among(&names);
        }
        self.graphs.push(attribute(element, "edgedefault")?.as_deref() == Some("undirected"));
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<(), String> {
        match name {
            "key" => self.is_in_declaration = false,
            "default" => {
                if let Some((declaration, text)) = self.declarations.last_mut().zip(self.content.take()) {
                    declaration.default = Some(text);
                }
            }
            "data" => {
                if let Some((edge, text)) = self.edge.as_mut().zip(self.content.take()) {
                    edge.value = Some(text);
                }
            }
            "graph" => drop(self.graphs.pop()),
            "edge" => {
                let Some(Edge { ends, is_undirected, value, line }) = self.edge.take() else { return Ok(()) };
                let default = self.weight.and_then(|at| self.declarations[at].default.as_deref());
                let word = self.values.optional(value.as_deref().or(default).map(str::trim), line)?;
                self.rows.push(ends, word, self.wanted.ring().one(), line);
                if is_undirected {
                    self.rows.mark_both_ways();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_content(&mut self, text: &str) {
        if let Some(content) = &mut self.content {
            *content += text;
        }
    }

    fn parse(&mut self, reader: &mut quick_xml::Reader<&[u8]>, lines: &mut Lines) -> Result<(), String> {
        let mut depth = 0usize;
        loop {
            let line = lines.at(reader.buffer_position() as usize);
            match reader.read_event().map_err(|error| format!("this is not valid XML: {error}"))? {
                Event::Start(element) => {
                    depth += 1;
                    self.open(&element, line)?;
                }
                Event::Empty(element) => {
                    self.open(&element, line)?;
                    self.close(element.local_name().into_inner())?;
                }
                Event::End(element) => {
                    depth = depth.saturating_sub(1);
                    self.close(element.local_name().into_inner())?;
                }
                Event::Text(text) => self.add_content(&text.into_inner()),
                Event::CData(text) => self.add_content(&text.into_inner()),
                Event::GeneralRef(reference) => {
                    let letter = reference.resolve_char_ref().ok().flatten().unwrap_or('&');
                    self.add_content(&letter.to_string());
                }
                Event::Eof if depth > 0 => return Err("the file ends before `</graphml>`".to_string()),
                Event::Eof => return Ok(()),
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
            }
        }
    }
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let text = Text::new(stream, wanted.options.encoding, reading).whole(reading)?;
    let mut document = Document {
        wanted,
        table: Table::new(&name, wanted),
        rows: Rows::default(),
        values: Values::new(wanted),
        declarations: Vec::new(),
        weight: None,
        graphs: Vec::new(),
        has_had_graph: false,
        is_in_declaration: false,
        edge: None,
        content: None,
    };
    let mut lines = Lines::new(&text);
    document
        .parse(&mut quick_xml::Reader::from_str(&text), &mut lines)
        .map_err(|why| error_at(&name, lines.line, why))?;

    let Document { mut table, rows, values, .. } = document;
    table.check_room()?;
    table.parts.push(rows);
    table.tally = values.tally;
    Ok(Entries::Keyed(table))
}
